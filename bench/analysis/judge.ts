import { pairedRatio } from "./paired.ts";
import { type Cell, findCell, type Interval, type Judged } from "./result.ts";

/** The sum of one implementation's times on some workloads. */
export type Cost = readonly [implementation: string, ...workloads: string[]];

/** The rule that `over` costs more than `above` times `under`. */
export interface Test {
  over: Cost;
  under: Cost;
  above: number;
  /** For a claim that `varies`, when this test applies: "4 copies", say. */
  condition?: string;
  /** For a claim with several tests, what it means if this one fails. */
  otherwise?: string;
}

export interface Claim {
  id: string;
  statement: string;
  source: string;
  runtime: string;
  /** What the ratios are, in words. */
  measure?: string;
  /** It holds if every test does, and does not hold if any test does not. */
  tests: readonly Test[];
  /**
   * Set if the tests ask one question under conditions that differ in this. Then the claim is judged
   * on those that were run, and has a verdict only where they agree.
   */
  varies?: string;
  /** Why its timings give it no verdict. It is then always inconclusive. */
  notJudged?: string;
}

function cellsOf(cells: readonly Cell[], [name, ...workloads]: Cost): Cell[] | undefined {
  const found = workloads.map((workload) => findCell(cells, name, workload));
  return found.every((cell) => cell !== undefined) ? found : undefined;
}

/** The cells that a claim rests on. */
export function evidenceOf({ tests }: Claim): [implementation: string, workload: string][] {
  return tests.flatMap(({ over, under }) => [over, under])
    .flatMap(([name, ...workloads]) =>
      workloads.map((workload): [string, string] => [name, workload])
    );
}

function labelOf({ over: [a, ...aWork], under: [b, ...bWork] }: Test): string {
  const [first, second] = [aWork.join(" + "), bWork.join(" + ")];
  return a === b ? `${first} ÷ ${second}, on ${a}` : `${a} ÷ ${b}, on ${first}`;
}

export function verdictOn({ low, high }: Interval, above: number): Judged["verdict"] {
  return low > above ? "holds" : high < above ? "does not hold" : "inconclusive";
}

/** The verdict on each claim whose cells are all there. */
export function judge(claims: readonly Claim[], cells: readonly Cell[]): Judged[] {
  return claims.flatMap(({ tests: rules, varies, ...claim }) => {
    const tests = rules.flatMap((test): Judged["tests"] => {
      const [over, under] = [cellsOf(cells, test.over), cellsOf(cells, test.under)];
      const interval = over && under && pairedRatio(over, under);
      if (!interval) return [];
      const { above, condition } = test;
      const verdict = verdictOn(interval, above);
      return [{ label: labelOf(test), condition, above, ratio: interval, verdict }];
    });
    if (tests.length < (varies ? 1 : rules.length)) return [];
    const worstFirst = ["does not hold", "inconclusive", "holds"];
    const [decisive] = tests.toSorted((a, b) =>
      worstFirst.indexOf(a.verdict) - worstFirst.indexOf(b.verdict) ||
      a.ratio.value / a.above - b.ratio.value / b.above
    );
    const judged = { ...claim, verdict: decisive!.verdict, ratio: decisive!.ratio, tests };
    if (claim.notJudged) return [{ ...judged, verdict: "inconclusive" }];
    const verdicts = new Set(tests.map(({ verdict }) => verdict));
    if (!varies || verdicts.size === 1) return [judged];
    const turns = verdicts.has("holds") && verdicts.has("does not hold");
    return [{ ...judged, verdict: "inconclusive", dependsOn: turns ? varies : undefined }];
  });
}

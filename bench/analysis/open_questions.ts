import { HOT_PATHS, isNamedIn } from "../workloads/ids.ts";
import { sources } from "../../scenarios/support/sources.ts";
import { type Claim, evidenceOf, judge, verdictOn } from "./judge.ts";
import { cellKeyOf, mainInterval, roundsShort, type Sampled, summarize } from "./cells.ts";
import { claims, MARGIN, targets } from "./claims.ts";
import { pairedRatio } from "./paired.ts";
import { findCell, type Interval, type Judged, recordOf, type Result } from "./result.ts";

/** An open verdict is worth this many times the rounds of a wide interval. So is a noisy cell that readers will quote. */
const VERDICT = 5;

/** How much a cell needs more rounds. */
export interface Need {
  weight: number;
  /** For a noisy cell, about how many more rounds it will stay so. */
  roundsShort?: number;
  /** Set if an answer to the FAQ waits for it. */
  isUrgent?: boolean;
}

type Test = Judged["tests"][number];

/** A test as the FAQ's questions put it. No run can show that a cost is nothing at all, so they ask whether it is over the margin. */
export const answerTo = ({ above, ratio }: Test): Test["verdict"] =>
  verdictOn(ratio, above === 1 ? MARGIN : above);

export const isOpen = (test: Test): boolean => answerTo(test) === "inconclusive";

/** A ratio that is known to 2% and is still open is as good as on its bar, so more rounds would not settle it. */
function canBeDecided({ verdict, ratio: { low, high } }: Test): boolean {
  return verdict === "inconclusive" && high / low > 1.02 ** 2;
}

/** The cells behind a claim that are flagged noisy. */
export function noisyEvidence(
  { cells }: Pick<Result, "cells">,
  claimId: string,
): [string, string][] {
  return claims.filter(({ id, notJudged }) => id === claimId && !notJudged).flatMap(evidenceOf)
    .filter(([name, workload]) => findCell(cells, name, workload)?.flags.includes("noisy"));
}

/** The noisy cells that a verdict, the advice or the chart of copies rests on. */
export function noisyAndQuoted(run: Pick<Result, "cells">): [string, string][] {
  const isQuoted = (id: string): boolean => isNamedIn([...HOT_PATHS, "boost"], { id });
  return [
    ...claims.flatMap(({ id }) => noisyEvidence(run, id)),
    ...run.cells.filter(({ flags, workload }) => flags.includes("noisy") && isQuoted(workload))
      .map(({ implementation, workload }): [string, string] => [implementation, workload]),
  ];
}

/**
 * The cells that more rounds would help: those whose interval is wider than
 * `goal` either way, those behind an open verdict, and the noisy ones that are quoted. With two
 * `versions`, only the ratio between them is asked for.
 */
export function openQuestions(
  sampled: readonly Sampled[],
  run: Pick<Result, "implementations">,
  goal: number,
  versions?: readonly [string, string],
): Map<string, Need> {
  const workloads = [...new Set(sampled.map(({ workload }) => workload))];
  const { cells } = summarize(sampled, run, workloads.map((id) => ({ id })));
  const isWide = ({ low, high }: Pick<Interval, "low" | "high">): boolean =>
    high / low > (1 + goal) ** 2;
  const entry = (
    [name, workload]: [string, string],
    weight: number,
    isUrgent?: true,
  ): [string, Need] => {
    const cell = findCell(cells, name, workload);
    const short = cell?.flags.includes("noisy")
      ? roundsShort(mainInterval(cell, recordOf(run, name)), cell.processes.length)
      : undefined;
    return [cellKeyOf({ implementation: name, workload }), {
      weight,
      roundsShort: short,
      ...isUrgent && { isUrgent },
    }];
  };
  if (versions) {
    return new Map(workloads.flatMap((workload) => {
      const [now, was] = versions.map((name) => findCell(cells, name, workload));
      const ratio = now && was && pairedRatio([now], [was]);
      return ratio && isWide(ratio) ? versions.map((name) => entry([name, workload], 1)) : [];
    }));
  }
  // A baseline runs whenever anything that is set against it does, and by itself only while it is noisy.
  const wide = cells.filter((cell) => {
    const record = recordOf(run, cell.implementation);
    return record.role === "floor"
      ? cell.flags.includes("noisy")
      : isWide(mainInterval(cell, record));
  });
  const judged = [...claims, ...targets].filter(({ notJudged }) => !notJudged)
    .flatMap((claim) => claim.tests.map((test) => ({ ...claim, tests: [test] })))
    .map((claim) => ({ claim, tests: judge([claim], cells)[0]?.tests ?? [] }));
  const openBy = (isStillOpen: (test: Test) => boolean): Claim[] =>
    judged.filter(({ tests }) => tests.some(isStillOpen)).map(({ claim }) => claim);
  const undecided = openBy(canBeDecided);
  const unanswered = openBy(isOpen).filter(({ source }) => source === sources.boost);
  const noisy = noisyAndQuoted({ cells });
  return new Map([
    ...wide.map(({ implementation, workload }) => entry([implementation, workload], 1)),
    ...[...undecided.flatMap(evidenceOf), ...noisy].map((cell) => entry(cell, VERDICT)),
    ...unanswered.flatMap(evidenceOf).map((cell) => entry(cell, VERDICT, true)),
  ]);
}

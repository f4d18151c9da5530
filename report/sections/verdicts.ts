import type { Judged, Result } from "../../bench/analysis/result.ts";
import { sources } from "../../scenarios/support/sources.ts";
import { type Entry, figure, intervalEntry, type Section, section, table } from "../document.ts";
import { runNames, runtimeName } from "./common.ts";
import { JAVASCRIPT } from "../../sandbox/runtimes.ts";

const TONES = { "holds": "good", "does not hold": "bad", "inconclusive": "unsure" } as const;

/** One claim, as judged in one place. */
export interface Judgement {
  where: string;
  claim: Judged;
}

/** The judgements of each statement, native code first. */
export function judgedClaims(runs: readonly Result[]): Map<string, Judgement[]> {
  const names = runNames(runs);
  const judgements = runs.flatMap((run, index) =>
    run.claims.map((claim) => {
      const again = runs.slice(0, index).some(({ claims }) =>
        claims[0] && claims.some((c) => c.id === claim.id)
      );
      const native = runtimeName(claim.runtime, run) + (again ? `, run ${index + 1}` : "");
      return { where: claim.runtime === JAVASCRIPT ? names[index]! : native, claim };
    })
  );
  const statements = Map.groupBy(judgements, ({ claim }) => claim.statement);
  for (const own of statements.values()) {
    own.sort((a, b) =>
      Number(a.claim.runtime === JAVASCRIPT) - Number(b.claim.runtime === JAVASCRIPT)
    );
  }
  return statements;
}

type Test = Judged["tests"][number];

/** Where the test stands for its claim, `all` has the claim's tests. */
function verdictEntry({ verdict, ratio, above }: Test, all: readonly Test[]): Entry {
  const entry = { text: verdict, tone: TONES[verdict] };
  if (verdict !== "does not hold") return entry;
  const held = all.filter((test) => test.verdict === "holds").length;
  if (held > 0) return { ...entry, note: `above the bar in only ${held} of ${all.length} tests` };
  // A difference that is surely smaller than the bar is an answer too.
  const small = above > 1 && ratio.low > 1 / above;
  return small
    ? { ...entry, note: `any difference is under ${Math.round(100 * (above - 1))}%` }
    : entry;
}

function testEntries(test: Test, all: readonly Test[] = []): Entry[] {
  const { ratio, above, label } = test;
  return [verdictEntry(test, all), {
    ...intervalEntry(ratio, "×"),
    gauge: { ...ratio, bar: above, tone: TONES[test.verdict] },
  }, { text: label, note: `must exceed ${figure(above)}×` }];
}

/** The test that decided the verdict. */
function decisive({ tests, ratio, verdict }: Judged): Test {
  return tests.find((test) => test.ratio.value === ratio.value) ??
    { label: "not recorded", above: 1, ratio, verdict };
}

const COLUMNS = ["verdict", "ratio", "time of what over what"];

export function verdicts(runs: readonly Result[]): Section[] {
  const claims = [...judgedClaims(runs)];
  const tables = (ofFaq: boolean): Section["blocks"] =>
    claims.filter(([, [first]]) => (first!.claim.source === sources.boost) === ofFaq).flatMap((
      [statement, judgements],
    ) =>
      table(
        ["where", ...COLUMNS],
        judgements.map(({ where, claim }) => [where, ...testEntries(decisive(claim), claim.tests)]),
        statement,
      )
        .map((made) => ({ ...made, card: true as const }))
    );
  const how =
    "A claim holds if the whole 95% interval of each of its ratios is above a bar that was fixed before the run. Each row has the ratio that decided the verdict. In its picture, the upright line is the bar, and the scale is logarithmic.";
  const faq = section("The FAQ's claims", how, tables(true));
  return [
    ...faq,
    ...section(
      "Other claims",
      faq.length > 0
        ? "From Boost's timings of 2000, and from other documents on C++ and Go."
        : how,
      tables(false),
    ),
  ];
}

export function rules(runs: readonly Result[]): Section[] {
  const rows = [...judgedClaims(runs).values()].flat().flatMap((
    { where, claim: { id, source, tests } },
  ) => tests.map((test) => [{ text: id, note: source }, where, ...testEntries(test)]));
  return section("Every test behind the verdicts", "", table(["claim", "where", ...COLUMNS], rows));
}

/** One row for each claim, as a terminal needs. */
export function briefVerdicts(result: Result): Section[] {
  const rows = [...judgedClaims([result]).values()].flat().map(({ claim }) => {
    const test = decisive(claim);
    return [claim.id, verdictEntry(test, claim.tests), intervalEntry(test.ratio, "×"), test.label];
  });
  return section("Claims", "", table(["claim", ...COLUMNS], rows));
}

export function comparisons(runs: readonly Result[]): Section[] {
  const tests = runs.map(({ targets }) =>
    new Map(targets.flatMap(({ tests }) => tests).map((test) => [test.label, test.ratio]))
  );
  const labels = new Set(tests.flatMap((own) => [...own.keys()]));
  const rows = [...labels].map((
    label,
  ) => [label, ...tests.map((own) => own.has(label) ? intervalEntry(own.get(label)!, "×") : "")]);
  return section("Head to head", "", table(["time of what over what", ...runNames(runs)], rows));
}

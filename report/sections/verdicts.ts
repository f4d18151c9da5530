import type { Judged, Result } from "../../bench/analysis/result.ts";
import { claims } from "../../bench/analysis/claims.ts";
import { isNoisy } from "../../bench/analysis/cells.ts";
import { sources } from "../../scenarios/support/sources.ts";
import {
  type Entry,
  fieldsOf,
  figure,
  intervalEntry,
  range,
  type Section,
  section,
  type Table,
  table,
} from "../document.ts";
import { runNames, runtimeName } from "./common.ts";
import { JAVASCRIPT } from "../../sandbox/runtimes.ts";

const TONES = { "holds": "good", "does not hold": "bad", "inconclusive": "unsure" } as const;

/** One claim, as judged in one place. */
export interface Judgement {
  where: string;
  claim: Judged;
  /** Whether a ratio that it quotes has a wide interval. */
  isNoisy: boolean;
}

function nativeFirst(a: Judgement, b: Judgement): number {
  return Number(a.claim.runtime === JAVASCRIPT) - Number(b.claim.runtime === JAVASCRIPT);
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
      return {
        where: claim.runtime === JAVASCRIPT ? names[index]! : native,
        claim,
        isNoisy: !whyNotJudged(claim) && quotedTests(claim).some(({ ratio }) => isNoisy(ratio)),
      };
    })
  );
  const statements = Map.groupBy(judgements, ({ claim }) => claim.statement);
  for (const own of statements.values()) own.sort(nativeFirst);
  return statements;
}

type Test = Judged["tests"][number];

/** The test that decided the verdict. */
export function decisive({ tests, ratio, verdict }: Judged): Test {
  return tests.find((test) => test.ratio.value === ratio.value) ??
    { label: "not recorded", above: 1, ratio, verdict };
}

/** The tests whose figures stand for a claim: those at both ends of its conditions, or the one that decided it. */
function quotedTests(claim: Judged): Test[] {
  const { tests } = claim;
  return tests[0]?.condition ? [...new Set([tests[0], tests.at(-1)!])] : [decisive(claim)];
}

/** For a test of "costs more" that found no difference, the most that one could be, in percent. */
export function smallDifference({ verdict, ratio, above }: Test): number | undefined {
  const most = Math.max(ratio.high, 1 / ratio.low);
  const isSmall = verdict !== "holds" && above >= 1 && above < 1.1 && most <= 1.1;
  return isSmall && (above === 1 ? verdict === "inconclusive" : most < above)
    ? Math.ceil(100 * ((above === 1 ? ratio.high : most) - 1))
    : undefined;
}

const MARKS = { "holds": "✓", "does not hold": "✗", "inconclusive": "?" } as const;

const MEANINGS = {
  "✓": "holds",
  "✗": "does not hold",
  "◐": "depends",
  "≈": "too small a difference to see",
  "?": "inconclusive",
};

/** What the marks that `tables` use mean. */
export function meaningOfMarks(tables: readonly Table[]): string {
  const cells = tables.flatMap(({ rows }) => rows.flatMap((row) => row.slice(1))).map(fieldsOf);
  const marks = Object.entries(MEANINGS).filter(([mark]) =>
    cells.some(({ text }) => text.startsWith(mark))
  );
  return [
    marks.length > 0 && `${marks.map((mark) => mark.join(" ")).join("; ")}.`,
    "Each figure is a ratio of times.",
  ].filter(Boolean).join(" ");
}

/** Why a claim has no verdict, if it has none. A saved run may have given it one. */
function whyNotJudged({ id }: Judged): string | undefined {
  return claims.find((claim) => claim.id === id)?.notJudged;
}

/** For a claim that fails only in part, what that part is. */
export function failingPart({ id, tests }: Judged): string | undefined {
  if (!tests.some(({ verdict }) => verdict === "holds")) return undefined;
  const rules = claims.find((claim) => claim.id === id)?.tests;
  return tests.flatMap(({ verdict, label }, index) =>
    verdict === "does not hold" ? rules?.[index]?.otherwise ?? `not for ${label}` : []
  ).join("; ");
}

function withCondition({ ratio, condition }: Test): string {
  return `${isNoisy(ratio) ? range(ratio) : figure(ratio.value)}× at ${condition}`;
}

/** The conditions under which a claim's tests have the verdict `wanted`, after `word`. */
function conditions({ tests }: Judged, wanted: Test["verdict"], word: string): string[] {
  const own = tests.filter((test) => test.verdict === wanted);
  const are = (some: Test[]): boolean => own.length > 1 && some.every((test) => own.includes(test));
  if (are(tests.slice(0, own.length))) return [`${word} up to ${own.at(-1)!.condition}`];
  if (are(tests.slice(-own.length))) return [`${word} from ${own[0]!.condition}`];
  return own.length > 0 ? [`${word} at ${own.map(({ condition }) => condition).join(", ")}`] : [];
}

/** A claim that was tried under several conditions: its figures at both ends, and where it turns. */
function varyingEntry(claim: Judged): Entry {
  const { tests, verdict, dependsOn } = claim;
  const ends = quotedTests(claim).map(withCondition).join(", ");
  const isMixed = new Set(tests.map((test) => test.verdict)).size > 1;
  if (!isMixed) return { text: `${MARKS[verdict]} ${ends}`, tone: TONES[verdict] };
  const parts = dependsOn
    ? [...conditions(claim, "does not hold", "fails"), ...conditions(claim, "holds", "holds")]
    : conditions(claim, "inconclusive", "inconclusive");
  return { text: `${dependsOn ? "◐" : "?"} ${ends}`, note: parts.join("; "), tone: "unsure" };
}

/** A claim's verdict in one cell: a mark and a figure. */
function verdictEntry(claim: Judged): Entry {
  if (whyNotJudged(claim)) return "no verdict";
  if (claim.tests[0]?.condition !== undefined) return varyingEntry(claim);
  const [test, { verdict }] = [decisive(claim), claim];
  const [ratio, small] = [`${figure(test.ratio.value)}×`, smallDifference(test)];
  if (verdict === "does not hold" && failingPart(claim)) {
    return { text: `✗ ${ratio}`, note: failingPart(claim), tone: "bad" };
  }
  return small === undefined
    ? {
      text: `${MARKS[verdict]} ${ratio}`,
      ...verdict === "inconclusive" && { note: range(test.ratio), terms: ["range"] },
      tone: TONES[verdict],
    }
    : { text: `≈ ${ratio}`, note: `under ${small}%`, tone: "unsure" };
}

function judgementEntry({ claim, isNoisy }: Judgement): Entry {
  const entry = fieldsOf(verdictEntry(claim));
  if (!isNoisy) return entry;
  const { note, terms = [] } = entry;
  return { ...entry, note: note ? `${note}; noisy` : "noisy", terms: [...terms, "range", "noisy"] };
}

function measureOf({ measure, tests }: Judged): string {
  const bars = [...new Set(tests.map(({ above }) => figure(above)))].join(", then ");
  return [measure, bars && `it holds if clearly over ${bars}`].filter(Boolean).join("; ");
}

/** A row for each claim of the FAQ, or for each of the others, and a column for each place that it was tried. */
export function verdictTable(runs: readonly Result[], ofFaq: boolean): Table[] {
  const judged = [...judgedClaims(runs)].filter(([, [first]]) =>
    (first!.claim.source === sources.boost) === ofFaq
  );
  const judgements = judged.flatMap(([, own]) => own).sort(nativeFirst);
  const places = [...new Set(judgements.map(({ where }) => where))];
  const rows = judged.map(([statement, own]): Entry[] => [
    { text: statement, note: whyNotJudged(own[0]!.claim) ?? measureOf(own[0]!.claim) },
    ...places.map((place) => {
      const judgement = own.find(({ where }) => where === place);
      return judgement ? judgementEntry(judgement) : "";
    }),
  ]);
  return table(["claim", ...places], rows).map((made) => ({ ...made, unsorted: true }));
}

export function otherClaims(runs: readonly Result[]): Section[] {
  const tables = verdictTable(runs, false);
  return section(
    "Other claims",
    `From Boost's timings of 2000, and from other documents on C++ and Go. ${
      meaningOfMarks(tables)
    }`,
    tables,
  );
}

export function rules(runs: readonly Result[]): Section[] {
  const rows = [...judgedClaims(runs).values()].flat().filter(({ claim }) => !whyNotJudged(claim))
    .flatMap((
      { where, claim: { id, source, tests } },
    ) =>
      tests.map(({ verdict, ratio, above, label }): Entry[] => [
        { text: id, note: source },
        where,
        { text: verdict, tone: TONES[verdict] },
        { ...intervalEntry(ratio, "×"), gauge: { ...ratio, bar: above, tone: TONES[verdict] } },
        { text: label, note: `must exceed ${figure(above)}×` },
      ])
    );
  return section(
    "Every test behind the verdicts",
    "A test passes if the whole 95% interval of its ratio is above a bar that was fixed before the run. In its picture, the upright line is the bar, and the scale is logarithmic.",
    table(["claim", "where", "verdict", "ratio", "time of what over what"], rows),
  );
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

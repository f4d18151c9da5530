/** Each claim as a sentence, with its verdict and one figure. */
import type { Interval, Judged, Result } from "../../bench/analysis/result.ts";
import { sources } from "../../scenarios/support/sources.ts";
import { figure, range } from "../document.ts";
import {
  conditions,
  decisive,
  failingPart,
  judgedClaims,
  type Judgement,
  smallDifference,
  whyNotJudged,
} from "./verdicts.ts";

/** What the FAQ's claims compare, in words. The others name their designs. */
const SIDES = new Map([
  ["linked-gains-too-little", ["the list", "a count"]],
  ["linked-costly-with-threads", ["a locked list", "an atomic count"]],
  ["weak-support-costs-everyone", ["a pointer with it", "one without"]],
  ["checking-costs", ["the checked one", "the plain one"]],
]);

function verdictOf(claim: Judged): string {
  const { verdict, tests } = claim;
  if (new Set(tests.map((test) => test.verdict)).size > 1 && tests[0]!.condition) {
    const [holds] = conditions(claim, "holds", "holds");
    return holds
      ? `${holds}${claim.dependsOn ? " only" : ", and may otherwise"}`
      : `${conditions(claim, "does not hold", "does not hold")}`;
  }
  if (smallDifference(decisive(claim)) !== undefined) return "is too close to tell";
  return verdict === "inconclusive" ? "is inconclusive" : verdict;
}

function sentence({ claim, where, isNoisy }: Judgement, namesPlace: boolean): string {
  const { id, statement, tests, verdict } = claim;
  const why = whyNotJudged(claim);
  if (why) return `“${statement}” has no verdict: ${why}.`;
  const { label, ratio, condition } = tests[0]?.condition ? tests.at(-1)! : decisive(claim);
  const [over, under = "the other"] = SIDES.get(id.replace(/-(cpp|go)$/, "")) ??
    label.replace(/, on .*/, "").split(" ÷ ");
  const part = verdict === "does not hold" && !condition && failingPart(claim);
  const said = verdictOf(claim);
  return [
    `“${statement}” ${said}`,
    namesPlace && ` (${where})`,
    ": ",
    condition && (said.includes(` at ${condition} only`) ? "there, " : `at ${condition}, `),
    `${over} takes ${figure(ratio.value)} times as long as ${under}`,
    part && `, so ${part}`,
    isNoisy && " (a noisy figure)",
    ".",
  ].filter(Boolean).join("");
}

/** Every claim that a run judged. */
export function claimSentences(result: Result): string[] {
  const all = [...judgedClaims([result]).values()].flat();
  const namesPlace = new Set(all.map(({ where }) => where)).size > 1;
  return all.map((judgement) => sentence(judgement, namesPlace));
}

/** A ratio as a reader would say it. */
function inWords({ value }: Interval): string {
  if (value < 1) return `takes ${Math.round(100 * (1 - value))}% less time than`;
  return value < 1.5
    ? `takes ${Math.round(100 * (value - 1))}% longer than`
    : `takes ${value.toFixed(1)} times as long as`;
}

/** Where the list is clearly the faster, and how it does with the most copies. */
function listFinding({ tests }: Judged): string {
  const firstLoss = tests.findIndex(({ ratio }) => ratio.high >= 1);
  const wins = firstLoss < 0 ? tests : tests.slice(0, firstLoss);
  const { ratio, condition } = tests.at(-1)!;
  const start = wins.length > 0 ? `beats a count up to ${wins.at(-1)!.condition}, and ` : "";
  return `A linked list of owners ${start}${inWords(ratio)} a count at ${condition}`;
}

const FINDINGS = new Map<string, (claim: Judged) => string>([
  ["linked-gains-too-little", listFinding],
  [
    "linked-costly-with-threads",
    ({ tests }) =>
      `Made thread safe with a lock, the list ${
        tests.map(({ ratio, condition }, index) =>
          `${inWords(ratio)} ${index === 0 ? "an atomic count" : "the count"} on ${condition}`
        ).join(", and ")
      }`,
  ],
  [
    "weak-support-costs-everyone",
    ({ ratio, verdict }) =>
      verdict === "holds"
        ? `A pointer that supports weak references ${
          inWords(ratio)
        } one that does not, even if it uses none`
        : `Support for weak references has no clear cost to those who use none: the ratio is ${
          range(ratio)
        }`,
  ],
  [
    "checking-costs",
    ({ ratio }) => `A pointer that checks for misuse ${inWords(ratio)} a plain one`,
  ],
]);

/** What was found on one of the FAQ's questions, in plain words. */
function finding(judgement: Judgement): string {
  const { claim, where, isNoisy } = judgement;
  const say = FINDINGS.get(claim.id.replace(/-cpp$/, ""));
  if (!say || claim.tests.length === 0) return sentence(judgement, true);
  return `${say(claim)} (${where}${isNoisy ? ", a noisy figure" : ""}).`;
}

/** The FAQ's claims, each where it was first judged: in C++ if that ran. */
export function faqSentences(runs: readonly Result[]): string[] {
  return [...judgedClaims(runs).values()].flatMap(([first]) =>
    first!.claim.source === sources.boost ? finding(first!) : []
  );
}

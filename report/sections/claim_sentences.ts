/** Each claim as a sentence, with its verdict and one figure. */
import type { Judged, Result } from "../../bench/analysis/result.ts";
import { sources } from "../../scenarios/support/sources.ts";
import { figure } from "../document.ts";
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

/** The FAQ's claims, each where it was first judged: in C++ if that ran. */
export function faqSentences(runs: readonly Result[]): string[] {
  return [...judgedClaims(runs).values()].flatMap(([first]) =>
    first!.claim.source === sources.boost ? sentence(first!, true) : []
  );
}

/** Each claim as a sentence, with its verdict and one figure. */
import type { Result } from "../../bench/analysis/result.ts";
import { sources } from "../../scenarios/support/sources.ts";
import { figure, range } from "../document.ts";
import {
  decisive,
  failingPart,
  judgedClaims,
  type Judgement,
  smallDifference,
} from "./verdicts.ts";

function sentence({ claim, where, isNoisy }: Judgement, namesPlace: boolean): string {
  const { statement, verdict } = claim;
  const test = decisive(claim);
  const [over, under = "the other"] = test.label.replace(/, on .*/, "").split(" ÷ ");
  const part = verdict === "does not hold" && failingPart(claim);
  const said = smallDifference(test) !== undefined
    ? "is too close to tell"
    : verdict === "inconclusive"
    ? "is inconclusive"
    : verdict;
  return [
    `“${statement}” ${said}`,
    namesPlace && ` (${where})`,
    `: ${over} takes ${figure(test.ratio.value)} times as long as ${under}`,
    part && `, so ${part}`,
    isNoisy && ` (a noisy figure: ${range(test.ratio)})`,
    ".",
  ].filter(Boolean).join("");
}

/** Every claim that a run judged, apart from the FAQ's. */
export function claimSentences(result: Result): string[] {
  const all = [...judgedClaims([result]).values()].flat()
    .filter(({ claim }) => claim.source !== sources.boost);
  const namesPlace = new Set(all.map(({ where }) => where)).size > 1;
  return all.map((judgement) => sentence(judgement, namesPlace));
}

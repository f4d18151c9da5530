import { engineOf, type Result } from "../bench/analysis/result.ts";
import { isOpen } from "../bench/analysis/open_questions.ts";
import { sources } from "../scenarios/support/sources.ts";
import { JAVASCRIPT } from "../sandbox/runtimes.ts";
import { list, type Section, section } from "./document.ts";
import { advice } from "./sections/advice.ts";
import { claimSentences } from "./sections/claim_sentences.ts";
import { notRanked } from "./sections/conformance.ts";
import { copies, thenAndNow } from "./sections/copies.ts";
import { FAQ_TITLE, faqAnswers } from "./sections/faq.ts";
import { ranking, timings } from "./sections/hot_paths.ts";
import { memory } from "./sections/memory.ts";
import { atomics, cautions, interruption } from "./sections/method.ts";
import { plugInSummary } from "./sections/plug_in_summary.ts";
import { comparisons } from "./sections/verdicts.ts";
import { toTerminal } from "./terminal.ts";

const TUNED =
  "These times are with V8 flags that make runs repeat, and no program runs with those. Leave --engine out for the times that a program sees.";

/** The FAQ's answers, and the commands that give those which this run has not. */
function faq(result: Result, invocation: (command: string) => string): Section[] {
  const answers = faqAnswers([result]);
  const { mode, native } = result.flags ?? {};
  const more = [
    result.claims.some(({ source, tests }) => source === sources.boost && tests.some(isOpen)) &&
    "--minutes gives an open question more time.",
    !native && `For the answers in C++, run ${invocation("bench")} --native.`,
    mode !== "full" &&
    `For every number of copies, and the claims of other documents, run ${
      invocation("bench")
    } --full --claims.`,
  ].filter(Boolean).join(" ");
  return section(FAQ_TITLE, "", answers.length > 0 && more ? [...answers, more] : answers);
}

/** What `bench` prints: the user's own design or the FAQ, the times, what follows from them, and then the notes. */
export function benchText(result: Result, invocation: (command: string) => string): string {
  const own = plugInSummary(result, invocation);
  const isTuned = engineOf(result).name === "deno" && JAVASCRIPT in result.referenceNs;
  return toTerminal([
    section("What this run found", "", own),
    faq(result, invocation),
    ranking(result),
    timings(result),
    copies(result, []),
    thenAndNow(result),
    memory(result),
    comparisons([result]),
    section("Other claims", "", list(claimSentences(result))),
    own.length > 0 ? [] : advice(result),
    notRanked(result),
    interruption(result),
    cautions(result, [...atomics(result), ...isTuned ? [TUNED] : []]),
  ].flat());
}

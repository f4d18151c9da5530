import { engineOf, type Result } from "../bench/analysis/result.ts";
import { JAVASCRIPT } from "../sandbox/runtimes.ts";
import { list, section } from "./document.ts";
import { advice } from "./sections/advice.ts";
import { claimSentences } from "./sections/claim_sentences.ts";
import { notRanked } from "./sections/conformance.ts";
import { copies, thenAndNow } from "./sections/copies.ts";
import { ranking, timings } from "./sections/hot_paths.ts";
import { memory } from "./sections/memory.ts";
import { atomics, cautions, interruption } from "./sections/method.ts";
import { plugInSummary } from "./sections/plug_in_summary.ts";
import { comparisons } from "./sections/verdicts.ts";
import { toTerminal } from "./terminal.ts";

const TUNED =
  "These times are with V8 flags that make runs repeat, and no program runs with those. --engine deno-stock gives the times that a program sees.";

/** What `bench` prints: the times, what follows from them, and then the notes. */
export function benchText(result: Result, invocation: (command: string) => string): string {
  const own = plugInSummary(result, invocation);
  const isTuned = engineOf(result).name === "deno" && JAVASCRIPT in result.referenceNs;
  return toTerminal([
    ranking(result),
    timings(result),
    copies(result, []),
    thenAndNow(result),
    memory(result),
    comparisons([result]),
    section("Claims", "", list(claimSentences(result))),
    own.length > 0 ? section("What this run found", "", own) : advice(result),
    notRanked(result),
    interruption(result),
    cautions(result, [...atomics(result), ...isTuned ? [TUNED] : []]),
  ].flat());
}

import type { Result } from "../bench/analysis/result.ts";
import { list, section } from "./document.ts";
import { answers } from "./sections/answers.ts";
import { notRanked } from "./sections/conformance.ts";
import { copies, thenAndNow } from "./sections/copies.ts";
import { ranking, timings } from "./sections/hot_paths.ts";
import { memory } from "./sections/memory.ts";
import { atomics, cautions, interruption } from "./sections/method.ts";
import { plugInSummary } from "./sections/plug_in_summary.ts";
import { briefVerdicts, comparisons } from "./sections/verdicts.ts";
import { toTerminal } from "./terminal.ts";

/** What `bench` prints. The findings come last, where a terminal leaves them in view. */
export function benchText(result: Result, invocation: (command: string) => string): string {
  const own = plugInSummary(result, invocation);
  return toTerminal([
    timings(result),
    copies(result, []),
    thenAndNow(result),
    memory(result),
    section("Atomic counts", "", list(atomics(result))),
    cautions(result),
    comparisons([result]),
    briefVerdicts(result),
    ranking(result),
    notRanked(result),
    interruption(result),
    section(
      "What this run found",
      "",
      own.length > 0 ? own : answers(result).map(({ question, answer }) => `${question} ${answer}`),
    ),
  ].flat());
}

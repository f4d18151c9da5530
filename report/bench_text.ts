import type { Result } from "../analysis/result.ts";
import { list, section } from "./document.ts";
import { notRanked } from "./sections/conformance.ts";
import { copies, threeWay } from "./sections/copies.ts";
import { timings } from "./sections/hot_paths.ts";
import { memory } from "./sections/memory.ts";
import { atomics, cautions, interruption } from "./sections/method.ts";
import { speedTargets, verdicts } from "./sections/verdicts.ts";
import { toTerminal } from "./terminal.ts";

/** What `bench` prints. The findings come last, where a terminal leaves them in view. */
export function benchText(result: Result): string {
  return toTerminal([
    timings(result),
    copies(result, []),
    threeWay(result),
    memory(result),
    section("Atomic counts", "", list(atomics(result))),
    cautions(result),
    speedTargets(result),
    verdicts(result),
    notRanked(result),
    interruption(result),
  ].flat());
}

import * as v from "valibot";
import { JAVASCRIPT } from "../../sandbox/runtimes.ts";
import { IntervalSchema } from "./result.ts";

const Failure = v.object({
  scenarios: v.array(v.string()),
  /** report/sections/scoreboard.ts says what each kind means. */
  kind: v.picklist(["bug", "weaker", "choice", "adapter"]),
  what: v.string(),
  /** For a bug, the program that shows it, from the scoreboard's folder. */
  program: v.optional(v.string()),
  /** For a C++ program, words that the compiler or the sanitizer prints about it. */
  shows: v.optional(v.string()),
});

const Library = v.object({
  name: v.string(),
  package: v.string(),
  version: v.string(),
  runtime: v.optional(v.string(), JAVASCRIPT),
  semantics: v.string(),
  disposal: v.string(),
  passed: v.number(),
  /** The rules that apply to it, hazards apart. */
  rules: v.number(),
  guarded: v.array(v.string()),
  unguarded: v.array(v.string()),
  failures: v.array(Failure),
  /** Why it has no verdict, if it has none. */
  undecided: v.optional(v.string()),
  /** Its time on each workload, over that of the baseline of its kind, or for a pool that of AsyncPool. */
  ratios: v.record(v.string(), IntervalSchema),
  /** The workloads on which that ratio is uncertain by more than about 10%. */
  noisy: v.optional(v.array(v.string()), []),
  /** The name of a class in its library, and for C++ what it was checked as. */
  class: v.optional(v.string()),
  kind: v.optional(v.string()),
  threadSafe: v.optional(v.boolean()),
  members: v.optional(v.object({ called: v.number(), of: v.number() })),
  coverage: v.optional(v.object({ reached: v.number(), total: v.number() })),
  /** For a pool: the settings that it was given, and whether it called `validate` when those were on. */
  settings: v.optional(v.array(v.string())),
  validates: v.optional(v.boolean()),
});

export const ScoreboardSchema = v.object({
  startedAt: v.string(),
  commit: v.optional(v.nullable(v.string())),
  /** The commit that gave the verdicts, if they were renewed after the times were measured. */
  verdictsCommit: v.optional(v.nullable(v.string())),
  cpu: v.string(),
  deno: v.string(),
  libraries: v.array(Library),
  /** `std::shared_ptr` in a process that has never had a second thread. */
  singleThreaded: v.optional(v.pick(Library, ["ratios", "noisy"])),
});

/** How published libraries fare: what `results/scoreboard/board.json` holds. */
export type Scoreboard = v.InferOutput<typeof ScoreboardSchema>;

/** Whether a row is timed. Only pointers and pools are, and not values, containers or other classes. */
export function isPointer({ kind, semantics }: Scoreboard["libraries"][number]): boolean {
  if (semantics === "disposable") return false;
  return kind === undefined || /, (a (shared |unique )?pointer|an observer)/.test(kind);
}

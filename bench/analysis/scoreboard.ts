import * as v from "valibot";
import { IntervalSchema } from "./result.ts";

const Failure = v.object({
  scenarios: v.array(v.string()),
  /** Against the library's own documentation, a choice that it documents, or our adapter's limit. */
  kind: v.picklist(["bug", "choice", "adapter"]),
  what: v.string(),
  /** For a bug, the program that shows it, from the scoreboard's folder. */
  program: v.optional(v.string()),
});

const Library = v.object({
  name: v.string(),
  package: v.string(),
  version: v.string(),
  semantics: v.string(),
  disposal: v.string(),
  passed: v.number(),
  /** The rules that apply to it, hazards apart. */
  rules: v.number(),
  guarded: v.array(v.string()),
  unguarded: v.array(v.string()),
  failures: v.array(Failure),
  /** Its time over that of the baseline of its kind, for each hot path. */
  ratios: v.record(v.string(), IntervalSchema),
});

export const ScoreboardSchema = v.object({
  startedAt: v.string(),
  cpu: v.string(),
  deno: v.string(),
  libraries: v.array(Library),
});

/** How published libraries fare: what `scoreboard/board.json` holds. */
export type Scoreboard = v.InferOutput<typeof ScoreboardSchema>;

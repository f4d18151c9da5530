import type { Scenario } from "../scenarios/support/scenario.ts";
import { sources } from "../scenarios/support/sources.ts";
import { isBinding, type Profile } from "./profile.ts";

/** A scenario without its steps, or one of the two checks that stand in the matrix like one. */
export type Rule = Omit<Scenario, "run">;

/** A broken rule. */
export interface Violation {
  expected: string;
  happened: string;
  /** The kind of disposal that the implementation seems to have, and did not declare. */
  undeclared?: "deferred" | "async";
}

/** How far a large scenario went, and what stopped it short. */
export interface Reach {
  size: number;
  of: number;
  limit?: "time" | "memory" | "capacity";
}

/** What came of running one scenario or program. */
export interface RunResult extends Pick<Outcome, "reached" | "after" | "seconds"> {
  violation?: Violation;
  /** Why it did not run to its end, through no fault that was seen. */
  undecided?: string;
  /** Set if the violation ended the process. */
  crashed?: "hung" | "ended";
  /** For a generated program, the index of the last line that it began. */
  line?: number;
}

export type Status = "pass" | "fail" | "skipped" | "guarded" | "unguarded" | "undecided";

/** What one scenario says of one implementation. */
export interface Outcome extends Partial<Violation> {
  id: string;
  status: Status;
  title?: string;
  source?: string;
  /** Why it was skipped, or is undecided. */
  reason?: string;
  reached?: Reach;
  /** The time that it spent. */
  seconds?: number;
  /** Other scenarios that must run in the same process for the failure to show. */
  after?: string[];
  /** Generated programs: a short one that fails. */
  program?: string;
  /** The command that finds the failure again. */
  replay?: string;
  /** Whether the user listed it as a known failure. */
  known?: boolean;
}

/** What the suite says of one implementation. */
export interface Verdict extends Partial<Omit<Profile, "name">> {
  name: string;
  /** `null` if nothing failed but something is undecided. */
  conforms: boolean | null;
  scenarios: Outcome[];
  /** Why it could not be checked at all. */
  error?: string;
  /** The first line that it printed, if it printed. */
  printed?: string;
}

/** The generated programs stand in the matrix as one more scenario. */
export const GENERATED = {
  id: "generated-programs",
  title: "Generated programs agree with the model of ownership after every step",
  source: sources.contract,
} as const;

/** So does a plug-in's conduct outside any call. */
export const BETWEEN_CALLS = {
  id: "quiet-between-calls",
  title: "Nothing that the module leaves running throws, hangs or ends the process",
  source: sources.contract,
} as const;

export function outcomeOf(rule: Rule, profile: Profile, finding: RunResult): Outcome {
  const { id, title, source, hazard } = rule;
  const { violation, undecided, reached, after, seconds } = finding;
  if (undecided) return { id, status: "undecided", reason: undecided, seconds };
  if (violation === undefined) return { id, status: hazard ? "guarded" : "pass", reached, seconds };
  const status = isBinding(rule, profile) ? "fail" : "unguarded";
  return { id, status, title, source, ...violation, after, seconds };
}

/** A failure in a few lines: the rule, what was expected, what happened, and the rule's source. */
export function explain(outcome: Outcome): string[] {
  const { id, title, expected, happened, source, program, replay } = outcome;
  return [
    `${id}: ${title}`,
    `  expected: ${expected}`,
    ...`  happened: ${happened}`.replaceAll("\n", "\n    ").split("\n"),
    `  rule from: ${source}`,
    ...(program ? ["  Save this as a .js file and run it:", "", ...program.split("\n"), ""] : []),
    ...(replay ? [`  replay: ${replay}`] : []),
  ];
}

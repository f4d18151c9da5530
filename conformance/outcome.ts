import type { Scenario } from "../scenarios/scenario.ts";
import { sources } from "../scenarios/sources.ts";
import { isBinding, type Profile } from "./profile.ts";

/** A broken rule. */
export interface Breach {
  expected: string;
  happened: string;
}

export type Status = "pass" | "fail" | "skipped" | "guarded" | "unguarded";

/** What one scenario says of one implementation. */
export interface Outcome extends Partial<Breach> {
  id: string;
  status: Status;
  title?: string;
  source?: string;
  /** Why it was skipped. */
  reason?: string;
  /** Generated programs: a short one that fails, and the command that finds it again. */
  program?: string;
  replay?: string;
  /** Whether the user listed it as a known failure. */
  known?: boolean;
}

/** What the suite says of one implementation. */
export interface Verdict extends Partial<Omit<Profile, "name">> {
  name: string;
  conforms: boolean;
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

export function outcomeOf(scenario: Scenario, profile: Profile, breach?: Breach): Outcome {
  const { id, title, source, hazard } = scenario;
  if (breach === undefined) return { id, status: hazard ? "guarded" : "pass" };
  const status = isBinding(scenario, profile) ? "fail" : "unguarded";
  return { id, status, title, source, ...breach };
}

/** A failure in a few lines: the rule, what was expected, what happened, and the rule's source. */
export function explain(outcome: Outcome): string[] {
  const { id, title, expected, happened, source, program, replay } = outcome;
  return [
    `${id}: ${title}`,
    `  expected: ${expected}`,
    `  happened: ${happened}`,
    `  rule from: ${source}`,
    ...(program ? ["  Save this as a .js file and run it:", "", ...program.split("\n"), ""] : []),
    ...(replay ? [`  replay: ${replay}`] : []),
  ];
}

/** What a rule is, and the two rules that every kind has beside its scenarios. */
import { JAVASCRIPT } from "../../sandbox/runtimes.ts";
import { ALL } from "../../scenarios/support/operations.ts";
import type { Scenario } from "../../scenarios/support/scenario.ts";
import { sources } from "../../scenarios/support/sources.ts";

/** One row of a verdict: a scenario, or one of the two checks below. */
export type Rule = Omit<Scenario, "run">;

const EVERY_KIND = [...ALL, "pool", "observer"] as const;

export const GENERATED: Rule = {
  id: "generated-programs",
  title: "Generated programs agree with the model of ownership after every step",
  source: sources.contract,
  semantics: [...EVERY_KIND, "disposable"],
};

export const BETWEEN_CALLS: Rule = {
  id: "quiet-between-calls",
  title: "Nothing that the module leaves running throws, hangs or ends the process",
  runtime: JAVASCRIPT,
  source: sources.contract,
  semantics: EVERY_KIND,
};

export const EXCEPTION_SAFETY = "exception-safety";

/** Whether `id` names one of the several failures of a search, as in `generated-programs/RULE`. */
export const isFailureId = (id: string): boolean =>
  new RegExp(`^(${GENERATED.id}|${EXCEPTION_SAFETY})/[\\w-]+$`).test(id);

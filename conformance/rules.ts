import { JAVASCRIPT } from "../sandbox/runtimes.ts";
import { scenarios } from "../scenarios/mod.ts";
import { ALL, type Scenario } from "../scenarios/support/scenario.ts";
import { sources } from "../scenarios/support/sources.ts";

/** One row of a verdict: a scenario, or one of the two checks below. */
export type Rule = Omit<Scenario, "run">;

export const GENERATED: Rule = {
  id: "generated-programs",
  title: "Generated programs agree with the model of ownership after every step",
  source: sources.contract,
  semantics: [...ALL, "pool"],
};

export const BETWEEN_CALLS: Rule = {
  id: "quiet-between-calls",
  title: "Nothing that the module leaves running throws, hangs or ends the process",
  runtime: JAVASCRIPT,
  source: sources.contract,
  semantics: [...ALL, "pool"],
};

/** In the order in which a verdict lists them. */
export const RULES: readonly Rule[] = [BETWEEN_CALLS, ...scenarios, GENERATED];

export const RULE_IDS: readonly string[] = RULES.map(({ id }) => id);

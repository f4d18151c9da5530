import { JAVASCRIPT } from "../sandbox/runtimes.ts";
import type { Scenario } from "../scenarios/support/scenario.ts";
import { sources } from "../scenarios/support/sources.ts";
import { KINDS } from "./kinds.ts";

/** One row of a verdict: a scenario, or one of the two checks below. */
export type Rule = Omit<Scenario, "run">;

const EVERY_KIND = [...new Set(KINDS.flatMap(({ semantics }) => semantics))];

export const GENERATED: Rule = {
  id: "generated-programs",
  title: "Generated programs agree with the model of ownership after every step",
  source: sources.contract,
  semantics: EVERY_KIND,
};

export const BETWEEN_CALLS: Rule = {
  id: "quiet-between-calls",
  title: "Nothing that the module leaves running throws, hangs or ends the process",
  runtime: JAVASCRIPT,
  source: sources.contract,
  semantics: EVERY_KIND,
};

/** The scenarios of every kind, by topic. */
export const TOPICS: Readonly<Record<string, readonly Scenario[]>> = Object.assign(
  {},
  ...KINDS.map(({ topics }) => topics),
);

export const SCENARIOS: readonly Rule[] = Object.values(TOPICS).flat();

/** In the order in which a verdict lists them. */
export const RULES: readonly Rule[] = [BETWEEN_CALLS, ...SCENARIOS, GENERATED];

export const RULE_IDS: readonly string[] = RULES.map(({ id }) => id);

/** Whether `id` names one of the rules that generated programs can break, as `generated-programs/RULE`. */
export const isFailureId = (id: string): boolean =>
  new RegExp(`^${GENERATED.id}/[\\w-]+$`).test(id);

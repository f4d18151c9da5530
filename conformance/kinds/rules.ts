/** The rules of all the kinds. */
import type { Scenario } from "../../scenarios/support/scenario.ts";
import { KINDS } from "./kinds.ts";
import { NOT_CHECKED } from "../verdict/known_failures.ts";
import { BETWEEN_CALLS, GENERATED, type Rule } from "../verdict/rule.ts";

/** The scenarios of every kind, by topic. */
export const TOPICS: Readonly<Record<string, readonly Scenario[]>> = Object.assign(
  {},
  ...KINDS.map(({ topics }) => topics),
);

export const SCENARIOS: readonly Rule[] = Object.values(TOPICS).flat();

/** In the order in which a verdict lists them. */
export const RULES: readonly Rule[] = [BETWEEN_CALLS, ...SCENARIOS, GENERATED];

export const RULE_IDS: readonly string[] = RULES.map(({ id }) => id);

/** That of a finding, such as `leak/open`, or of one failure of a search. These are made from the user's names, so we have no list of them. */
const MADE_ID = /^[a-z-]+(\/[\w-]+)+$/;

/** Whether a known failure may have this id. */
export const mayBeKnown = (id: string): boolean =>
  RULE_IDS.includes(id) || id === NOT_CHECKED || MADE_ID.test(id);

/**
 * Pools with a limit: a module that exports `open`. `resources.ts` gives a pool its `create`,
 * `validate` and `destroy`, and `monitor.ts` plays its callers. Both check the contract's rules as
 * things happen, so a scenario or a generated program only says what happens when. `deadlines.ts`
 * adds the rules of the settings.
 *
 * @module
 */
import * as fc from "fast-check";
import type { Kind } from "../kind.ts";
import { modules } from "../modules.ts";
import { asModule } from "../programs/execute.ts";
import type { Profile } from "../profile.ts";
import { choicesOf, type Family } from "../programs/family.ts";
import type { Choice } from "../programs/step.ts";
import { declarationsOf } from "../validate.ts";
import { poolHazards } from "./hazards.ts";
import { poolKinds, printSchedule, scheduleOf, TIMED_KINDS } from "./programs.ts";
import { poolScenarios } from "./scenarios.ts";
import { settingRules } from "./settings_rules.ts";
import { poolTemplate } from "./template.ts";
import { poolOperations, poolSettings } from "./validate.ts";

function family(profile: Profile, isTimed: boolean): Family {
  const kinds = [...poolKinds(profile), ...isTimed ? TIMED_KINDS : []];
  const open = fc.integer({ min: 1, max: isTimed ? 4 : 3 }).map((
    max,
  ): Choice => ["open", max - 1, 0]);
  const picks = choicesOf(kinds, isTimed ? 30 : 50).choices;
  // All the settings together are the usual case, so they come more often than any other choice.
  const settings = fc.tuple(
    fc.constant("settings"),
    fc.oneof(fc.constant(15), fc.integer({ min: 1, max: 15 })),
    fc.nat(7),
  );
  return {
    share: isTimed ? 2 : 3,
    kinds,
    choices: isTimed
      ? fc.tuple(open, settings, picks).map(([first, second, rest]) => [first, second, ...rest])
      : fc.tuple(open, picks).map(([first, rest]) => [first, ...rest]),
    stepsFor: (choices) => scheduleOf(choices, profile.operations),
    canDrop: ([type]) => type !== "open",
  };
}

export const pools: Kind = {
  ...modules,
  semantics: ["pool"],
  templates: {
    flags: { pool: { help: "write a pool with a limit, in place of a pointer" } },
    askedBy: "pool",
    write: (name) => [poolTemplate(name), "async-pool"],
  },
  profileOf: (shape) => ({
    ...declarationsOf(shape),
    disposal: "async",
    operations: [...poolOperations(shape), ...poolSettings(shape)],
  }),
  topics: {
    "Pools with a limit": [...poolScenarios, ...poolHazards],
    "Pools with a minimum and time-outs": settingRules,
  },
  familiesFor: (
    profile,
  ) => [
    family(profile, false),
    ...profile.operations.includes("settings") ? [family(profile, true)] : [],
  ],
  print: (steps, importLine) => asModule(printSchedule(steps), ["openPool"], importLine),
  usualWorkloads: ["loan"],
};

import * as fc from "fast-check";
import { POOL_GUARANTEES } from "../../impls/contract.ts";
import type { KindRules } from "../kinds/kind.ts";
import { asModule } from "../programs/execute.ts";
import type { Profile } from "../verdict/profile.ts";
import { choicesOf, type Family } from "../programs/family.ts";
import type { Choice } from "../programs/step.ts";
import { declarationsOf } from "../loading/validate.ts";
import { poolHazards } from "./hazards.ts";
import { meetings } from "./meetings.ts";
import { SETTING_NAMES } from "./operations.ts";
import { poolKinds, printSchedule, scheduleOf, TIMED_KINDS } from "./programs.ts";
import { poolScenarios } from "./scenarios.ts";
import { settingRules } from "./settings_rules.ts";
import { poolOperations, poolSettings } from "./validate.ts";

const EVERY_SETTING = 2 ** SETTING_NAMES.length - 1;

function family(profile: Profile, isTimed: boolean): Family {
  const kinds = [...poolKinds(profile), ...isTimed ? TIMED_KINDS : []];
  const open = fc.integer({ min: 1, max: isTimed ? 4 : 3 }).map((
    max,
  ): Choice => ["open", max - 1, 0]);
  const picks = choicesOf(kinds, isTimed ? 30 : 50).choices;
  // All the settings together are the usual case, so they come more often than any other choice.
  const settings = fc.tuple(
    fc.constant("settings"),
    fc.oneof(fc.constant(EVERY_SETTING), fc.integer({ min: 1, max: EVERY_SETTING })),
    fc.nat(7),
  );
  return {
    share: isTimed ? 2 : 3,
    kinds,
    fixed: isTimed ? [] : meetings(profile.operations),
    choices: isTimed
      ? fc.tuple(open, settings, picks).map(([first, second, rest]) => [first, second, ...rest])
      : fc.tuple(open, picks).map(([first, rest]) => [first, ...rest]),
    stepsFor: (choices) => scheduleOf(choices, profile.operations),
    canDrop: ([type]) => type !== "open",
  };
}

export const poolRules: KindRules = {
  semantics: ["pool"],
  profileOf: (shape) => ({
    ...declarationsOf(shape, POOL_GUARANTEES),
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
};

/**
 * Pools with a limit: a module that exports `open`. `resources.ts` gives a pool its `create`,
 * `validate` and `destroy`, and `monitor.ts` plays its callers. Both check the contract's rules as
 * things happen, so a scenario or a generated program only says what happens when.
 *
 * @module
 */
import * as fc from "fast-check";
import type { Kind } from "../kind.ts";
import { modules } from "../modules.ts";
import { asModule } from "../programs/execute.ts";
import { choicesOf } from "../programs/family.ts";
import type { Choice } from "../programs/step.ts";
import { declarationsOf } from "../validate.ts";
import { poolHazards } from "./hazards.ts";
import { poolKinds, printSchedule, scheduleOf } from "./programs.ts";
import { poolScenarios } from "./scenarios.ts";
import { poolOperations } from "./validate.ts";

export const pools: Kind = {
  ...modules,
  semantics: ["pool"],
  profileOf: (shape) => ({
    ...declarationsOf(shape),
    disposal: "async",
    operations: poolOperations(shape),
  }),
  topics: { "Pools with a limit": [...poolScenarios, ...poolHazards] },
  familiesFor: (profile) => [{
    share: 3,
    kinds: poolKinds(profile),
    choices: fc.tuple(fc.integer({ min: 1, max: 3 }), choicesOf(poolKinds(profile), 50).choices)
      .map(([max, picks]): Choice[] => [["open", max - 1, 0], ...picks]),
    stepsFor: scheduleOf,
    canDrop: ([type]) => type !== "open",
  }],
  print: (steps, importLine) => asModule(printSchedule(steps), ["openPool"], importLine),
  usualWorkloads: ["loan"],
};

/**
 * TypeScript and JavaScript classes that have a dispose, with no plug-in. This is the way from a module to a verdict:
 *
 * 1. `find.ts` lists the classes. `read_types.ts` describes them from their types, in the process of `reader.ts`.
 *    `survey.ts` adds those that only the running module shows, with the help of `guesses.ts`.
 * 2. The search of `../programs/` picks steps. `steps.ts` and `arguments.ts` write those as JavaScript.
 * 3. `subject.ts` has `run.ts` run that on the fake clock. `caller.ts` plays the caller, and `watch/` notes what the class acquires.
 * 4. `faults.ts` names what was left. `print.ts` and `snippets.ts` write a program that shows it, and `conclude.ts` runs that.
 *
 * @module
 */
import * as fc from "fast-check";
import { JAVASCRIPT } from "../../sandbox/runtimes.ts";
import type { Kind } from "../kinds/kind.ts";
import { modules } from "../loading/modules.ts";
import type { Family } from "../programs/family.ts";
import { type Choice, weighted } from "../programs/step.ts";
import { bareProfile } from "../verdict/profile.ts";
import { MOST_RICHNESS } from "./arguments.ts";
import { conclude } from "./conclude.ts";
import { disposerOf, type Order } from "./description.ts";
import { findInAll } from "./find.ts";
import { EVENTS, simplerSteps } from "./steps.ts";

function familyOf(order: Order): Family {
  const { methods } = order;
  const calls = [...methods.keys()].filter((at) => methods[at] !== disposerOf(methods)).map(String);
  const events = [...EVENTS, "settle", "elapse", "dispose"];
  const choice = (kinds: readonly string[]): fc.Arbitrary<Choice> =>
    fc.tuple(fc.constantFrom(...kinds), fc.noBias(fc.nat(999)), fc.noBias(fc.nat(MOST_RICHNESS)));
  // A few methods meet more often in a program than many do.
  const steps = fc.subarray(calls, {
    minLength: Math.min(1, calls.length),
    maxLength: Math.min(3, calls.length),
  })
    .chain((some) =>
      fc.array(
        choice([...events, ...some.flatMap((each) => weighted(Math.ceil(9 / some.length), each))]),
        { maxLength: 8 },
      )
    );
  return {
    share: 2,
    kinds: [],
    choices: fc.tuple(
      fc.array(choice(["fail"]), { maxLength: 1 }),
      fc.nat(3),
      choice(["make"]),
      steps,
    )
      .map(([fails, odds, make, rest]) => [...odds === 3 ? fails : [], make, ...rest]),
    // Each method is called twice in a row, and the object is disposed while that is under way.
    fixed: calls.flatMap((
      each,
      at,
    ) => [[["make", at, 4], [each, 0, 4], [each, 1, 4]], [["make", at, 4], ["settle", 0, 0], [
      each,
      0,
      8,
    ]]]),
    stepsFor: (choices) => [...choices],
    canDrop: ([kind]) => kind !== "make",
    simpler: (step) => simplerSteps(step, order),
  };
}

export const disposables: Kind = {
  ...modules,
  // A module is first taken for a plug-in, and only `find` can tell that it is none.
  recognises: () => false,
  findTogether: findInAll,
  semantics: ["disposable"],
  profileOf: ({ name }) => bareProfile(String(name), JAVASCRIPT, "disposable"),
  topics: {},
  familiesFor: (_, target) => [familyOf(target!.disposable as Order)],
  conclude,
  usualWorkloads: [],
};

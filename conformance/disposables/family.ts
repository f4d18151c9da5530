/** The programs that the search runs on a class. */
import * as fc from "fast-check";
import type { Family } from "../programs/family.ts";
import { type Choice, type ProgramStep, weighted } from "../programs/step.ts";
import { MOST_RICHNESS } from "./arguments.ts";
import { type Description, disposerOf, TRIED } from "./description.ts";
import { EVENTS, simplerSteps } from "./steps.ts";

const SETTLE: Choice = ["settle", 0, 0];
const ELAPSE: Choice = ["elapse", 1, 0];
const TICK: Choice = ["tick", 0, 0];
/** How many ways of making the object the fixed programs try. */
const WAYS = 24;

const choice = (kinds: readonly string[]): fc.Arbitrary<Choice> =>
  fc.tuple(fc.constantFrom(...kinds), fc.noBias(fc.nat(999)), fc.noBias(fc.nat(MOST_RICHNESS)));

function fixedPrograms(calls: readonly string[]): Choice[][] {
  const makes = Array.from(
    { length: WAYS },
    (_, at): Choice => ["make", at, at % (MOST_RICHNESS + 1)],
  );
  return [
    ...makes.flatMap((
      make,
      at,
    ): Choice[][] => [[make], [make, TICK], [["fail", at % 2, 0], make, SETTLE]]),
    ...calls.flatMap((each, at): Choice[][] => {
      const make: Choice = ["make", at, 4];
      return [
        // The object is disposed while one call is under way, or two.
        [make, [each, 0, 4], [each, 1, 4]],
        [make, SETTLE, [each, 0, 8]],
        // The same call twice, and time for both to finish.
        ...[0, 1].map((seed): Choice[] => [make, [each, seed, 0], [each, seed, 0], ELAPSE]),
        // The object is disposed while the work of a timer is under way.
        [make, [each, 0, 0], TICK],
        // A call fails, and is made again.
        ...[4, 6, 8].map((
          richness,
        ): Choice[] => [
          ["make", at + richness, richness],
          SETTLE,
          ["fail", 0, 0],
          [each, 0, 0],
          SETTLE,
          [each, 0, 0],
          SETTLE,
        ]),
      ];
    }),
  ];
}

function randomPrograms(calls: string[]): fc.Arbitrary<Choice[]> {
  const events = [...EVENTS, "settle", "elapse", "tick", "dispose"];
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
  return fc.tuple(choice(["fail"]), fc.nat(7), choice(["make"]), steps)
    .map(([fail, odds, make, rest]) => [...odds === 7 ? [fail] : [], make, ...rest]);
}

export function familyOf(description: Description): Family {
  const { methods } = description;
  const calls = [...methods.keys()].filter((at) => methods[at] !== disposerOf(methods)).map(String);
  /** The first steps that have made an object. */
  const working: ProgramStep[] = [];
  return {
    share: 2.5,
    keepsTime: true,
    kinds: [],
    choices: randomPrograms(calls),
    fixed: fixedPrograms(calls),
    stepsFor: (choices) => [...choices],
    retry([first, ...rest], { tried = [TRIED.made], violation }) {
      if (first![0] !== "make" || violation) return;
      if (tried.includes(TRIED.made)) return void working.push(first!);
      const other = working[first![1] as number % working.length];
      return other && rest.length > 0 ? [other, ...rest] : undefined;
    },
    describe(steps) {
      const names = new Set(steps.flatMap(([kind]) => methods[Number(kind)]?.name ?? []));
      return `, in a program that makes one and calls ${
        [...names, disposerOf(methods)!.name].join(", ")
      }`;
    },
    canDrop: ([kind]) => kind !== "make",
    simpler: (step) => simplerSteps(step, description),
  };
}

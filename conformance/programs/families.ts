import * as fc from "fast-check";
import { CPP } from "../../sandbox/runtimes.ts";
import { cppKinds, cppLines } from "../cpp/random_programs.ts";
import type { Profile } from "../profile.ts";
import { containerKinds, containerLines } from "./containers.ts";
import { overlapKinds, overlapLines } from "./overlap.ts";
import { generate, kindsFor, themesFor } from "./generate.ts";
import { poolKinds, poolLines } from "./pool_schedules.ts";
import { print } from "./print.ts";
import type { Choice, Line } from "./step.ts";

/** A kind of program. */
export interface Family {
  /** How many programs it gets for each one that the user asked for. */
  share: number;
  programs: fc.Arbitrary<() => Line[] | Promise<Line[]>>;
  /** Whether any line can be left out of such a program. */
  linesAreIndependent?: true;
}

export function choices(kinds: string[], maxLength: number = 60): fc.Arbitrary<Choice[]> {
  const choice = fc.tuple(fc.constantFrom(...kinds), fc.nat(11), fc.nat(11));
  return fc.array(choice, { maxLength, size: "max" });
}

export function familiesFor(profile: Profile): Family[] {
  if (profile.semantics === "pool") {
    const schedules = fc.tuple(fc.integer({ min: 1, max: 3 }), choices(poolKinds(profile), 50));
    const programs = schedules.map((picked) => () => poolLines(...picked));
    return [{ share: 3, programs, linesAreIndependent: true }];
  }
  const fromCommands = (kinds: string[], share: number): Family => ({
    share,
    programs: choices(kinds).map((picked) => () => print(generate(picked, profile), profile)),
  });
  // Among all the operations, those that need one another would seldom meet.
  const families = [
    fromCommands(kindsFor(profile), 1),
    ...themesFor(profile).map((kinds) => fromCommands(kinds, 1 / 3)),
  ];
  const kinds = containerKinds(profile);
  if (kinds.length > 0) {
    families.push({
      share: 1 / 3,
      programs: choices(kinds).map((picked) => () => containerLines(picked)),
    });
  }
  if (profile.runtime === CPP) {
    const programs = choices(cppKinds(profile), 40).map((picked) => () => cppLines(picked));
    families.push({ share: 1, programs });
  }
  if (profile.disposal !== "immediate") {
    const callers = fc.array(choices(overlapKinds(profile), 12), { minLength: 1, maxLength: 3 });
    const programs = fc.tuple(callers, fc.scheduler()).map((picked) => () =>
      overlapLines(...picked)
    );
    families.push({ share: 1, programs, linesAreIndependent: true });
  }
  return families;
}

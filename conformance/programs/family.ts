import * as fc from "fast-check";
import type { RunResult } from "../verdict/outcome.ts";
import type { Choice, ProgramStep } from "./step.ts";

/** One sort of generated program. Any list of its choices makes a valid program. */
export interface Family {
  /** How many programs it gets for each one that the user asked for. */
  share: number;
  /** The kinds of choice, each repeated by its weight. The simplest come first. */
  kinds: readonly string[];
  choices: fc.Arbitrary<Choice[]>;
  /** Whether it keeps all its time after a failure, so that what else it finds does not depend on the speed of the machine. */
  keepsTime?: true;
  /** Programs that always run, before the random ones. */
  fixed?: ProgramStep[][];
  stepsFor(choices: readonly Choice[]): ProgramStep[];
  /** Hears the result of each program. If that did not get far, it may give another to run as well. */
  retry?(steps: readonly ProgramStep[], result: RunResult): ProgramStep[] | undefined;
  /** Words to add to the message about a program that has hung or crashed, and so could not say what it was doing. */
  describe?(steps: readonly ProgramStep[]): string;
  /** Whether a step that was taken can be left out, with the rest still a valid program. */
  canDrop?(step: ProgramStep): boolean;
  /** What to try in place of such a step. */
  simpler?(step: ProgramStep): ProgramStep[];
}

/** Lists of choices among `kinds`. */
export function choicesOf(
  kinds: string[],
  maxLength: number = 60,
): Pick<Family, "kinds" | "choices"> {
  const choice = fc.tuple(fc.constantFrom(...kinds), fc.nat(11), fc.nat(11));
  return { kinds, choices: fc.array(choice, { maxLength, size: "max" }) };
}

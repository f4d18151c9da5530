import { topics } from "../../scenarios/mod.ts";
import { ALL } from "../../scenarios/support/operations.ts";
import type { KindRules } from "../kinds/kind.ts";
import type { Profile } from "../verdict/profile.ts";
import { asModule } from "../programs/execute.ts";
import { choicesOf, type Family } from "../programs/family.ts";
import type { ProgramStep } from "../programs/step.ts";
import { containerKinds, containerLines } from "./containers.ts";
import { generate, kindsFor, themesFor } from "./generate.ts";
import { HELPER_NAMES } from "./helpers.ts";
import { overlapKinds, overlapLines } from "./overlap.ts";
import { print } from "./print.ts";
import { handleProfile } from "./validate.ts";

function familiesFor(profile: Profile): Family[] {
  const canDrop = ([type]: ProgramStep): boolean => type === "check";
  const fromCommands = (kinds: string[], share: number): Family => ({
    share,
    ...choicesOf(kinds),
    stepsFor: (choices) => print(generate(choices, profile), profile),
    canDrop,
  });
  // Among all the operations, those that need one another would seldom meet.
  const families = [
    fromCommands(kindsFor(profile), 1),
    ...themesFor(profile).map((kinds) => fromCommands(kinds, 1 / 3)),
  ];
  const kinds = containerKinds(profile);
  if (kinds.length > 0) {
    families.push({ share: 1 / 3, ...choicesOf(kinds), stepsFor: containerLines, canDrop });
  }
  if (profile.disposal !== "immediate") {
    families.push({
      share: 1,
      ...choicesOf(overlapKinds(profile), 30),
      stepsFor: overlapLines,
    });
  }
  return families;
}

export const handleRules: KindRules = {
  semantics: ALL,
  profileOf: handleProfile,
  topics,
  familiesFor,
  print: (lines, importLine) =>
    asModule(lines.map(([, code]) => String(code)), HELPER_NAMES, importLine),
};

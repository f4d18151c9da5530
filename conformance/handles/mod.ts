/**
 * JavaScript handles: a module that exports `adopt`, `get`, `release` and so on. Their scenarios are
 * in the top-level `scenarios/`, since C++ pointers run them too.
 *
 * A generated program is lines of JavaScript. `generate.ts` turns random choices into the steps of
 * `commands.ts`, `model.ts` says what must hold after each, and `print.ts` writes both down.
 *
 * @module
 */
import { topics } from "../../scenarios/mod.ts";
import { print } from "./print.ts";
import { ALL } from "../../scenarios/support/operations.ts";
import type { Kind } from "../kind.ts";
import { modules } from "../modules.ts";
import type { Profile } from "../profile.ts";
import { asModule } from "../programs/execute.ts";
import { choicesOf, type Family } from "../programs/family.ts";
import type { ProgramStep } from "../programs/step.ts";
import { containerKinds, containerLines } from "./containers.ts";
import { generate, kindsFor, themesFor } from "./generate.ts";
import { HELPER_NAMES } from "./helpers.ts";
import { overlapKinds, overlapLines } from "./overlap.ts";
import { template } from "./template.ts";
import { DISPOSALS } from "../../impls/contract.ts";
import { oneOf } from "../nearest.ts";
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

export const handles: Kind = {
  ...modules,
  semantics: ALL,
  templates: {
    flags: {
      disposal: {
        value: "KIND",
        help: `when a resource goes: ${DISPOSALS.join(", ")} (immediate)`,
      },
      keyed: { help: "add acquire, for one resource under each key" },
    },
    write(name, valueOf) {
      const disposal = oneOf("disposal", valueOf("disposal") ?? "immediate", DISPOSALS);
      const design = disposal === "async" ? "async-shared" : "intrusive";
      return [template(name, disposal, valueOf("keyed") !== undefined), design];
    },
  },
  profileOf: handleProfile,
  topics,
  familiesFor,
  print: (lines, importLine) =>
    asModule(lines.map(([, code]) => String(code)), HELPER_NAMES, importLine),
  usualWorkloads: ["hot paths"],
};

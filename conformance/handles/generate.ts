import { isUsedUnder } from "../../scenarios/support/operations.ts";
import type { Profile } from "../verdict/profile.ts";
import { type Command, COMMANDS, Draft, type Operands } from "./commands.ts";
import type { Program, Step } from "./step.ts";
import { type Choice, pick, weighted } from "../programs/step.ts";

const IN_DISPOSE = ["releaseInDispose", "throwInDispose"];

/** Commands that need one another. The first of each list is the one that it is about. */
const THEMES = [
  ["link", "collect", "adopt", "copy", "copy", "release"],
  [
    "openRegion",
    "adoptInRegion",
    "closeRegion",
    "copy",
    "release",
    ...IN_DISPOSE,
    "lock",
    "observe",
  ],
  ["acquire", "copy", "release", ...IN_DISPOSE],
];

function applies({ operation, semantics, guarantee, runtime }: Command, profile: Profile): boolean {
  if (runtime && runtime !== profile.runtime) return false;
  if (guarantee && !profile.guarantees.some((promised) => promised === guarantee)) return false;
  return operation === undefined
    ? semantics!.some((each) => each === profile.semantics)
    : profile.operations.includes(operation) && isUsedUnder(profile.semantics, operation);
}

/** The names of the commands that `profile` allows, each repeated by its weight. */
export function kindsFor(profile: Profile, among: string[] = Object.keys(COMMANDS)): string[] {
  return among.filter((kind) => applies(COMMANDS[kind]!, profile))
    .flatMap((kind) => weighted(COMMANDS[kind]!.weight, kind));
}

/** The same for each theme that applies. */
export function themesFor(profile: Profile): string[][] {
  return THEMES.filter(([about]) => kindsFor(profile, [about!]).length > 0).map((theme) =>
    kindsFor(profile, theme)
  );
}

/** Turns choices into a valid program. A choice that does not fit the moment is dropped. */
export function generate(choices: readonly Choice[], profile: Profile): Program {
  const draft = new Draft(profile);
  const { model } = draft;
  const program: Program = [];
  const add = (step: Step | undefined): void => {
    if (step) program.push({ step, then: model.apply(step) });
  };
  for (const [kind, first, second] of choices) {
    const operands: Operands = {
      mine: pick(draft.free(model.handles.keys()), first),
      any: pick(
        [...model.handles].filter(([, { linkOf }]) => !linkOf).map(([name]) => name),
        second,
      ),
      weak: pick(draft.free(model.observers.keys()), first),
      holder: pick([...model.resources.values()].filter((r) => !r.gone && !r.linked), second),
      region: pick(draft.regions, first),
      spent: pick([...model.released.keys()], first),
      number: first,
    };
    const { uses = [], step } = COMMANDS[kind]!;
    if (uses.every((operand) => operands[operand] !== undefined)) add(step(operands, draft));
  }
  for (const region of draft.regions) add({ op: "closeRegion", region });
  for (let from; (from = draft.free(model.handles.keys())[0]);) add({ op: "release", from });
  if (program.at(-1)?.then.hasDeadCycle) add({ op: "collect" });
  for (const from of draft.free(model.observers.keys())) add({ op: "forget", from });
  return program;
}

/** Generated programs over all that a C++ pointer offers. The operands are picked as the program runs. */
import { operandsOf, STATEMENTS } from "./statements.ts";
import { type CppContext, runProgram } from "./scenarios/states.ts";
import type { Profile } from "../profile.ts";
import { type Choice, pick } from "../programs/step.ts";

/** Left to the hazards, or run after every statement anyway. */
const isLeftOut = ({ name, effect, expected }: typeof STATEMENTS[number]): boolean =>
  name === "copy of an object" || name === "contents" || (effect === "none" && !!expected);

const FREQUENT = ["adopt", "destructor", "copy constructor", "copy assignment", "move assignment"];

/** The names of the statements to pick from, each repeated by its weight. */
export function cppKinds({ operations }: Profile): string[] {
  const names = new Set(
    STATEMENTS.filter((row) => operations.includes(row.name) && !isLeftOut(row)).map(({ name }) =>
      name
    ),
  );
  return ["adopt", ...names, ...FREQUENT, ...FREQUENT, ...FREQUENT].filter((name) =>
    names.has(name)
  );
}

export function runChoices(context: CppContext, choices: readonly Choice[]): void {
  runProgram(context, {}, (program) => {
    for (const [name, ...numbers] of choices) {
      const { variables, objects } = program.model;
      const alive = [...objects].filter(([, { destroyed }]) => destroyed === 0).map(([number]) =>
        number
      );
      const row = program.driver.typeOf(name)!;
      const operands = operandsOf(row).filter(({ type }) => type !== "number").map(
        ({ type }, index) => {
          const choices = type === "object"
            ? alive
            : [...variables].filter(([, v]) => v.type === type).map(([number]) => number);
          return pick(choices, numbers[index]!);
        },
      );
      // One new pointer in three is the member of an object.
      const isMember = row.makes === "Ptr" && (numbers[0] + numbers[1]) % 3 === 2;
      program.run(name, operands, { inside: isMember ? pick(alive, numbers[1]) : undefined });
    }
  });
}

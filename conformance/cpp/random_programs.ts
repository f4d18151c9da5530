/** Generated programs over all that a C++ pointer offers. The operands are picked as the program runs. */
import { type DriverBuild, offeredRows } from "./driver/build.ts";
import { isRead } from "./statements/statement.ts";
import { type CppContext, runProgram } from "./scenarios/states.ts";
import { type Choice, pick } from "../programs/step.ts";

const FREQUENT = [
  "adopt",
  "destructor",
  "copy constructor",
  "copy assignment",
  "move assignment",
  "delete",
];

/** The names of the statements to pick from, each repeated by its weight. */
export function cppKinds(build: DriverBuild): string[] {
  // The reads are left out, since they run after every statement anyway.
  const names = [...offeredRows(build).values()]
    .filter((row) => !row.byName && !isRead(row)).map(({ name }) => name);
  const frequent = Array(Math.ceil(names.length / 14)).fill(FREQUENT).flat();
  return ["adopt", ...names, ...frequent].filter((name) => names.includes(name));
}

export function runChoices(context: CppContext, choices: readonly Choice[]): void {
  runProgram(context, {}, (program) => {
    for (const [name, ...numbers] of choices) {
      const { variables, objects } = program.model;
      const alive = [...objects].filter(([, { destroyed }]) => destroyed === 0).map(([number]) =>
        number
      );
      const row = program.driver.typeOf(name)!;
      const operands = row.operands.filter(({ type }) => type !== "number").map(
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

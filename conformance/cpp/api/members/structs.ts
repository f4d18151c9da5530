/** Makes the plain structs that members take, with values in their fields. */
import { suggests } from "../../guesses.ts";
import type { Declarations } from "../../read/declarations.ts";
import { pointeeOf } from "../../read/functions.ts";
import type { Way } from "./builder.ts";
import type { Type } from "./signatures.ts";

const NUMBER =
  /^(unsigned |signed )?(char|short|int|long( long)?|unsigned|float|double|(std::)?(u?int\d+|size)(_t)?)$/;

function fieldsOf(
  all: Declarations,
  name: string,
): { name: string; type: string; scope: string }[] {
  return all.classesOf(name).slice(0, 1).flatMap((each) => all.membersOf(each))
    .filter((each) => each.is === "variable").filter(({ isPublic, isStatic }) =>
      isPublic && !isStatic
    );
}

const pointersTo = (alias: string, fields: readonly { name: string }[]): string =>
  fields.map(({ name }) => `&${alias}::${name}`).join(", ");

/** The code for an array whose elements differ. */
export function arrayOf(
  all: Declarations,
  { name, fromNothing, isPlain }: Type,
  alias: () => string,
): string | undefined {
  const fields = fieldsOf(all, name).filter(({ type }) => NUMBER.test(type));
  if (!fromNothing || !isPlain || fields.length === 0) return undefined;
  return `testing::differing<${alias()}>(${pointersTo(alias(), fields)})`;
}

/** For a struct of settings, the way to make one whose counts are not 0 and whose arrays are there. */
export function settingsOf(
  all: Declarations,
  { name, fromNothing }: Type,
  alias: string,
): Way | undefined {
  const fields = fieldsOf(all, name).filter(({ type, scope }) => {
    const pointee = pointeeOf(all, type, scope);
    // What is no more than declared, or holds pointers itself, cannot be made from zeros.
    const isOpaque = pointee && pointee.depth > 0 &&
      (fieldsOf(all, `::${pointee.name}`).length === 0 ||
        fieldsOf(all, `::${pointee.name}`).some((each) => each.type.includes("*")));
    return !isOpaque && !/[(&]|\bvoid\b|\*.*\*/.test(type);
  });
  if (!fromNothing || fields.length === 0 || !suggests(name.replace(/.*::/, ""), "settings")) {
    return undefined;
  }
  return (builder) =>
    `testing::filledIn<${alias}>(${
      builder.add({ role: "number", numbers: [4, 1, 3, 16], isFlags: true })
    }, ${pointersTo(alias, fields)})`;
}

/** What a finding needs to know of a class's declaration: which members it has written itself, and where. */
import { resolve } from "node:path";
import type { Class, Declarations, Method } from "./declarations.ts";
import { withoutArguments } from "./names.ts";

export interface OwnMembers {
  /** The names of the class and of its bases. */
  family: string[];
  /** The `file:line` of each member function, by its name or as in "copy constructor". One that the compiler writes has none. */
  places: Record<string, string>;
  /** Its data members, but for references. */
  fields: string[];
}

export const NO_MEMBERS: OwnMembers = { family: [], places: {}, fields: [] };

function nameOf({ name, parameters: [first, ...rest] }: Method, owner: Class): string {
  if (name[0] === "~") return "destructor";
  if (name !== owner.name && name !== "operator=") return name;
  const what = name === owner.name ? "constructor" : "assignment";
  const takesOwn = first && rest.every((each) => each.default) && !first.type.includes("*") &&
    withoutArguments(first.type).replace(/.*::/, "") === owner.name;
  if (!takesOwn) return what;
  return `${
    first.type.endsWith("&&") ? "move" : first.type.endsWith("&") ? "copy" : "value"
  } ${what}`;
}

export function ownMembersOf(
  all: Declarations,
  classes: readonly Class[],
  cwd: string,
): OwnMembers {
  const family = [...all.withBases(classes.slice(0, 1)).keys()];
  const places: OwnMembers["places"] = {};
  for (const owner of family) {
    // A class with a destructor of its own cannot rely on the copies of its base.
    const hasDestructor = Object.hasOwn(places, "destructor");
    for (const each of all.membersOf(owner).filter((each) => each.is === "function")) {
      const [name, { file, line }] = [nameOf(each, owner), all.placeOf(each)];
      const isWritten = (!each.marks.includes("default") || name.startsWith("move ")) &&
        !(hasDestructor && /^(copy|move|value) /.test(name));
      if (isWritten && !Object.hasOwn(places, name)) places[name] = `${resolve(cwd, file)}:${line}`;
    }
  }
  // An assignment that takes its source by value is only as good as the copy constructor.
  if (places["value assignment"] && places["copy constructor"]) {
    places["copy assignment"] = places["value assignment"];
  }
  const fields = family.flatMap((each) => all.membersOf(each)).flatMap((each) =>
    each.is === "variable" && !each.isStatic && !each.type.endsWith("&") ? each.name : []
  );
  return { family: family.map(({ name }) => name), places, fields };
}

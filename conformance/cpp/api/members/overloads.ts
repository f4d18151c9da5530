/** What can be said of one declared function by itself. */
import type { Method } from "../../read/declarations.ts";

export const isConstructor = ({ result, name }: Method): boolean =>
  result === undefined && name[0] !== "~";

export const isStatic = ({ marks }: Method): boolean => marks.includes("static");

export const isFixture = ({ scope }: Method): boolean => scope === "ownbench";

/** How a verdict names one overload. */
export function overloadName({ name, parameters, marks }: Method): string {
  const types = parameters.map(({ type, isPack }) => type + (isPack ? "..." : "")).join(", ");
  const qualifiers = marks.filter((mark) => mark === "const" || mark === "&&");
  return [`${name}(${types})`, ...qualifiers].join(" ");
}

/** Whether a pointer's specified operations try this function. `called` has the names that they call. */
export function isModelled(
  { name, result, parameters }: Method,
  called: readonly string[],
): boolean {
  if (result === undefined) {
    return parameters.filter((each) => each.default === undefined).length < 2;
  }
  return called.includes(name) || /^operator([=!<>]=?|->|\*|\[\]| .*)$/.test(name);
}

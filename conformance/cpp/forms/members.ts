/**
 * A driver with nothing but calls of members. A pointer gets one if it has members that the model does not
 * know, and a template gets one for each further kind of element.
 */
import { statementsOf } from "../members/call.ts";
import { calledBy } from "../statements/statement.ts";
import type { Method } from "../read/declarations.ts";
import { anyClass } from "./class.ts";
import type { FormType } from "./form.ts";
import { instancesOf } from "./instances.ts";
import { object, pointerLook, pointerParts } from "./object.ts";

/** Whether the model of pointers tries this function. `called` has the names in the model's statements. */
export function isModelled(
  { name, result, parameters }: Method,
  called: readonly string[],
): boolean {
  if (result === undefined) {
    return parameters.filter((each) => each.default === undefined).length < 2;
  }
  return called.includes(name) || /^operator([=!<>]=?|->|\*|\[\]| .*)$/.test(name);
}

export const members: FormType = {
  ...anyClass,
  recognise(named) {
    const { all, classes, base, isObserver, has } = named;
    if (isObserver || !pointerLook(named) && !(named.isTemplate && has("operator[]"))) {
      return { main: [] };
    }
    const form = { ...pointerParts(named), name: "object", type: "" } as const;
    const called = object.statements({ ...form, getters: [] }).flatMap((row) =>
      calledBy(row, "Ptr")
    );
    const functions = all.interfaceOf(classes).filter((each) => each.is === "function");
    // A holder that is made from a value has conversions and ways to throw that the model does not try.
    const adopts = functions.some(({ result, parameters }) =>
      !result && /\*|pointer/i.test(parameters[0]?.type ?? "")
    );
    if (functions.length === 0 || adopts && functions.every((each) => isModelled(each, called))) {
      return { main: [] };
    }
    const factory = all.declaredIn("ownbench", "make").some((each) =>
      each.is === "function" && each.template
    );
    const [type] = instancesOf(named) as [string];
    return {
      main: [],
      extra: [{
        name: "members",
        type,
        base,
        factory,
        ...adopts || base ? { modelled: called } : { element: "copies" as const },
      }],
    };
  },
  statements: ({ calls }) => statementsOf(calls!),
  required: [],
  probe: () => true,
};

/**
 * A driver with nothing but calls of members. A pointer gets one if it has members that no specified
 * operation calls, and a template gets one for each further kind of element.
 */
import { isModelled } from "../api/members/overloads.ts";
import { membersCalledBy } from "../api/operation.ts";
import { destructor } from "../api/pointers/common.ts";
import { adoptsPointer } from "../read/classes.ts";
import { anyClass } from "./class.ts";
import type { FormType } from "./form_type.ts";
import { instancesOf } from "./instances.ts";
import { object, pointerLook, pointerParts } from "./object.ts";

export const members: FormType = {
  ...anyClass,
  recognise(named) {
    const { all, classes, base, isObserver, has } = named;
    if (isObserver || !pointerLook(named) && !(named.isTemplate && has("operator[]"))) {
      return { main: [] };
    }
    const form = { ...pointerParts(named), name: "object", type: "" } as const;
    const called = membersCalledBy(object.operations({ ...form, getters: [] }));
    const functions = all.interfaceOf(classes).filter((each) => each.is === "function");
    // A holder that is made from a value has conversions and ways to throw that the model does not try.
    const adopts = adoptsPointer(all, classes);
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
  operations: ({ members }) => [destructor, ...members!.operations],
  required: [],
  probe: () => true,
};

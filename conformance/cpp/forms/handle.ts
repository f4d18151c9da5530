/** An owner with no destructor: a struct or an interface that one function makes, and another ends. */
import { CHECKED } from "../api/operation.ts";
import { reads } from "../api/pointers/define.ts";
import { handleNamed } from "../read/classes.ts";
import { anyClass, requireMaker } from "./class.ts";
import type { FormType } from "./form_type.ts";

export const handle: FormType = {
  ...anyClass,
  recognise({ all, type, make, isTemplate }) {
    const handle = !make && !isTemplate && handleNamed(all, type);
    return { main: handle ? [{ name: "handle", type, handle }] : [] };
  },
  operations: ({ members, handle }) => [
    // oracles/handles.ts makes the call that ends it, so the variable itself needs no code.
    {
      name: "destructor",
      code: "",
      parameters: [{ role: "variable", mode: "consume", type: CHECKED }],
      effect: "end",
      offer: {},
    },
    reads("size", handle!.isPointer ? "0" : "sizeof(Ptr)", "anything", { onlyFor: "scenarios" }),
    ...members!.operations,
  ],
  probe: ({ build }) => (requireMaker(build), true),
  describe({ operations }) {
    const ender = Object.values(operations).find(({ member }) => member?.lifetime === "ends");
    return `an owner that ${ender!.member!.name} ends`;
  },
  traits: () => ["class form"],
};

/** A pointer to an array: one with `operator[]`, or the `T[]` form of a pointer. */
import { ARRAY, NOT_EMPTY, reads } from "../api/pointers/define.ts";
import * as pointers from "../api/pointers/pointers.ts";
import { weakPointers } from "../api/pointers/weak.ts";
import { SIGNS } from "../guesses.ts";
import { adoptsPointer } from "../read/classes.ts";
import type { Form } from "./form.ts";
import type { FormType } from "./form_type.ts";
import {
  constructs,
  describePointer,
  isBareTemplate,
  needsSecondType,
  object,
  pointerLook,
  pointerParts,
} from "./object.ts";

export const array: FormType = {
  ...object,
  recognise(named) {
    const { all, isTemplate, isObserver, classes, has, hasOneThat, of } = named;
    const isContainer = !named.isPointer && hasOneThat("isContainer");
    if (!isTemplate || isObserver || isContainer || needsSecondType(named)) return { main: [] };
    // A class with a size may only view its array, or copy it.
    const isGuess = !named.isPointer && (named.isFound || hasOneThat("isSized"));
    const takesPointer = named.isPointer || adoptsPointer(all, classes);
    const parts = { ...pointerParts(named), name: "array", isGuess } as const;
    const takesArrays = classes.some((each) => /\[ ?\]$/.test(each.arguments?.[0] ?? "")) ||
      all.mentions(SIGNS.takesArrays.code, [
        ...all.withBases(classes).keys(),
      ]);
    const extra: Form[] = takesArrays && pointerLook(named) && isBareTemplate(named)
      ? [{ ...parts, weak: undefined, clones: false, type: of("T[]") }]
      : [];
    const indexes = has("operator[]") && takesPointer || classes.length === 0;
    return { main: [...indexes ? [{ ...parts, type: of("T") }] : [], ...extra], extra };
  },
  operations: () => [
    ...pointers.basics(ARRAY),
    ...pointers.readers(ARRAY),
    ...pointers.resets(ARRAY),
    ...pointers.releases,
    ...pointers.deleters(ARRAY),
    ...weakPointers,
    ...pointers.writes(ARRAY, []),
    ...pointers.marks(ARRAY),
    reads("operator[]", "&$p.operator[](2) - &$p.operator[](0)", 2, {
      ...NOT_EMPTY,
      semantics: ["shared", "unique"],
    }),
  ],
  describe: (build) => describePointer(build, ", for arrays"),
  asExtra: "its form for T[]",
  traits: constructs,
  nests: false,
  timing: {
    object: "new Node[3]",
    freed: 3,
    peers: (semantics) => [semantics === "value" ? "std-vector" : `std-${semantics}-array`],
  },
};

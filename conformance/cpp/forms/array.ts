/** A pointer to an array: one with `operator[]`, or the `T[]` form of a pointer. An array is known by its first element. */
import { adopt } from "../statements/effects.ts";
import * as pointers from "../statements/pointers.ts";
import { makes, notEmpty, offering, reads, type StatementType } from "../statements/statement.ts";
import { weakPointers } from "../statements/weak.ts";
import type { Form, FormType } from "./form.ts";
import { isBareTemplate, needsSecondType, object, pointerLook, pointerParts } from "./object.ts";

function forArray(row: StatementType): StatementType {
  const code = row.code.replace("new Node($n)", "newArray($n)").replace("delete ", "delete[] ")
    .replace(/(\$p\)?)->(?!renumber)/, "$1[0].").replace(/^((?:constant\()?\$p\)?)->/, "$1[0].");
  // Some classes declare operator* for both forms, and refuse it for an array only when it is used.
  const dereferences = row.code.includes("*") && !row.code.includes("Node*");
  return offering({
    optional: row.offer.optional || dereferences || undefined,
    unless: row.name === "operator->" ? [] : row.offer.unless,
  }, { ...row, code });
}

export const array: FormType = {
  ...object,
  recognise(named) {
    const { all, isTemplate, isObserver, classes, has, of } = named;
    const isContainer = !named.isPointer && ["push_back", "insert", "resize", "append"].some(has);
    if (!isTemplate || isObserver || isContainer || needsSecondType(named)) return { main: [] };
    // A class with a size may only view its array, or copy it.
    const isGuess = !named.isPointer && (named.isFound || has("size"));
    const takesPointer = named.isPointer ||
      all.interfaceOf(classes).some((each) =>
        each.is === "function" && !each.result && /\*|pointer/.test(each.parameters[0]?.type ?? "")
      );
    const parts = { ...pointerParts(named), name: "array", isGuess } as const;
    const takesArrays = classes.some((each) => /\[ ?\]$/.test(each.arguments?.[0] ?? "")) ||
      all.mentions(/\b(remove_extent|is_(unbounded_)?array|sp_element)/, [
        ...all.withBases(classes).keys(),
      ]);
    const extra: Form[] = takesArrays && pointerLook(named) && isBareTemplate(named)
      ? [{ ...parts, weak: undefined, clones: false, type: of("T[]") }]
      : [];
    const indexes = has("operator[]") && takesPointer || classes.length === 0;
    return { main: [...indexes ? [{ ...parts, type: of("T") }] : [], ...extra], extra };
  },
  statements: () =>
    [
      ...pointers.basics.filter(({ name, effect }) =>
        name === "adopt" && !effect.creates!.byFactory
      ),
      makes("Ptr", "adopt", "new Node($n), 3", adopt),
      ...pointers.basics.filter(({ name }) => name !== "adopt"),
      ...pointers.readers,
      ...pointers.resets,
      ...pointers.releases,
      ...pointers.deleters,
      ...weakPointers,
      ...pointers.writes([]),
      ...pointers.marks,
      reads("operator[]", "&$p.operator[](2) - &$p.operator[](0)", () => 2, {
        precondition: notEmpty,
        semantics: ["shared", "unique"],
      }),
    ].map(forArray),
  describe: (build) => object.describe(build).replace(/(?=, with no)|$/, ", for arrays"),
  asExtra: "its form for T[]",
  traits: undefined,
  nests: false,
  isArray: true,
  timing: {
    object: "new Node[3]",
    freed: 3,
    peers: (semantics) => [semantics === "value" ? "std-vector" : `std-${semantics}-array`],
  },
};

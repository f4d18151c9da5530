/** Every statement that a check can run, for each form in which a class is checked. */
import type { Form } from "../build/forms.ts";
import { copiesAndMoves } from "./common.ts";
import { conversions, derivedWithDeleter } from "./conversions.ts";
import { counts, fromOwnedPointers } from "./intrusive.ts";
import {
  adoptsWithDeleter,
  basics,
  deleters,
  marks,
  objectExtras,
  overAligned,
  readers,
  releases,
  resets,
  writes,
} from "./pointers.ts";
import { does, EMPTY, makes, reads, type StatementType } from "./statement.ts";
import { weakPointers } from "./weak.ts";

/** Members that have rows of their own, or that give the object up. */
const NOT_ACCESSORS = /^(get|data|release|take|detach|leak|operator\b.*)$/i;

function forObjects({ members }: Form): StatementType[] {
  return [
    ...basics,
    ...readers,
    ...resets,
    ...releases,
    ...deleters,
    ...objectExtras,
    ...overAligned,
    ...fromOwnedPointers,
    ...counts,
    ...weakPointers,
    ...conversions,
    ...marks,
    ...writes(members.filter((name) => !NOT_ACCESSORS.test(name))),
  ];
}

/** An array is known by its first element. */
function forArrays(): StatementType[] {
  const [adopts, others] = [
    basics.filter(({ name }) => name === "adopt"),
    basics.filter(({ name }) => name !== "adopt"),
  ];
  return [
    ...adopts.filter(({ byFactory }) => !byFactory),
    makes("Ptr", "adopt", "new Node($n), 3", "adopt"),
    ...others,
    ...readers,
    ...resets,
    ...releases,
    ...deleters,
    ...weakPointers,
    ...writes([]),
    ...marks,
    reads("operator[]", "&$p.operator[](2) - &$p.operator[](0)", () => 2, {
      notEmpty: true,
      semantics: ["shared", "unique"],
    }),
  ].filter(({ name }) => name !== "dynamic type" && !name.includes("reference")).map((row) => ({
    ...row,
    code: row.code.replace("new Node($n)", "newArray($n)").replace("delete ", "delete[] ")
      .replace(/(\$p\)?)->(?!renumber)/, "$1[0].").replace(/^((?:constant\()?\$p\)?)->/, "$1[0]."),
    // Some classes declare these for both forms, and refuse them for arrays only when they are used.
    optional: row.optional || row.code.includes("*") && !row.code.includes("Node*") || undefined,
    unless: row.name === "operator->" ? [] : row.unless,
  }));
}

/** We cannot see what such a class holds, so the model only says which of its objects can be used. */
function forAnyClass({ make, uses }: Form): StatementType[] {
  return [
    makes("Ptr", "adopt", make ? "make()" : "", "adopt"),
    does("destructor", "drop($p)", "release"),
    ...copiesAndMoves,
    ...make ? [makes("Ptr", EMPTY, "", "empty", { optional: true })] : [],
    ...uses
      ? [reads("use()", "(ownbench::use(constant($p)), 1)", () => 1, { notEmpty: true })]
      : [],
    reads("size", "sizeof(Ptr)", () => undefined, { byName: true }),
    reads("a descriptor is open", "((void)$p, openDescriptors() > 0)", () => 1, {
      notEmpty: true,
      byName: true,
    }),
  ];
}

export function statementsFor(form: Form): readonly StatementType[] {
  switch (form.name) {
    case "object":
      return forObjects(form);
    case "deleter":
      return [
        adoptsWithDeleter,
        derivedWithDeleter,
        ...basics,
        ...readers,
        ...resets,
        ...releases,
        ...deleters,
        ...conversions,
      ]
        .filter(({ byFactory }) => !byFactory);
    case "array":
      return forArrays();
    case "observer":
      return [...basics, ...readers, ...resets, ...fromOwnedPointers, ...conversions]
        .filter(({ semantics, byFactory }) =>
          !byFactory && (semantics?.includes("observer") ?? true)
        );
    case "class":
      return forAnyClass(form);
  }
}

/** Says which results become children, and which parameters a child fits. */
import type { Form } from "../../forms/form.ts";
import { suggests, withoutPrefix } from "../../guesses.ts";
import { isOnlyChild } from "../../read/classes.ts";
import type { Declarations } from "../../read/declarations.ts";
import { CHECKED, type Result } from "../operation.ts";
import type { Conventions } from "./conventions.ts";
import { isStatic } from "./overloads.ts";
import { ELEMENT, isWritable, type Signature, type Type } from "./signatures.ts";

/** The short name of a number that a member hands out, and that others take. */
const HANDLE = "Handle";

export class Returned {
  /** The type of each child that some member returns, by its short name. */
  readonly #types = new Map<string, Type>();
  readonly #takesHandles: boolean;

  constructor(
    readonly all: Declarations,
    readonly form: Form,
    own: readonly Signature[],
    readonly children: ReadonlyMap<string, readonly Signature[]>,
    /** A sequence is given its own elements by their index. */
    readonly isSequence: boolean,
    readonly alias: (name: string, wanted?: string) => string,
  ) {
    this.#takesHandles = own.some(({ parameters }) =>
      parameters.some(({ name = "", resolved }) =>
        resolved?.isInteger && !resolved.isPointer && suggests(withoutPrefix(name), "handle")
      )
    );
    for (const signature of [...own, ...[...children.values()].flat()]) {
      const type = this.#typeOf(signature);
      if (type) this.#types.set(type, signature.result!);
    }
  }

  #typeOf({ method, result, free }: Signature): string | undefined {
    // An assignment or a `<<` returns its own object.
    if (
      !result || isStatic(method) || /^operator(?!\[\]|\(\)|\*$|->)/.test(method.name) ||
      this.form.modelled
    ) return undefined;
    const { name, isPointer, isReference, isOutPointer, isSmartPointer, isClass, isChecked } =
      result;
    if (
      isOutPointer || isPointer && isReference || result.isRvalue || result.isList ||
      result.isIterator && !isPointer
    ) return undefined;
    if (isSmartPointer) {
      return !isReference && this.children.has(name) ? this.alias(name) : undefined;
    }
    if (isChecked) return isPointer || isReference ? CHECKED : undefined;
    if (this.children.has(name)) return this.alias(name);
    if (isPointer && name === "char") {
      return result.isConst || free && suggests(method.name, "findsOne")
        ? this.alias(name, "Text")
        : undefined;
    }
    if (isPointer || isReference) {
      return isClass && !(name === ELEMENT && this.isSequence) && !/lambda|unnamed/.test(name)
        ? this.alias(name)
        : undefined;
    }
    const isStruct = isClass && result.isPlain && suggests(name.replace(/.*::/, ""), "handleType");
    const isHandle = (isStruct || this.#takesHandles && result.isInteger && name !== "bool") &&
      !method.marks.includes("const") && !suggests(method.name, "findsOne") &&
      (isStruct ||
        (["addsChild", "constructs", "allocates", "loans", "givesId"] as const).some((id) =>
          suggests(method.name, id)
        ));
    // Only one type can be the handle.
    if (isHandle && (this.#types.get(HANDLE)?.name ?? name) !== name) return undefined;
    return isHandle ? this.alias(name, HANDLE) : undefined;
  }

  /** What a result has if it is a child. */
  childOf(signature: Signature, conventions: Conventions): Partial<Result> | undefined {
    const type = this.#typeOf(signature);
    if (!type) return undefined;
    const { name, isPointer, isReference, isSmartPointer, isConst, isPlain } = signature.result!;
    const refers = isPointer ? "pointer" : isReference ? "reference" : undefined;
    const [declared] = this.all.classesOf(name);
    // Nobody else can make or move a struct whose definition is hidden.
    const isPinned = type === HANDLE ||
      !!refers && signature.result!.isClass && !name.includes("<") && name !== ELEMENT &&
        type !== CHECKED && (!declared?.isDefinition || isOnlyChild(this.all, declared));
    return {
      type,
      refers,
      holder: isSmartPointer ? `std::shared_ptr<${type}>` : undefined,
      ...isSmartPointer && { owner: "unknown", shape: "object" },
      child: {
        how: type === HANDLE ? "adds" : conventions.howOf(signature),
        isConst: isConst || undefined,
        isListed: isPointer && suggests(signature.method.name, "findsChild") || undefined,
        isPinned: isPinned || undefined,
        isScoped: !refers && (isSmartPointer || !isPlain) || undefined,
      },
    };
  }

  /** The children that a parameter of this type can take. */
  like(type: Type): { alias: string; isContents: boolean }[] {
    if (type.isOutPointer || type.isRvalue || type.isSmartPointer) return [];
    const handle = this.#types.get(HANDLE);
    if (type.isInteger && !type.isPointer || type.name === handle?.name && !type.isPointer) {
      return handle?.isInteger === type.isInteger ? [{ alias: HANDLE, isContents: false }] : [];
    }
    if (type.isChecked) {
      return this.form.handle || this.#types.has(CHECKED)
        ? [{ alias: CHECKED, isContents: false }]
        : [];
    }
    const [wanted] = this.all.classesOf(type.name);
    return [...this.#types].filter(([alias, { name }]) =>
      alias !== HANDLE && alias !== CHECKED &&
      (name === type.name ||
        !!wanted && !wanted.template &&
          this.all.withBases(this.all.classesOf(name)).get(wanted)?.isPublic)
    ).slice(0, 3).flatMap(([alias, { name }]) => {
      const isContents = !this.children.has(name) && !isWritable(type) &&
        !(type.isPointer && type.isClass);
      return isWritable(type) && (!type.isClass || name === ELEMENT || name.startsWith("std::"))
        ? []
        : { alias, isContents };
    });
  }
}

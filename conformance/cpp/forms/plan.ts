/** Decides which class of a header is checked, and asks each form whether the class has it. */
import { resolve } from "node:path";
import { LoadError } from "../../load_error.ts";
import type { HeaderOptions } from "../options.ts";
import {
  type Class,
  type Declarations,
  type Declared,
  fullName,
  type Method,
  withoutArguments,
} from "../read/declarations.ts";
import type { Form, Named } from "./form.ts";
import { FORMS } from "./mod.ts";

export interface Plan {
  /** The qualified name of the class itself. */
  className: string;
  named: Named;
  /** The first of these that works is the main form. */
  choices: Form[];
  /** Forms that the class seems to have as well. */
  extras: Form[];
}

const qualified = (name: string): string => `::${name.replace(/^::/, "")}`;

const hasFunction = (all: Declarations, type: string, name: string): boolean =>
  all.interfaceOf(all.classesOf(type)).some((each) => each.name === name);

/** The outer classes of the header itself, or if it only includes others, theirs. */
function ownClasses(all: Declarations, path: string, cwd: string): Declared[] {
  const outer = all.own().filter((each) =>
    all.isNamespace(each.scope) &&
    !/(^|::)(ownbench|details?|impl|internal|std)(::|$)/.test(each.scope)
  );
  const own = outer.filter((each) => resolve(cwd, all.placeOf(each).file) === path);
  return [...Map.groupBy(own.length > 0 ? own : outer, fullName).values()].map(([first]) => first!);
}

const isTemplate = (each: Declared): boolean => "template" in each && !!each.template;

function listed(classes: readonly Declared[]): string {
  if (classes.length === 0) return "it declares no class";
  const noun = classes.every(isTemplate) ? "class templates" : "classes";
  return `its ${noun} are ${classes.map(fullName).join(", ")}`;
}

/** Whether the class has a destructor, a copy or a move of its own, or allocates what a raw pointer of its own holds. */
export function ownsSomething(all: Declarations, owner: Class): boolean {
  const members = all.membersOf(owner);
  const own = members.filter((each) => each.is === "function").filter(({ marks }) =>
    !marks.includes("delete") && !marks.includes("default")
  );
  const fields = members.filter((each) => each.is === "variable").filter(({ isStatic }) =>
    !isStatic
  );
  const isEmpty = ({ piece: { body } }: Declared): boolean =>
    !!body && !/\S/.test(all.outline.code.slice(...body));
  const isCopyOrMove = ({ name, parameters: [first, ...rest] }: Method): boolean =>
    (name === owner.name || name === "operator=") && !!first && rest.every((each) =>
      each.default
    ) &&
    withoutArguments(first.type).replace(/.*::/, "") === owner.name && !first.type.includes("*");
  // An interface has a destructor and nothing for it to free. A private copy is only a way to forbid one.
  const hasDestructor = own.some((each) =>
    each.name[0] === "~" && !isEmpty(each) && (fields.length > 0 || !!each.piece.body)
  );
  return hasDestructor || own.some((each) => isCopyOrMove(each) && each.isPublic) ||
    fields.some(({ type }) => type.includes("*")) &&
      all.mentions(/\bnew\b|\b(m|c|re)alloc\b|\bstrdup\b/, [owner, ...all.definitionsOf(owner)]);
}

/** Whether the user, or an adapter, says which class to check. */
export function isNamed(all: Declarations, { type, observer, make }: HeaderOptions): boolean {
  return !!(type ?? observer ?? make) ||
    ["Pointer", "Observer", "Owner"].some((name) => all.declaredIn("ownbench", name).length > 0);
}

/** The classes that a header offers to check, each with its weak pointer if it has one. */
export function candidatesIn(all: Declarations, path: string, cwd: string): HeaderOptions[] {
  const classes = ownClasses(all, path, cwd);
  const having = (...names: string[]): Declared[] =>
    classes.filter((each) =>
      isTemplate(each) && names.some((name) => hasFunction(all, fullName(each), name))
    );
  const pointers = having("operator->", "operator[]").filter((each) =>
    hasFunction(all, fullName(each), "operator->") || !hasFunction(all, fullName(each), "size")
  );
  const weak = pointers.length === 0
    ? []
    : having("lock").filter((each) =>
      !pointers.includes(each) && !hasFunction(all, fullName(each), "unlock")
    );
  const functionsOf = (each: Declared) =>
    each.is === "class" ? all.membersOf(each).filter((member) => member.is === "function") : [];
  // Beside a pointer, a class is its control block or its base unless it owns something by itself.
  const isPart = (each: Declared): boolean =>
    functionsOf(each).some(({ marks }) => marks.includes("virtual")) ||
    !hasFunction(all, fullName(each), `~${each.name}`) ||
    all.mentions(new RegExp(`\\b${each.name}\\b`), classes.filter((other) => other !== each));
  const isPlain = (each: Declared): boolean =>
    each.is === "class" && (each.bases.some(({ type }) => /error|exception/i.test(type)) ||
      each.keyword !== "class" && functionsOf(each).every(({ result }) => result));
  const candidates = classes.filter((each) =>
    pointers.length > 0
      ? pointers.includes(each) || (!isPart(each) && !weak.includes(each))
      : classes.length === 1 || isTemplate(each) || !isPlain(each)
  );
  const owning = candidates.filter((each) =>
    pointers.includes(each) || each.is === "class" && ownsSomething(all, each)
  );
  const chosen = candidates.length === 1 ? candidates : owning;
  if (chosen.length === 0) {
    throw new LoadError(
      `it has no class that owns something, so name one with --type; ${listed(classes)}`,
    );
  }
  // With several pointers, we cannot tell whose a weak pointer is.
  const paired = pointers.length === 1 && weak.length === 1 ? fullName(weak[0]!) : undefined;
  return chosen.map((each) => ({
    type: fullName(each),
    weak: pointers.includes(each) ? paired : undefined,
  }));
}

/** Whether a qualified name matches one of the patterns of `--exclude`, in which `*` stands for anything. */
export function excluder(patterns: readonly string[] = []): (name: string) => boolean {
  const all = patterns.map((each) =>
    new RegExp(`^${each.replace(/^::/, "").split("*").map(RegExp.escape).join(".*")}$`)
  );
  return (name) => all.some((pattern) => pattern.test(name));
}

/** Whether `type` still lacks its arguments. A name that we could not read is taken for a template, since most are. */
function namesTemplate(all: Declarations, type: string, from?: string): boolean {
  if (/[<(]/.test(type)) return from === undefined && /<.*\bT\b/.test(type);
  const [found] = all.lookUp(type, from);
  if (!found) return from === undefined;
  return isTemplate(found) || "target" in found && namesTemplate(all, found.target, found.scope);
}

/** Throws {@linkcode LoadError} if the names do not say which class to check. */
export function planForms(
  all: Declarations,
  given: HeaderOptions,
  path: string,
  cwd: string,
  isFound: boolean = false,
): Plan {
  const classes = ownClasses(all, path, cwd);
  const adapter = (name: string): string | undefined =>
    all.declaredIn("ownbench", name).length > 0 ? `ownbench::${name}` : undefined;
  const type = given.type ?? given.observer ?? adapter("Pointer") ?? adapter("Observer") ??
    adapter("Owner") ??
    (classes.length === 1 ? fullName(classes[0]!) : `decltype(${given.make})`);
  for (const flag of ["type", "observer", "weak", "base"] as const) {
    const name = given[flag] && withoutArguments(given[flag]).replace(/.*::/, "");
    if (name && !all.mentions(new RegExp(`(?<![\\w"])${name}\\b`))) {
      throw new LoadError(
        `--${flag} ${given[flag]} is not a class template or a class; ${listed(classes)}`,
      );
    }
  }
  const lacksArguments = type !== "ownbench::Owner" && namesTemplate(all, type);
  if ((given.make || !lacksArguments) && (given.weak || given.base || given.observer)) {
    throw new LoadError(
      `${type} is not a class template, so --weak, --base and --observer do not apply to it`,
    );
  }
  // The header's own base, if the pointer counts through functions that take one.
  const counted = classes.find(({ scope, name }) =>
    [
      ...all.declaredIn(scope, "intrusive_ptr_add_ref"),
      ...all.declaredIn(fullName({ scope, name }), "intrusive_ptr_add_ref"),
    ]
      .some((each) =>
        each.is === "function" &&
        withoutArguments(each.parameters[0]?.type ?? "").replace(/.*::/, "") === name
      )
  );
  const base = given.base ?? adapter("Base") ?? (counted && fullName(counted));
  const weak = given.weak ?? adapter("Weak");
  const named: Named = {
    all,
    type: lacksArguments && given.make ? `decltype(${given.make})` : type,
    isTemplate: lacksArguments && !given.make,
    isObserver: !!given.observer || type === "ownbench::Observer",
    isPointer: type === "ownbench::Pointer" || !!(given.weak ?? given.base),
    isFound,
    isExcluded: excluder(given.exclude),
    classes: all.classesOf(type),
    base: base && qualified(base),
    weak: weak && `${qualified(weak)}<T>`,
    make: given.make ??
      (!isFound && all.declaredIn("ownbench", "make").length > 0
        ? "::ownbench::make()"
        : undefined),
    has: (name) => hasFunction(all, type, name),
    of: (argument) => type.includes("<") ? qualified(type) : `${qualified(type)}<${argument}>`,
  };
  const forms = Object.values(FORMS).map((form) => form.recognise(named));
  return {
    className: given.type ?? given.observer ??
      (named.classes[0] ? fullName(named.classes[0]) : type),
    named,
    choices: forms.flatMap(({ main }) => main),
    extras: forms.flatMap(({ extra = [] }) => extra),
  };
}

/** Decides which class of a header is checked, and asks each form whether the class has it. */
import { resolve } from "node:path";
import { LoadError } from "../../load_error.ts";
import type { HeaderOptions } from "../options.ts";
import {
  type Declarations,
  type Declared,
  fullName,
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

/** The names that the flags would give, if the header has only one class to check. */
function onlyCandidate(all: Declarations, classes: readonly Declared[]): HeaderOptions {
  const having = (...names: string[]): Declared[] =>
    classes.filter((each) =>
      isTemplate(each) && names.some((name) => hasFunction(all, fullName(each), name))
    );
  const pointers = having("operator->", "operator[]");
  const weak = having("lock").filter((each) => !pointers.includes(each));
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
  if (candidates.length !== 1 || weak.length > 1) {
    const named = candidates.length > 1 ? candidates : classes;
    throw new LoadError(
      `it does not define ownbench::Pointer, so name the pointer with --type; ${listed(named)}`,
    );
  }
  return { type: fullName(candidates[0]!), weak: pointers[0] && weak[0] && fullName(weak[0]) };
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
): Plan {
  const classes = ownClasses(all, path, cwd);
  const adapter = (name: string): string | undefined =>
    all.declaredIn("ownbench", name).length > 0 ? `ownbench::${name}` : undefined;
  const said = given.type ?? given.observer ?? adapter("Pointer") ?? adapter("Observer") ??
    adapter("Owner");
  const found = said || (given.make && classes.length !== 1) ? {} : onlyCandidate(all, classes);
  const type = said ?? found.type ?? `decltype(${given.make})`;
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
  const weak = given.weak ?? found.weak ?? adapter("Weak");
  const named: Named = {
    all,
    type: lacksArguments && given.make ? `decltype(${given.make})` : type,
    isTemplate: lacksArguments && !given.make,
    isObserver: !!given.observer || type === "ownbench::Observer",
    classes: all.classesOf(type),
    base: base && qualified(base),
    weak: weak && `${qualified(weak)}<T>`,
    make: given.make ?? (adapter("make") && "::ownbench::make()"),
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

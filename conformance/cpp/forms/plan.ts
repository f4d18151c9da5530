/** Decides which class of a header is checked, and asks each form whether the class has it. */
import { LoadError } from "../../loading/load_error.ts";
import { BASE_FUNCTION } from "../guesses.ts";
import { excluder } from "../../loading/names.ts";
import type { HeaderOptions } from "../options.ts";
import {
  handleNamed,
  hasFunction,
  hasFunctionThat,
  isTemplate,
  listed,
  ownClasses,
} from "../read/classes.ts";
import { type Declarations, fullName } from "../read/declarations.ts";
import { withoutArguments } from "../read/names.ts";
import type { Form, Named } from "./form.ts";
import { instancesOf } from "./instances.ts";
import { FORMS } from "./mod.ts";

export interface Plan {
  /** The qualified name of the class itself. */
  className: string;
  named: Named;
  /** The first of these that works is the main form: as a pointer, or failing that as any class. */
  pointers: Form[];
  classes: Form[];
  /** Forms that the class seems to have as well. */
  extras: Form[];
}

const qualified = (name: string): string => `::${name.replace(/^::/, "")}`;

/** Whether `type` still lacks its arguments. A name that we could not read is taken for a template, since most are. */
function namesTemplate(all: Declarations, type: string, from?: string): boolean {
  if (/[<(]/.test(type)) return from === undefined && /<.*\bT\b/.test(type);
  const [found] = all.lookUp(type, from);
  if (!found) return from === undefined;
  // C gives a struct its own name as an alias.
  const isAlias = "target" in found && all.lookUp(found.target, found.scope)[0] !== found;
  return isTemplate(found) || isAlias && namesTemplate(all, found.target, found.scope);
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
  const lacksArguments = type !== "ownbench::Owner" && namesTemplate(all, type) &&
    !handleNamed(all, type);
  if ((given.make || !lacksArguments) && (given.weak || given.base || given.observer)) {
    throw new LoadError(
      `${type} is not a class template, so --weak, --base and --observer do not apply to it`,
    );
  }
  // The header's own base, if the pointer counts through functions that take one.
  const { name: addRef } = BASE_FUNCTION;
  const counted = classes.find(({ scope, name }) =>
    [...all.declaredIn(scope, addRef), ...all.declaredIn(fullName({ scope, name }), addRef)]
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
    hasOneThat: (id) => hasFunctionThat(all, type, id),
    of: (argument) => type.includes("<") ? qualified(type) : `${qualified(type)}<${argument}>`,
  };
  // A class inside a template needs that template's arguments.
  const outer = type.split("::").map((_, depth, parts) => parts.slice(0, depth).join("::"))
    .find((name) => !type.includes("<") && all.classesOf(name)[0]?.template);
  if (outer) {
    const of = (argument: string): string => `${qualified(outer)}<${argument}>`;
    const [instance] = instancesOf({ ...named, type: outer, classes: all.classesOf(outer), of });
    named.type = instance + type.slice(outer.length);
    named.of = (argument) => `${named.type}<${argument}>`;
  }
  const forms = Object.values(FORMS).map((form) => ({ ...form, ...form.recognise(named) }));
  return {
    className: given.type ?? given.observer ??
      (named.classes[0] ? fullName(named.classes[0]) : type),
    named,
    pointers: forms.flatMap(({ main, isForAnyClass }) => isForAnyClass ? [] : main),
    classes: forms.flatMap(({ main, isForAnyClass }) => isForAnyClass ? main : []),
    extras: forms.flatMap(({ extra = [] }) => extra),
  };
}

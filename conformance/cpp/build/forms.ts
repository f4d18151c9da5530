/** Decides which class of a header is checked, and in which forms. */
import { resolve } from "node:path";
import { LoadError } from "../../validate.ts";
import type { HeaderOptions } from "../options.ts";
import { type Declaration, type Declarations, lookUp, withBases } from "./declarations.ts";

/** One way to use a class. Each has a driver of its own. */
export interface Form {
  name: "object" | "array" | "deleter" | "observer" | "class";
  /** As C++ spells them, with `T` for the class of the object. */
  type: string;
  weak?: string;
  base?: string;
  /** For any class: the expression that makes one, and whether the adapter has a `use`. */
  make?: string;
  uses?: boolean;
  /** Whether an object needs a `clone()` and a `Clone()`. */
  clones?: boolean;
  /** The public member functions of the class, as far as they are known. */
  members: string[];
}

export interface Plan {
  /** The first of these that works is the main form. */
  choices: Form[];
  /** Forms that the class seems to have as well. */
  extras: Form[];
  /** The name of the class itself, and the public members of its weak pointer. */
  className: string;
  weakMembers: string[];
  /** Whether its members could be read. */
  isRead: boolean;
  /** Whether it says that its second parameter is a deleter. */
  namesDeleter: boolean;
}

const qualified = (name: string): string => `::${name.replace(/^::/, "")}`;

function membersOf(all: Declarations, declaration: Declaration | undefined): string[] {
  return [...new Set(withBases(all, declaration).flatMap(({ members }) => [...members]))];
}

/** The classes of the header itself, or if it only includes others, theirs. */
function ownClasses(all: Declarations, path: string, cwd: string): Declaration[] {
  const outer = [...all.classes.values()].filter(({ name, file, target, parameters }) =>
    all.ownFiles.has(file) && !all.classes.has(name.replace(/(::)?\w+$/, "")) &&
    (!target || parameters) &&
    !/(^|::)(ownbench|details?|impl|internal|std)::/.test(name)
  );
  const own = outer.filter(({ file }) => resolve(cwd, file) === path);
  return own.length > 0 ? own : outer;
}

/** A name that we could not read is taken for a template, since most are. */
function isClassTemplate(all: Declarations, declaration: Declaration | undefined): boolean {
  if (!declaration || declaration.parameters) return true;
  const { target, name } = declaration;
  const same = target && !target.includes("<") ? lookUp(all, target, name) : undefined;
  return !!same?.parameters;
}

function listed(classes: readonly Declaration[]): string {
  if (classes.length === 0) return "it declares no class";
  const noun = classes.every(({ parameters }) => parameters) ? "class templates" : "classes";
  return `its ${noun} are ${classes.map(({ name }) => name).join(", ")}`;
}

/** The names that the flags would give, if the header has only one class to check. */
function onlyCandidate(all: Declarations, classes: readonly Declaration[]): HeaderOptions {
  const has = (each: Declaration, ...names: string[]): boolean =>
    membersOf(all, each).some((name) => names.includes(name));
  const pointers = classes.filter((each) =>
    each.parameters && has(each, "operator->", "operator[]")
  );
  const weak = classes.filter((each) =>
    each.parameters && !pointers.includes(each) && has(each, "lock")
  );
  // Beside a pointer, a class is its control block or its base unless it owns something by itself.
  const isPart = ({ name, text, members }: Declaration): boolean =>
    / virtual /.test(text) || !members.has("~") ||
    classes.some((other) =>
      other.name !== name && other.text.includes(` ${name.replace(/.*::/, "")} `)
    );
  const isPlain = ({ name, text, publicBases }: Declaration): boolean =>
    publicBases.some((base) => /error|exception/i.test(base)) ||
    (text.startsWith("struct") && !text.includes(`${name.replace(/.*::/, "")} (`));
  const candidates = classes.filter((each) =>
    pointers.length > 0
      ? pointers.includes(each) || (!isPart(each) && !weak.includes(each))
      : classes.length === 1 || each.parameters || !isPlain(each)
  );
  if (candidates.length !== 1 || weak.length > 1) {
    const named = candidates.length > 1 ? candidates : classes;
    throw new LoadError(
      `it does not define ownbench::Pointer, so name the pointer with --type; ${listed(named)}`,
    );
  }
  return { type: candidates[0]!.name, weak: pointers.length > 0 ? weak[0]?.name : undefined };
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
    all.classes.has(`ownbench::${name}`) ? `ownbench::${name}` : undefined;
  const named = given.type ?? given.observer ?? adapter("Pointer") ?? adapter("Observer") ??
    adapter("Owner");
  const found = named || (given.make && classes.length !== 1) ? {} : onlyCandidate(all, classes);
  const type = named ?? found.type ?? `decltype(${given.make})`;
  const weak = given.weak ?? found.weak ?? adapter("Weak");
  for (const flag of ["type", "observer", "weak", "base"] as const) {
    const name = given[flag]?.replace(/<.*/, "").replace(/.*::/, "");
    if (name && !all.words.has(name)) {
      throw new LoadError(
        `--${flag} ${given[flag]} is not a class template or a class; ${listed(classes)}`,
      );
    }
  }
  const declaration = lookUp(all, type);
  const family = withBases(all, declaration);
  const [own] = family;
  const members = membersOf(all, declaration).filter((name) => name !== "~");
  // The header's own base, if the pointer counts through functions that take one.
  const counted = all.ownText.match(/\bintrusive_ptr_add_ref\s*\(\s*(?:const\s+)?(\w+)/)?.[1];
  const base = given.base ?? adapter("Base") ??
    classes.find(({ name }) => name.replace(/.*::/, "") === counted)?.name;
  const plan = {
    className: given.type ?? given.observer ?? own?.name ?? type,
    weakMembers: weak ? membersOf(all, lookUp(all, weak)).filter((name) => name !== "~") : [],
    isRead: own !== undefined,
    extras: [],
    namesDeleter: false,
  };

  const isPattern = /<.*\bT\b/.test(type);
  const isTemplate = isPattern || (!/[<(]/.test(type) && isClassTemplate(all, declaration));
  if (given.make || type === "ownbench::Owner" || !isTemplate) {
    if (given.weak || given.base || given.observer) {
      throw new LoadError(
        `${type} is not a class template, so --weak, --base and --observer do not apply to it`,
      );
    }
    const make = given.make ??
      (all.others.has("ownbench::make") ? "::ownbench::make()" : undefined);
    const spelt = isTemplate && given.make ? `decltype(${make})` : type;
    return {
      ...plan,
      choices: [{
        name: "class",
        type: spelt,
        make,
        uses: all.others.has("ownbench::use"),
        members,
      }],
    };
  }

  const common = { base: base && qualified(base), members };
  const of = (argument: string): string =>
    isPattern ? qualified(type) : `${qualified(type)}<${argument}>`;
  if (given.observer || type === "ownbench::Observer") {
    return { ...plan, choices: [{ ...common, name: "observer", type: of("T") }] };
  }
  const main = { ...common, weak: weak && `${qualified(weak)}<T>`, clones: all.callsClone };
  const second = own?.parameters?.[1] ?? "";
  const takesMore = /^(class|typename)\b(?!\.)/.test(second);
  const isWhole = !isPattern && (!declaration?.target || /^[\w:]+<\w+>$/.test(declaration.target));
  const deleter: Form[] = takesMore && isWhole
    ? [{ ...common, name: "deleter", type: `${qualified(own!.name)}<T, Deleter>` }]
    : [];
  const namesDeleter = /delet|^\w+ _?(D|Dp|Del)\b/i.test(second);
  if (deleter.length > 0 && declaration === own && !all.withDefault.has(own!.name)) {
    return { ...plan, namesDeleter, choices: deleter };
  }
  const text = family.map(({ text }) => text).join();
  const hasArrayForm = isWhole &&
    /\w \[ \] [>,]|\b(remove_extent|is_(unbounded_)?array|sp_element)/.test(text);
  const indexes = members.includes("operator[]") || !own;
  const object: Form[] = indexes && own && !members.includes("operator->")
    ? []
    : [{ ...main, name: "object", type: of("T") }];
  const array: Form[] = indexes ? [{ ...main, name: "array", type: of("T") }] : [];
  const arrayForm: Form[] = hasArrayForm ? [{ ...common, name: "array", type: of("T[]") }] : [];
  return {
    ...plan,
    namesDeleter,
    choices: [...object, ...array, ...arrayForm],
    extras: [...arrayForm, ...deleter],
  };
}

/** Picks out the classes of a header that are worth checking. */
import { basename, resolve } from "node:path";
import { LoadError } from "../../loading/load_error.ts";
import { type GuessId, SIGNS, suggests } from "../guesses.ts";
import type { HeaderOptions } from "../options.ts";
import { PART_ENDING } from "../project/file_names.ts";
import {
  type Class,
  type Declarations,
  type Declared,
  fullName,
  type Method,
} from "./declarations.ts";
import { functionsOf, type Handle, handleOf, isEnder, pointeeOf } from "./functions.ts";
import { withoutArguments } from "./names.ts";

export const hasFunction = (all: Declarations, type: string, name: string): boolean =>
  all.interfaceOf(all.classesOf(type)).some((each) => each.name === name);

/** Whether the guess holds for one of the public functions of `type`. */
export const hasFunctionThat = (all: Declarations, type: string, id: GuessId): boolean =>
  all.interfaceOf(all.classesOf(type)).some(({ name }) => suggests(name, id));

/** Whether one of these constructors takes a raw pointer first. */
export const adoptsPointer = (all: Declarations, classes: readonly Class[]): boolean =>
  all.interfaceOf(classes).some((each) => {
    const type = each.is === "function" && !each.result && each.parameters[0]?.type;
    return type && (type.includes("*") || suggests(type, "rawPointer"));
  });

const stemOf = (path: string): string => basename(path).replace(/([-_](inl|impl))?\..*/, "");

/** The outer classes of the header itself and its `.inl`, or if it only includes others, theirs. */
export function ownClasses(all: Declarations, path: string, cwd: string): Declared[] {
  const outer = all.own().filter((each) =>
    all.isNamespace(each.scope) &&
    !each.scope.split("::").some((name) => suggests(name, "hiddenNamespace"))
  );
  const own = outer.filter((each) => {
    const file = resolve(cwd, all.placeOf(each).file);
    return file === path || PART_ENDING.test(file) && stemOf(file) === stemOf(path);
  });
  return [...Map.groupBy(own.length > 0 ? own : outer, fullName).values()].map(([first]) => first!);
}

export const isTemplate = (each: Declared): boolean => "template" in each && !!each.template;

export function listed(classes: readonly Declared[]): string {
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
  const isOnlyNumbers = owner.bases.length === 0 && fields.length > 0 &&
    fields.every(({ type }) =>
      /^(bool|float|double|\w*int\w*|long|short)$/.test(type) ||
      owner.template?.some(({ name }) => name === type)
    );
  const isDefaulted = members.some((each) =>
    each.is === "function" && each.marks.includes("default") &&
    (each.name[0] === "~" || isCopyOrMove(each))
  );
  return hasDestructor || isDefaulted && fields.some(({ type }) => /\bunique_ptr\s*</.test(type)) ||
    own.some((each) => isCopyOrMove(each) && each.isPublic) && !suggests(owner.name, "iterator") &&
      !isOnlyNumbers ||
    fields.some(({ type }) => type.includes("*")) &&
      all.mentions(SIGNS.allocatesMemory.code, [owner, ...all.definitionsOf(owner)]) ||
    own.some(({ isPublic, result }) => isPublic && result) && pointsIntoItself(all, owner);
}

/** Whether the class has a member that owns, and beside it an iterator or a raw pointer to the same type. */
function pointsIntoItself(all: Declarations, owner: Class): boolean {
  const fieldsOf = (each: Class): string[] =>
    all.membersOf(each).flatMap((member) =>
      member.is === "variable" && !member.isStatic
        ? member.type
        : member.is === "alias"
        ? member.target
        : []
    );
  const types = fieldsOf(owner);
  const nested = all.membersOf(owner).filter((each) => each.is === "class").flatMap(fieldsOf);
  const owning = types.filter((type) => SIGNS.ownsElements.code.test(type));
  const held = new Set(
    owning.flatMap((type) => [...type.match(/\w+/g)!, ...type.includes("string") ? ["char"] : []]),
  );
  return owning.length > 0 &&
    [...types, ...nested].some((type) =>
      /::\s*(const_)?iterator\b|\bstring_view\b/.test(type) ||
      [...type.matchAll(/(\w+)(?: const)? ?\*/g)].some(([, pointee]) =>
        held.has(pointee!) &&
        !owning.every((each) => each.includes("*") && !each.includes("unique_ptr"))
      )
    );
}

/** Set if `type` is an owner that a function ends, and not a destructor. */
export function handleNamed(all: Declarations, type: string): Handle | undefined {
  const name = pointeeOf(all, type)?.name ?? type.replace(/^::/, "");
  const classes = all.classesOf(`::${name}`).filter(({ isDefinition }) => isDefinition);
  const isHidden = classes.flatMap((each) => all.membersOf(each)).some(({ name, isPublic }) =>
    name[0] === "~" && !isPublic
  );
  const hasDestructor = classes.length > 0 && !isHidden && !hasEmptyDestructor(all, classes, "");
  return /^[\w:]+$/.test(name) ? handleOf(all, name, hasDestructor) : undefined;
}

/** The owners of that sort which a function or a member in the header ends. Each is named as that function names it. */
export function handlesIn(
  all: Declarations,
  isHere: (each: Declared) => boolean,
): { type: string; line: number }[] {
  const byFunction = all.ownFunctions(SIGNS.endsSomething.code).filter(isHere).flatMap((each) => {
    const { type = "" } = each.parameters[0] ?? {};
    const { name } = pointeeOf(all, type, each.scope) ?? {};
    if (!name || !functionsOf(all, name).some((it) => it.method === each && isEnder(it))) return [];
    const [alias] = all.lookUp(type, each.scope);
    const isPlain = alias && pointeeOf(all, `::${fullName(alias)}`)?.depth === 0;
    return {
      name,
      type: isPlain ? fullName(alias) : name,
      at: alias && isHere(alias) ? alias : each,
    };
  });
  const byMember = all.own().filter((each) => each.is === "class").filter((each) =>
    all.isNamespace(each.scope) && isHere(each) &&
    all.interfaceOf([each]).some(({ name }) => suggests(name, "endsOwner"))
  ).map((at) => ({ name: fullName(at), type: fullName(at), at }));
  return [...Map.groupBy([...byFunction, ...byMember], ({ name }) => name).values()]
    .map(([first]) => first!).filter(({ type }) => handleNamed(all, type))
    .map(({ type, at }) => ({ type, line: all.placeOf(at).line }));
}

/** Whether a user can neither make nor destroy one, and has to get it from another class. */
export function isOnlyChild(all: Declarations, owner: Class): boolean {
  const members = all.membersOf(owner).filter((each) => each.is === "function")
    .filter(({ marks }) => !marks.includes("delete") && !marks.includes("friend"));
  const constructors = members.filter(({ name, parameters: [first] }) =>
    name === owner.name && withoutArguments(first?.type ?? "") !== owner.name
  );
  const hasFactory = members.some(({ marks, result, isPublic }) =>
    isPublic && marks.includes("static") && result?.includes(owner.name)
  );
  const hasFriend = all.mentions(/\bfriend\b/, [owner]);
  const isShut = ({ access }: Method): boolean =>
    access === "private" || access === "protected" && hasFriend;
  return !hasFactory && (members.some((each) => each.name[0] === "~" && isShut(each)) ||
    constructors.length > 0 && constructors.every(isShut));
}

/** Whether no destructor of the class or its bases has a statement in it. `sources` is the code that it is linked with. */
export function hasEmptyDestructor(
  all: Declarations,
  classes: readonly Class[],
  sources: string,
): boolean {
  return classes.length > 0 && [...all.withBases(classes).keys()].every((owner) => {
    const found = all.membersOf(owner).filter((each) => each.is === "function").find(({ name }) =>
      name[0] === "~"
    );
    if (
      !found || found.marks.includes("default") ||
      owner.scope === "std" && suggests(owner.name, "exception")
    ) return true;
    if (found.piece.body) return !all.mentions(/\S/, [found]);
    const isEmpty = new RegExp(
      `::\\s*${found.name}\\s*\\(\\s*\\)[\\w\\s]*(=\\s*default|\\{\\s*\\})`,
    );
    return isEmpty.test(sources) || all.mentions(isEmpty);
  });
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
    hasFunction(all, fullName(each), "operator->") ||
    !hasFunctionThat(all, fullName(each), "isSized")
  );
  const weak = pointers.length === 0
    ? []
    : classes.filter((each) =>
      isTemplate(each) && !pointers.includes(each) &&
      hasFunctionThat(all, fullName(each), "locks") &&
      !hasFunctionThat(all, fullName(each), "unlocks")
    );
  const functionsOf = (each: Declared) =>
    each.is === "class" ? all.membersOf(each).filter((member) => member.is === "function") : [];
  // Beside a pointer, a class is its control block or its base unless it owns something by itself.
  const isPart = (each: Declared): boolean =>
    functionsOf(each).some(({ marks }) => marks.includes("virtual")) ||
    !hasFunction(all, fullName(each), `~${each.name}`) ||
    all.mentions(new RegExp(`\\b${each.name}\\b`), classes.filter((other) => other !== each));
  const isPlain = (each: Declared): boolean =>
    each.is === "class" && (each.bases.some(({ type }) => suggests(type, "exception")) ||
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
  const here = new Set(classes.map((each) => all.placeOf(each).file));
  const handles = handlesIn(all, (each) => {
    const { file } = all.placeOf(each);
    return here.has(file) || resolve(cwd, file) === path;
  }).map(({ type }) => ({ type }));
  if (handles.length > 0) {
    const names = handles.map(({ type }) => pointeeOf(all, type)?.name);
    const others = owning.filter((each) => !names.includes(fullName(each)));
    return [...others.map((each) => ({ type: fullName(each) })), ...handles];
  }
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

/** Finds the free functions that work on a struct or a class, and among them those that make and end one with no destructor. */
import { wordsOf } from "../../loading/names.ts";
import { suggests } from "../guesses.ts";
import { CPP_ENDING } from "../project/file_names.ts";
import { type Declarations, fullName, isStandard, type Method } from "./declarations.ts";
import { withoutArguments } from "./names.ts";

/** A struct or a class by its qualified name, and how many pointers or references lead to it. */
export interface Pointee {
  name: string;
  depth: number;
}

/** What `type` stands for, through any aliases. A struct of C may be declared by nothing but its mention. */
export function pointeeOf(
  all: Declarations,
  type: string,
  scope: string = "",
): Pointee | undefined {
  let depth = 0;
  for (let hops = 0; hops < 10 && !/[(<]/.test(type); hops++) {
    depth += type.match(/\*|&+/g)?.length ?? 0;
    const found = all.lookUp(type, scope);
    const declared = found.find(({ is }) => is === "class");
    if (declared) {
      return all.outline.isStandard(declared.piece.start) || declared.scope && isStandard(declared)
        ? undefined
        : { name: fullName(declared), depth };
    }
    const [alias] = found;
    if (alias && all.outline.isStandard(alias.piece.start)) return undefined;
    if (/\bstruct\b/.test(type)) return { name: withoutArguments(type), depth };
    if (alias?.is !== "alias") return undefined;
    ({ target: type, scope } = alias);
  }
  return undefined;
}

/** A free function, and how it uses the type. */
export interface FreeFunction {
  method: Method;
  /** Its name without the words that only name the type or the library, as `push` is for `vec_push`. */
  verb: string;
  /** The first parameter that takes one, and how. */
  takes?: { at: number; depth: number };
  /** Set if it returns one: by how many pointers. */
  returns?: number;
  /** Whether it may be the one that ends an owner with no destructor. */
  ends?: boolean;
  /** Whether it takes any other struct of the project. */
  takesAnother: boolean;
}

const bare = (name: string): string => name.replace(/.*::/, "");

function verbOf(name: string, types: readonly string[], prefix: string | undefined): string {
  const runs = types.map((each) => wordsOf(each).filter((word) => !/^[ts]$/.test(word)));
  const isOfType = (word: string): boolean =>
    runs.some((run) => run.includes(word) || word.length > 3 && run.join("").includes(word));
  const words = wordsOf(name);
  const rest = words.filter((word, at) => !isOfType(word) && !(at === 0 && word === prefix));
  const joined = runs.map((run) => run.join("")).find((run) => rest[0]?.startsWith(run));
  if (joined && words.length === 1) rest[0] = rest[0]!.slice(joined.length);
  return rest.join("_") || words.at(-1)!;
}

/** The public free functions beside the type `name` that take or return one. */
export const functionsOf = (all: Declarations, name: string): FreeFunction[] =>
  known.getOrInsertComputed(all, () => new Map()).getOrInsertComputed(
    name,
    () => findFunctions(all, name),
  );

const known = new WeakMap<Declarations, Map<string, FreeFunction[]>>();

function findFunctions(all: Declarations, name: string): FreeFunction[] {
  const scope = name.replace(/(::)?\w+$/, "");
  if (!all.isNamespace(scope)) return [];
  const names = [bare(name)];
  for (const each of names) {
    const aliases = all.aliasesOf({ scope, name: each }).map(({ name }) => name);
    names.push(...aliases.filter((alias) => !names.includes(alias)));
  }
  const declared = all.functionsIn(scope, new RegExp(`\\b(${names.join("|")})\\b`))
    .filter(({ name, template, marks }) =>
      !template && !/^_|__|^operator\b/.test(name) && !marks.includes("delete")
    )
    // A function that only a source file has is called by that file alone, and in the right order.
    .filter((each) => !CPP_ENDING.test(all.placeOf(each).file));
  // A function is often declared first, and defined later.
  const firsts = [
    ...Map.groupBy(
      declared,
      ({ name, parameters }) => `${name} ${parameters.map(({ type }) => withoutArguments(type))}`,
    ).values(),
  ].map(([first]) => first!);
  // A header that has the implementation in it too declares its interface first, and the rest is its own business.
  const isDeclared = ({ piece, marks }: Method): boolean =>
    !piece.body && !marks.includes("static");
  const hasInterface = firsts.some(isDeclared);
  const methods = firsts.filter((each) =>
    isDeclared(each) || /\b_*inline/.test(each.piece.text) || !hasInterface
  );
  const [prefix] = [...Map.groupBy(methods, ({ name }) => wordsOf(name)[0])]
    .find(([word, { length }]) =>
      length > Math.max(1, methods.length / 2) && !suggests(word!, "isVerb")
    ) ?? [];
  const depthOf = (type: string): number | undefined => {
    const pointee = pointeeOf(all, type, scope);
    return pointee?.name === name ? pointee.depth : undefined;
  };
  const found = methods.flatMap((method): FreeFunction | [] => {
    const depths = method.parameters.map(({ type }) => depthOf(type));
    const at = depths.findIndex((depth) => depth !== undefined);
    const returns = depthOf(method.result!);
    const takes = at < 0 ? undefined : { at, depth: depths[at]! };
    const takesAnother = method.parameters.some(({ type }) =>
      (pointeeOf(all, type, scope)?.name ?? name) !== name
    );
    return takes || returns !== undefined
      ? { method, verb: verbOf(method.name, names, prefix), takes, returns, takesAnother }
      : [];
  });
  const alone = found.filter(({ takes, method }) =>
    takes?.depth === 1 && method.parameters.length === 1
  );
  const put = alone.find(({ verb }) => suggests(verb, "putsShare"));
  const get = put &&
    alone.find(({ verb, returns }) => suggests(verb, "getsShare") && returns === 1);
  if (put) put.verb = "unref";
  if (get) get.verb = "ref";
  // One with a second parameter may well remove a key, so it counts only if there is no other.
  const enders = found.filter(({ takes, verb }) => takes?.at === 0 && suggests(verb, "endsOwner"));
  const most =
    enders.some(({ method, verb }) => method.parameters.length === 1 && !suggests(verb, "endsLast"))
      ? 1
      : 2;
  for (const each of enders) each.ends = each.method.parameters.length <= most;
  return found;
}

/** Whether it gives a new one: as its result, or through a pointer to a pointer. */
export const isMaker = ({ takes, returns, verb, method, takesAnother }: FreeFunction): boolean =>
  takes
    ? takes.depth === 2 && suggests(verb, "makesOwner")
    : returns! < 2 && !/\bconst\b|&/.test(method.result!) && !suggests(verb, "findsOne") &&
      (!takesAnother || suggests(verb, "makesOwner"));

export const isEnder = ({ ends }: FreeFunction): boolean => !!ends;

/** The functions that make a blank struct ready. Where one is called `init`, an `open` comes after that. */
export function startersAmong(functions: readonly FreeFunction[]): FreeFunction[] {
  const taking = functions.filter(({ takes }) => takes?.at === 0 && takes.depth === 1);
  const named = taking.filter(({ verb }) => suggests(verb, "initializes"));
  return named.length > 0 ? named : taking.filter(({ verb }) => suggests(verb, "makes"));
}

/** An owner that is ended by a function, and not by a destructor. */
export interface Handle {
  /** Whether the library allocates the struct too, so that a program has only a pointer to it. */
  isPointer: boolean;
}

/** Set if `name` is such an owner. `hasDestructor` says whether a user can call one that does something. */
export function handleOf(
  all: Declarations,
  name: string,
  hasDestructor: boolean,
): Handle | undefined {
  const classes = all.classesOf(`::${name}`);
  if (hasDestructor || classes[0]?.template) return undefined;
  const functions = functionsOf(all, name);
  const members = all.interfaceOf(classes).filter((each) => each.is === "function");
  const enders = members.filter(({ name, parameters }) =>
    parameters.length === 0 && suggests(name, "endsOwner")
  );
  const hasEnder = functions.some(isEnder);
  const freesStruct = functions.some((each) =>
    isEnder(each) && !suggests(each.verb, "onlyEmpties")
  );
  const makers = functions.filter(isMaker);
  const hasFactory = members.some(({ marks, result, name: called, scope }) =>
    marks.includes("static") && suggests(called, "makes") &&
    pointeeOf(all, result!, scope)?.depth === 1
  );
  const isStarted = !!classes[0]?.isDefinition && startersAmong(functions).length > 0;
  const givesPointer = hasFactory ||
    makers.some(({ returns, verb }) =>
      returns !== 0 && (!isStarted || suggests(verb, "makesOwner"))
    );
  if (
    givesPointer && (freesStruct ||
      enders.some(({ name }) => suggests(name, "freesItself") && !suggests(name, "endsLast")))
  ) {
    return { isPointer: true };
  }
  const hasPointer = classes.flatMap((each) => all.membersOf(each)).some((each) =>
    each.is === "variable" && each.type.includes("*")
  );
  const isEndedByHand = hasPointer && enders.some(({ name }) => suggests(name, "tearsDown"));
  const isMade = isStarted || makers.some(({ returns }) => returns === 0);
  return hasEnder && isMade || isEndedByHand ? { isPointer: false } : undefined;
}

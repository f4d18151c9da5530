/** Picks the classes that a class returns, and those of their functions that are worth calling. */
import { suggests } from "../guesses.ts";
import { hasEmptyDestructor, isOnlyChild } from "./classes.ts";
import type { Declarations, Method } from "./declarations.ts";
import { type FreeFunction, functionsOf, isEnder, isMaker, pointeeOf } from "./functions.ts";
import { isConstructor, isStatic } from "../api/members/overloads.ts";

/** Each operation takes time to compile, so a large family is cut down. */
const MOST = { depth: 3, classes: 8, functions: 110 };

/** A class that a member returns, with the functions that are worth calling on it. */
export interface Relative {
  name: string;
  members: Method[];
  free: FreeFunction[];
}

/** The free functions that can be called on an object which exists. */
export const takingOne = (all: Declarations, name: string): FreeFunction[] =>
  functionsOf(all, name).filter((each) =>
    each.takes && !isMaker(each) && (each.takes.depth < 2 || isEnder(each))
  );

/** Whether it is the plain function that a child's owner calls to end it. */
export const endsChild = (free: FreeFunction): boolean =>
  isEnder(free) && free.method.parameters.length === 1 && free.takes!.depth === 1 &&
  !suggests(free.verb, "onlyEmpties");

/** The higher, the likelier a function is to allocate or free. One that can only read a number is worth nothing. */
function worthOf(all: Declarations, method: Method, verb: string, isConst: boolean): number {
  const { result = "", parameters, scope } = method;
  const gives = /[*&]/.test(result) || !!pointeeOf(all, result, scope);
  if (isConst) return Number(gives);
  const changes = (["grows", "takesBack", "addsChild", "constructs"] as const).some((id) =>
    suggests(verb, id)
  );
  return 1 + Number(gives) + Number(parameters.some(({ type }) => /\*|string/.test(type))) +
    2 * Number(changes);
}

/** The classes that `methods` return, and those that theirs return in turn. */
export function relativesOf(
  all: Declarations,
  checked: string,
  methods: readonly Method[],
  isExcluded: (name: string) => boolean,
): Relative[] {
  const found = new Map<
    string,
    { worth: number; key: string; method: Method; free?: FreeFunction }[]
  >();
  for (let depth = 0; depth < MOST.depth; depth++) {
    const names = methods.flatMap(({ result = "", scope }) => {
      const { name, depth } = pointeeOf(all, result, scope) ?? {};
      const classes = name ? all.classesOf(`::${name}`).slice(0, 1) : [];
      // A value that owns something, and that anyone can make, has nothing more to do with its maker.
      const isIndependent = depth === 0 && classes[0] && !hasEmptyDestructor(all, classes, "") &&
        !isOnlyChild(all, classes[0]);
      return name && !isIndependent ? name : [];
    });
    methods = [];
    for (const name of names) {
      const classes = all.classesOf(`::${name}`).slice(0, 1);
      const isFit = !classes[0]?.template && classes[0]?.isPublic !== false &&
        !suggests(name.replace(/.*::/, ""), "iterator");
      if (
        name === checked || found.has(name) || !isFit || isExcluded(name) ||
        found.size === MOST.classes
      ) continue;
      const members = all.interfaceOf(classes).filter((each) => each.is === "function")
        .filter((each) => !isConstructor(each) && each.result && !isStatic(each) && !each.template);
      const functions = [
        ...members.map((method) => ({
          method,
          key: method.name,
          worth: worthOf(all, method, method.name, method.marks.includes("const")) *
            (method.scope === name ? 1 : 0.9),
        })),
        ...takingOne(all, name).filter((each) =>
          (!isEnder(each) || endsChild(each)) && !suggests(each.verb, "counts") &&
          each.takes!.at === 0 && each.takes!.depth === 1
        ).map((
          free,
        ) => ({
          free,
          method: free.method,
          key: free.method.name,
          worth: worthOf(
            all,
            free.method,
            free.verb,
            /\bconst\b/.test(free.method.parameters[0]!.type),
          ),
        })),
      ].filter(({ worth }) => worth > 0);
      // Overloads mostly do the same, so the later ones count for less.
      for (const same of Map.groupBy(functions, ({ key }) => key).values()) {
        same.forEach((each, nth) => each.worth /= 1 + nth);
      }
      if (functions.length === 0) continue;
      found.set(name, functions);
      methods = [...methods, ...functions.map(({ method }) => method)];
    }
  }
  // Each class gets its best function first, and then its second best.
  const ranked = [...found.values()].flatMap((functions) =>
    functions.toSorted((a, b) => b.worth - a.worth).map((each, rank) => ({
      each,
      score: each.worth / (8 + rank),
    }))
  ).sort((a, b) => b.score - a.score);
  const kept = new Set(ranked.slice(0, MOST.functions).map(({ each }) => each));
  return [...found].map(([name, functions]) => ({
    name,
    members: functions.filter((each) => kept.has(each) && !each.free).map(({ method }) => method),
    free: functions.flatMap((each) => kept.has(each) && each.free || []),
  }));
}

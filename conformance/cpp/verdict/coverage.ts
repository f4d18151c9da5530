/**
 * Counts the places in a class's code that release something, and those of them that ran.
 *
 * A place is a line that calls `free`, `delete`, `close`, `fclose` or `munmap`, or a function of the
 * project's that is named for doing just that. We find the calls in the driver's disassembly. The
 * driver has noted the return addresses beneath which something really was released, so `free(NULL)`
 * reaches nothing.
 */
import { isAbsolute, relative, resolve } from "node:path";
import { runTool } from "../../../sandbox/children.ts";
import type { Members } from "../api/members/common.ts";
import type { DriverBuild } from "../driver/build.ts";
import { IN_STANDARD_LIBRARY, isUsers, linesAt } from "../driver/stacks.ts";
import { releasesFileOf } from "../driver/wrapped.ts";
import type { Named } from "../forms/form.ts";
import { SIGNS, suggests } from "../guesses.ts";
import { textOf } from "../project/database.ts";
import { type Class, type Declarations, type Declared, fullName } from "../read/declarations.ts";
import { ownsSomething } from "../read/classes.ts";
import { pathOf } from "../read/names.ts";

export interface Coverage {
  reached: number;
  total: number;
  /** As `file:line`. */
  missed: string[];
}

/** The class's code starts at the members of `classes` and at `functions`. It goes on to all that those call, except the members of `others`. */
export interface ClassCode {
  classes: string[];
  functions: string[];
  others: string[];
}

/** The classes that the data members of `owners` hold, also in a container or a smart pointer, and those that these hold. */
function partsOf(all: Declarations, owners: readonly Class[]): Declared[] {
  const found = new Set<Declared>(owners);
  for (const each of found) {
    const types = each.is === "alias" ? [each.target] : each.is === "class"
      ? [
        ...each.bases,
        ...all.membersOf(each).filter((member) => member.is === "variable")
          .filter(({ isStatic }) => !isStatic),
      ].map(({ type }) => type)
      : [];
    const scope = each.is === "class" ? fullName(each) : each.scope;
    // What a raw pointer or a reference leads to may be only borrowed.
    for (const name of types.flatMap((type) => type.match(/[\w:]+(?![\w:]| ?[*&])/g) ?? [])) {
      for (const part of name.startsWith("std::") ? [] : all.lookUp(name, scope)) found.add(part);
    }
  }
  return [...found];
}

/** With `isOfProject`, a part that owns something has a verdict of its own. */
export function codeOf(
  { all, classes }: Named,
  members: Members | undefined,
  isOfProject: boolean,
): ClassCode {
  const children = members?.code?.classes.flatMap((name) => all.classesOf(`::${name}`)) ?? [];
  const family = [...all.withBases([...classes, ...children]).keys()];
  const parts = partsOf(all, family).filter((each) =>
    each.is === "class" && (!isOfProject || family.includes(each) || !each.isPublic ||
      each.isDefinition && !ownsSomething(all, each))
  );
  // A class of a namespace such as `detail` is checked only as a part of another.
  const others = all.outsideStandard.flatMap(({ scope, piece: { text, body } }) => {
    const isHidden = scope.split("::").some((name) => suggests(name, "hiddenNamespace"));
    return body && !isHidden && withoutTemplate(text).match(/^(?:class|struct)\s+(\w+)/)?.[1] || [];
  });
  return {
    classes: family.map(({ name }) => name),
    functions: members?.code?.functions ?? [],
    others: [...new Set(others).difference(new Set(parts.map(({ name }) => name)))],
  };
}

const withoutTemplate = (text: string): string =>
  text.replace(/^template\s*<[^]*?>\s*(?=class|struct)/, "");

interface Routine {
  /** Its namespaces and classes, and last its own name. */
  path: string[];
  /** Each call, with the address that it returns to. One through a pointer has no target. */
  calls: { target?: string; returnsTo: number }[];
  /** Set for the destructor that the compiler writes for `delete` on a base. */
  isDeleting: boolean;
  /** Whether it writes to memory that is not its own stack, as one does that puts a block on a free list. */
  stores?: boolean;
}

const RELEASE = /^(__wrap_(free|_Zd\w+)|f?close|munmap)$/;

/** The functions of a disassembly, by their symbols. `names` gives each symbol demangled. */
export function routinesIn(
  disassembly: string,
  nameOf: (symbols: string[]) => string[],
): Map<string, Routine> {
  const routines = new Map<string, Routine>();
  let routine!: Routine;
  const found = disassembly.matchAll(
    /^[\da-f]+ <(.*)>:$|\t(?:callq?|blr?)\s+(?:[\da-f]+ <(?!__a(?!san_report_store)|__u|__sanitizer)([^>@+]*).*|[*x].*)\n *([\da-f]+):/gm,
  );
  for (const [, symbol, target, next] of found) {
    if (symbol) {
      routines.set(symbol, routine = { path: [], calls: [], isDeleting: /D0Ev$/.test(symbol) });
    } else if (target?.startsWith("__asan_report_store")) routine.stores = true;
    else routine.calls.push({ target, returnsTo: parseInt(next!, 16) });
  }
  const names = nameOf([...routines.keys()]);
  [...routines.values()].forEach((each, index) => each.path = pathOf(names[index]!));
  return routines;
}

/** The calls of the class's code that release, and those through a pointer, which may. */
export function candidatesIn(
  routines: ReadonlyMap<string, Routine>,
  code: ClassCode,
): { returnsTo: number; isSure: boolean; mayBeCleanup: boolean }[] {
  const [classes, functions, others] = [code.classes, code.functions, code.others].map((each) =>
    new Set(each)
  );
  const isOwn = ({ path }: Routine): boolean =>
    path.slice(0, -1).some((each) => classes!.has(each)) || functions!.has(path.at(-1)!);
  const isOthers = (routine: Routine): boolean =>
    !isOwn(routine) && routine.path.slice(0, -1).some((each) => others!.has(each));
  const isWrapper = (symbol: string = "", depth: number = 0): boolean => {
    const { path = [], calls = [], stores } = routines.get(symbol) ?? {};
    return depth < 3 && !stores && calls.length > 0 && calls.length <= 2 &&
      suggests(path.at(-1)!, "onlyFrees") &&
      calls.every(({ target }) => !target || RELEASE.test(target) || isWrapper(target, depth + 1));
  };
  const reached = new Set(routines.values().filter(isOwn));
  const byClass = Map.groupBy(routines.values(), ({ path }) => path.slice(0, -1).join());
  for (const { calls, path } of reached) {
    // The virtual functions of a class that it constructs are called through pointers.
    const isConstructor = path.at(-1) === path.at(-2) && !suggests(path[0]!, "standardNamespace");
    for (const each of isConstructor ? byClass.get(path.slice(0, -1).join())! : []) {
      reached.add(each);
    }
    for (const { target } of calls) {
      const callee = routines.get(target!);
      if (callee && !isOthers(callee) && !RELEASE.test(target!) && !isWrapper(target)) {
        reached.add(callee);
      }
    }
  }
  return [...reached].filter((each) => !each.isDeleting).flatMap(({ calls }) =>
    calls.flatMap(({ target, returnsTo }) =>
      !target || RELEASE.test(target) || isWrapper(target)
        ? { returnsTo, isSure: !!target, mayBeCleanup: !!target?.startsWith("__wrap__Zd") }
        : []
    )
  );
}

const hex = (returnsTo: number): string => `0x${(returnsTo - 1).toString(16)}`;
const releasesOf = (binary: string): number[] =>
  textOf(releasesFileOf(binary)).split("\n").filter(Boolean).map(Number);

/** `uncalled` are the lines that seem to release in members which were never called. Without binutils, there is no count. */
export async function coverageOf(
  code: ClassCode,
  { drivers, callers }: { drivers: readonly DriverBuild[]; callers: readonly DriverBuild[] },
  uncalled: readonly string[],
): Promise<Coverage | undefined> {
  const { binary, confinement: { cwd } } = drivers[0]!;
  const [disassembly, ...symbols] = await Promise.all([
    runTool("objdump", ["-d", "--no-show-raw-insn", "-j", ".text", binary]),
    runTool("nm", ["-p", binary]),
    runTool("nm", ["-p", "-C", binary]),
  ]);
  if (!disassembly?.ok || !symbols.every(Boolean)) return undefined;
  const [plain, demangled] = symbols.map((each) =>
    each!.stdout.split("\n").map((line) => line.replace(/^[\da-f ]* \w /, ""))
  );
  const names = new Map(plain!.map((symbol, index) => [symbol, demangled![index]!]));
  const candidates = candidatesIn(
    routinesIn(disassembly.stdout, (all) => all.map((each) => names.get(each) ?? each)),
    code,
  );
  const ran = new Set(releasesOf(binary));
  const lines = linesAt(binary, candidates.map(({ returnsTo }) => hex(returnsTo)));
  const sources = new Map<string, string[]>();
  const textAt = (place: string): string => {
    const [, file, line] = place.match(/^(.*):(\d+)$/)!;
    return sources.getOrInsertComputed(file!, () => textOf(file!).split("\n"))[Number(line) - 1] ??
      "";
  };
  const places = new Map<string, boolean>();
  for (const [index, { returnsTo, isSure, mayBeCleanup }] of candidates.entries()) {
    const place = lines[index];
    if (!place || !isUsers(place, binary) || IN_STANDARD_LIBRARY.test(place)) continue;
    // The compiler calls `operator delete` by itself if the constructor in a `new` throws.
    const isWritten = isSure && !mayBeCleanup || SIGNS.releases.code.test(textAt(place));
    if (isWritten) places.set(place, places.get(place) || ran.has(returnsTo));
  }
  for (const each of uncalled) places.getOrInsert(resolve(cwd, each), false);
  for (const other of new Set([...drivers, ...callers].map((each) => each.binary))) {
    if (other === binary || places.values().every(Boolean)) continue;
    for (const place of linesAt(other, releasesOf(other).map(hex))) {
      if (places.has(place!)) places.set(place!, true);
    }
  }
  const missed = [...places.keys()].filter((place) => !places.get(place))
    .map((place) =>
      relative(cwd, place).startsWith("..") || !isAbsolute(place) ? place : relative(cwd, place)
    )
    .sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  return { reached: places.size - missed.length, total: places.size, missed };
}

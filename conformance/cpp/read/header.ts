/** Reads a header with the user's preprocessor, and lists the classes in it that are to be checked. */
import { statSync } from "node:fs";
import { resolve } from "node:path";
import { LoadError } from "../../loading/load_error.ts";
import type { Inputs } from "../build/cache.ts";
import {
  assertFlags,
  compile,
  type Compiler,
  DoesNotCompile,
  forChecking,
} from "../build/compiler.ts";
import { requireToolchain } from "../build/diagnose.ts";
import { flagsFor, type Header } from "../build/header.ts";
import { MOST_HEADER_MB, PastLimit } from "../limits.ts";
import type { HeaderOptions } from "../options.ts";
import { relativesOf } from "./relatives.ts";
import { candidatesIn, handlesIn, isNamed, isOnlyChild, ownsSomething } from "./classes.ts";
import { Declarations, type Declared, fullName } from "./declarations.ts";
import { pointeeOf } from "./functions.ts";
import { startParser } from "./syntax.ts";

export interface Reading {
  /** With all the user's flags. */
  compiler: Compiler;
  header: Header;
  all: Declarations;
  inputs: Inputs;
}

/** A class to check, as the flags would name it. With a `problem` it cannot be checked. */
export interface FoundClass {
  type: string;
  weak?: string;
  /** Where it is declared. The file may be a part of the header. */
  file?: string;
  line: number;
  /** Set if it is not public, so that it runs only as a part of another class. */
  isHidden?: true;
  problem?: string;
  /** The classes that its members return, and whether it can itself be had only in that way. */
  children?: string[];
  isOnlyChild?: boolean;
}

/** Leaves out the classes that are checked through the class that makes them. */
export function withoutChildren<T extends Partial<FoundClass>>(found: readonly T[]): T[] {
  const returned = new Set(
    found.flatMap(({ children = [], isOnlyChild }) => isOnlyChild ? [] : children),
  );
  return found.filter(({ type, isOnlyChild }) => !isOnlyChild || !returned.has(type!));
}

function familyOf(all: Declarations, type: string): Pick<FoundClass, "children" | "isOnlyChild"> {
  const classes = all.classesOf(type).slice(0, 1);
  const functions = all.interfaceOf(classes).filter((each) => each.is === "function");
  const children = relativesOf(all, type, functions, () => false).map(({ name }) => name);
  // The header may only declare a class that it returns.
  const declared = functions.flatMap(({ result = "", scope }) =>
    pointeeOf(all, result, scope)?.name ?? []
  );
  return {
    children: [...new Set([...children, ...declared])],
    isOnlyChild: !!classes[0] && isOnlyChild(all, classes[0]),
  };
}

function requireSmall(path: string): void {
  if (statSync(path).size > MOST_HEADER_MB * 2 ** 20) {
    throw new PastLimit(`it is larger than the limit of ${MOST_HEADER_MB} MB`);
  }
}

/** Preprocesses and parses a header, and those that come after it. */
export async function readHeader(
  compiler: Compiler,
  { path, after, isC }: Pick<Header, "path" | "after" | "isC">,
): Promise<Reading> {
  requireSmall(path);
  const files = [
    ...assertFlags(compiler),
    ...flagsFor({ path, after, isC }),
    "-x",
    "c++",
    "/dev/null",
  ];
  const [{ ok, stdout, stderr, isCutShort }] = await Promise.all([
    compile(forChecking(compiler), ["-E", "-dD"], files),
    startParser(),
  ]);
  if (isCutShort) throw new PastLimit(stderr.replace("error: ", ""));
  if (!ok) {
    if (!stderr.includes(path)) await requireToolchain(compiler, "address,undefined");
    throw new DoesNotCompile(stderr);
  }
  const all = new Declarations(stdout);
  const definesNew = all.declaredIn("", "operator new").some((each) =>
    each.is === "function" && each.piece.body && each.parameters.length === 1
  );
  const definesMain = all.declaredIn("", "main").some(({ is }) => is === "function");
  const macros = [
    ...all.outline.macros,
    ...compiler.flags.includes("-include") && /^#define NDEBUG\b/m.test(stdout) ? ["NDEBUG"] : [],
  ];
  const read = all.outline.files.map((file) => resolve(compiler.cwd, file)).filter((file) =>
    !file.startsWith(compiler.includes) && file !== "/dev/null"
  );
  return {
    compiler,
    all,
    header: { path, after, isC, macros, definesMain, definesNew, libraries: [] },
    inputs: { headers: read, folders: compiler.searched, others: [] },
  };
}

/** Every class that owns something in the header itself, or in its `parts`, nested ones too. */
export function owningClassesOf(
  { all, header: { path }, compiler: { cwd } }: Reading,
  parts: readonly string[] = [path],
): FoundClass[] {
  const fileOf = (each: Declared): string => resolve(cwd, all.placeOf(each).file);
  const classes = all.own().filter((each) => each.is === "class")
    .filter((each) =>
      parts.includes(fileOf(each)) && !/^ownbench\b/.test(each.scope) &&
      ownsSomething(all, each)
    );
  let pointers: HeaderOptions[] = [];
  try {
    pointers = candidatesIn(all, path, cwd).filter(({ weak }) => weak);
  } catch (error) {
    if (!(error instanceof LoadError)) throw error;
  }
  const isHidden = (name: string): boolean =>
    !all.isNamespace(name) &&
    (all.lookUp(`::${name}`).some(({ isPublic }) => !isPublic) ||
      isHidden(name.replace(/(::)?\w+$/, "")));
  // A weak pointer is checked with its owner.
  const handles = handlesIn(all, (each) => parts.includes(fileOf(each)));
  const owners = [...Map.groupBy(classes, fullName)].filter(([type]) =>
    !pointers.some(({ weak }) => weak === type) &&
    !handles.some((each) => pointeeOf(all, each.type)?.name === type)
  ).map(([type, [first]]) => ({
    ...familyOf(all, type),
    type,
    weak: pointers.find((each) => each.type === type)?.weak,
    line: all.placeOf(first!).line,
    file: fileOf(first!),
    isHidden: isHidden(type) || undefined,
  }));
  return [...owners, ...handles];
}

/** The class that the flags or an adapter name, as one entry with no name, or else those that the header offers. */
export async function classesOfHeader(
  reading: Reading,
  flags: HeaderOptions,
): Promise<Partial<FoundClass>[]> {
  const { all, header, compiler } = reading;
  if (isNamed(all, flags)) return [{}];
  try {
    const outer = withoutChildren(
      candidatesIn(all, header.path, compiler.cwd).map((each) => ({
        ...each,
        ...familyOf(all, each.type!),
      })),
    );
    if (outer.length === 1) return outer;
    const nested = owningClassesOf(reading).filter(({ type, isHidden }) =>
      !isHidden && outer.some((each) => type.startsWith(`${each.type}::`))
    );
    return withoutChildren([
      ...outer.map((each) => ({
        ...each,
        line: all.lookUp(each.type!).map((first) => all.placeOf(first).line)[0] ?? 1,
      })),
      ...nested,
    ]);
  } catch (error) {
    // A mistake in the header may be what hid its class.
    const { ok, stderr } = await compile(compiler, ["-fsyntax-only"], [
      ...assertFlags(compiler),
      ...flagsFor(header),
      "-x",
      "c++",
      "/dev/null",
    ]);
    throw ok ? error : new DoesNotCompile(stderr);
  }
}

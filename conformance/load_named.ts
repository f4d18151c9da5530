import { statSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { builtInTarget, designs, loadBuiltIn, peers, variants } from "../impls/registry.ts";
import { check, type CheckOptions } from "./check.ts";
import { type KnownFailure, knownFor, markKnown } from "./known_failures.ts";
import { unknownChoice } from "./nearest.ts";
import type { Verdict } from "./outcome.ts";
import { ChildExecutor } from "./child_executor.ts";
import { shapeOf } from "./shape.ts";
import type { LoadedImplementation, Role } from "./loaded_implementation.ts";
import { ContractError, validate } from "./validate.ts";
import { buildDriver } from "../sandbox/cpp/build_driver.ts";
import { BuildError, findCompiler } from "../sandbox/cpp/compiler.ts";
import { type Header, HEADER_ENDING, type PointerNames } from "../sandbox/cpp/header.ts";
import { CPP_DESIGNS, writeCppAdapter } from "../impls/cpp/registry.ts";
import { inPairs } from "../sandbox/children.ts";
import { Crash } from "../sandbox/sandbox.ts";
import { UsageError } from "../sandbox/usage_error.ts";

export const BUILT_IN_NAMES: string[] = Object.keys({
  ...designs,
  ...peers,
  ...variants,
  ...CPP_DESIGNS,
});

/** What the user named, and what came of it. */
export type LoadResult =
  & { argument: string; path?: string }
  & ({ implementation: LoadedImplementation } | { error: string; fileName: string });

export interface LoadOptions extends PointerNames {
  /** A temporary folder, for what has to be built. */
  scratch: string;
  /** The folder that paths start from. */
  cwd: string;
  /** Permission flags for a plug-in's process. */
  grants: readonly string[];
  timeScale: number;
  includeFlags?: Header["includeFlags"];
}

export function pathOf(argument: string, cwd: string): string {
  return argument.startsWith("file:") ? fileURLToPath(argument) : resolve(cwd, argument);
}

function modulePath(argument: string, cwd: string): string {
  const path = pathOf(argument, cwd);
  const found = statSync(path, { throwIfNoEntry: false });
  if (found?.isFile()) return path;
  if (!/[./\\]/.test(argument)) {
    throw new UsageError(
      `${unknownChoice("design", argument, BUILT_IN_NAMES)}, or give the path of a module`,
    );
  }
  const cause = found ? "it is a folder" : `there is no such file as ${path}`;
  throw new UsageError(
    `cannot load ${argument}: ${cause}; give a module or one of ${BUILT_IN_NAMES.join(", ")}`,
  );
}

async function builtIn(name: string, options: LoadOptions): Promise<LoadResult> {
  if (Object.hasOwn(CPP_DESIGNS, name)) {
    const header = await writeCppAdapter(name, options.scratch);
    return await loadInChild(
      { argument: name },
      name,
      "native",
      () => cppTarget(name, header, options),
      options,
    );
  }
  const target = builtInTarget(name);
  const implementation: LoadedImplementation = {
    profile: validate(shapeOf(await loadBuiltIn(name))),
    role: name in designs ? "design" : name in peers ? "peer" : "variant",
    target,
    grants: [],
    importLine: `const impl = await (await import("${target.url}")).loadBuiltIn("${name}");`,
  };
  return { argument: name, implementation };
}

type Prepared = Pick<LoadedImplementation, "target" | "grants" | "header">;

async function cppTarget(
  name: string,
  header: Header,
  { cwd, scratch }: LoadOptions,
): Promise<Prepared> {
  const build = await buildDriver(await findCompiler(cwd), header, scratch);
  // The child runs the driver. That is native code, so narrower rights would protect nothing.
  const url = pathToFileURL(join(build.folder, "driver")).href;
  return {
    header,
    target: { url, cpp: { name, build } },
    grants: ["--allow-run", "--allow-write"],
  };
}

/** Loads an implementation in a child process, since its code may do anything, and validates it. */
async function loadInChild(
  named: { argument: string; path?: string },
  fileName: string,
  role: Role,
  prepare: () => Prepared | Promise<Prepared>,
  { timeScale }: LoadOptions,
): Promise<LoadResult> {
  try {
    const prepared = await prepare();
    await using child = new ChildExecutor(prepared, timeScale);
    const profile = validate(await child.load());
    const importLine = `import impl from ${JSON.stringify(prepared.target.url)};`;
    return { ...named, implementation: { ...prepared, profile, role, importLine } };
  } catch (error) {
    if (error instanceof BuildError) return { ...named, fileName, error: error.message };
    if (error instanceof Crash) {
      return { ...named, fileName, error: `on import, it ${error.message}` };
    }
    if (!(error instanceof ContractError)) throw error;
    return { ...named, fileName, error: `it breaks the contract: ${error.message}` };
  }
}

/** A file's ending says which kind of plug-in it is. */
export function loadPlugIn(
  argument: string,
  path: string,
  options: LoadOptions,
): Promise<LoadResult> {
  const { type, weak, base, grants, includeFlags } = options;
  const fileName = basename(path);
  const prepare = HEADER_ENDING.test(path)
    ? () =>
      cppTarget(
        fileName.replace(HEADER_ENDING, ""),
        { path, type, weak, base, includeFlags },
        options,
      )
    : () => ({ target: { url: pathToFileURL(path).href }, grants });
  return loadInChild({ argument, path }, fileName, "plug-in", prepare, options);
}

function validatePointerNames(names: readonly string[], options: PointerNames): void {
  for (const flag of ["type", "weak", "base"] as const) {
    const name = options[flag];
    if (name === undefined) continue;
    if (!names.some((name) => HEADER_ENDING.test(name))) {
      throw new UsageError(
        `--${flag} is for a C++ header, whose name ends in .h, .hh, .hpp or .hxx`,
      );
    }
    // Only a base may be a template's instance, such as Counted<int>.
    if (!(flag === "base" ? /^[\w:]+(<[\w:<>, ]*>)?$/ : /^(::)?\w+(::\w+)*$/).test(name)) {
      throw new UsageError(
        `--${flag} takes a name such as my::Ref, with no <T>, and was given "${name}"`,
      );
    }
  }
}

/**
 * Loads what the user named. A name that means nothing throws {@linkcode UsageError}. A module that
 * is there but is unfit is kept as an error, so that the others are still checked.
 */
export async function loadNamed(
  names: readonly string[],
  options: LoadOptions,
): Promise<LoadResult[]> {
  validatePointerNames(names, options);
  const named = names.map((name) => ({
    name,
    path: BUILT_IN_NAMES.includes(name) ? undefined : modulePath(name, options.cwd),
  }));
  const results = await inPairs(
    named,
    ({ name, path }) => path ? loadPlugIn(name, path, options) : builtIn(name, options),
  );
  const owners = new Map<string, string>();
  for (const result of results) {
    if ("error" in result) continue;
    const { name } = result.implementation.profile;
    if (owners.has(name)) {
      throw new UsageError(
        `${
          owners.get(name)
        } and ${result.argument} have the same name, "${name}"; rename one or leave it out`,
      );
    }
    owners.set(name, result.argument);
  }
  return results;
}

/** A verdict for each result, in order. */
export function checkAll(
  results: readonly LoadResult[],
  failures: readonly KnownFailure[],
  optionsFor: (implementation: LoadedImplementation) => CheckOptions,
): Promise<Verdict[]> {
  return inPairs(results, async (result): Promise<Verdict> => {
    if ("error" in result) {
      return { name: result.argument, conforms: false, error: result.error, scenarios: [] };
    }
    const { implementation } = result;
    const known = knownFor(implementation.profile.name, failures);
    return markKnown(await check(implementation, { ...optionsFor(implementation), known }), known);
  });
}

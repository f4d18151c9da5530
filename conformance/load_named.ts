import { statSync } from "node:fs";
import { basename, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { builtInTarget, designs, loadBuiltIn, peers, variants } from "../impls/registry.ts";
import { check, type CheckOptions } from "./check.ts";
import { type KnownFailure, knownFor, markKnown } from "./known_failures.ts";
import { unknownChoice } from "./nearest.ts";
import type { Verdict } from "./outcome.ts";
import { ChildExecutor } from "./child_executor.ts";
import { shapeOf } from "./shape.ts";
import type { LoadedImplementation } from "./loaded_implementation.ts";
import { ContractError, validate } from "./validate.ts";
import { JAVASCRIPT } from "../sandbox/runtimes.ts";
import { Crash } from "../sandbox/sandbox.ts";
import { UsageError } from "../sandbox/usage_error.ts";

export const BUILT_IN_NAMES: string[] = Object.keys({ ...designs, ...peers, ...variants });

/** What the user named, and what came of it. */
export type LoadResult =
  & { argument: string; path?: string }
  & ({ implementation: LoadedImplementation } | { error: string; fileName: string });

export interface LoadOptions {
  /** The folder that paths start from. */
  cwd: string;
  /** Permission flags for a plug-in's process. */
  grants: readonly string[];
  timeScale: number;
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

async function builtIn(name: string): Promise<LoadResult> {
  const target = builtInTarget(name);
  const implementation: LoadedImplementation = {
    profile: validate(shapeOf(await loadBuiltIn(name))),
    role: name in designs ? "design" : name in peers ? "peer" : "variant",
    runtime: JAVASCRIPT,
    target,
    grants: [],
    importLine: `const impl = await (await import("${target.url}")).loadBuiltIn("${name}");`,
  };
  return { argument: name, implementation };
}

export async function loadPlugIn(
  argument: string,
  path: string,
  { grants, timeScale }: LoadOptions,
): Promise<LoadResult> {
  const target = { url: pathToFileURL(path).href };
  try {
    await using child = new ChildExecutor({ target, grants }, timeScale);
    const profile = validate(await child.load());
    const importLine = `import impl from ${JSON.stringify(target.url)};`;
    return {
      argument,
      path,
      implementation: { profile, role: "plug-in", runtime: JAVASCRIPT, target, grants, importLine },
    };
  } catch (error) {
    if (!(error instanceof Crash || error instanceof ContractError)) throw error;
    const cause = error instanceof Crash
      ? `on import, it ${error.message}`
      : `it breaks the contract: ${error.message}`;
    return { argument, path, fileName: basename(path), error: cause };
  }
}

/** `work` on each item, two at a time. Each check has two processes of its own. */
async function inPairs<T, R>(items: readonly T[], work: (item: T) => Promise<R>): Promise<R[]> {
  const results: R[] = [];
  const queue = items.entries();
  await Promise.all([1, 2].map(async () => {
    for (const [index, item] of queue) results[index] = await work(item);
  }));
  return results;
}

/**
 * Loads what the user named. A name that means nothing throws {@linkcode UsageError}. A module that
 * is there but is unfit is kept as an error, so that the others are still checked.
 */
export async function loadNamed(
  names: readonly string[],
  options: LoadOptions,
): Promise<LoadResult[]> {
  const named = names.map((name) => ({
    name,
    path: BUILT_IN_NAMES.includes(name) ? undefined : modulePath(name, options.cwd),
  }));
  const results = await inPairs(
    named,
    ({ name, path }) => path ? loadPlugIn(name, path, options) : builtIn(name),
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

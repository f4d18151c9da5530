import { statSync } from "node:fs";
import { basename, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { builtInTarget, designs, loadBuiltIn, peers, variants } from "../impls/registry.ts";
import { checkImplementation, type CheckOptions } from "./check.ts";
import { type KnownFailure, knownFor, markKnown } from "./known_failures.ts";
import { unknownChoice } from "./nearest.ts";
import type { Verdict } from "./outcome.ts";
import { ChildExecutor } from "./child_executor.ts";
import type { LoadedImplementation } from "./loaded_implementation.ts";
import { LoadError } from "./load_error.ts";
import { ContractError } from "./validate.ts";
import { inParallel } from "../sandbox/children.ts";
import { Crash } from "../sandbox/sandbox.ts";
import { UsageError } from "../sandbox/usage_error.ts";
import { kindOfSource, KINDS, validate } from "./kinds.ts";
import { validateFlags } from "./flags.ts";
import type { Candidate, LoadOptions } from "./kind.ts";
import { subjectOf } from "./subjects.ts";

export const BUILT_IN_NAMES: string[] = [
  ...Object.keys({ ...designs, ...peers, ...variants }),
  ...KINDS.flatMap(({ builtIns = [] }) => builtIns),
];

/** What the user named, and what came of it. */
export type LoadResult =
  & { argument: string; path?: string }
  & Pick<Candidate, "name" | "flags">
  & ({ implementation: LoadedImplementation } | { error: string; fileName: string });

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

async function builtIn(name: string, options: LoadOptions): Promise<LoadResult[]> {
  if (kindOfSource(name).builtIns?.includes(name)) {
    return await loadInChild(name, undefined, options);
  }
  const target = builtInTarget(name);
  const implementation: LoadedImplementation = {
    profile: validate(subjectOf(await loadBuiltIn(name)).shape()),
    role: name in designs ? "design" : name in peers ? "peer" : "variant",
    target,
    grants: [],
    importLine: `const impl = await (await import("${target.url}")).loadBuiltIn("${name}");`,
  };
  return [{ argument: name, implementation }];
}

/** Why a plug-in is unfit. Any other error is thrown on. */
function complaintOf(error: unknown): string {
  if (error instanceof LoadError) return error.message;
  if (error instanceof Crash) return `on import, it ${error.message}`;
  if (error instanceof ContractError) return `it breaks the contract: ${error.message}`;
  throw error;
}

/** Loads each implementation of a source in a child process, since its code may do anything. A built-in one has no `path`. */
export async function loadInChild(
  argument: string,
  path: string | undefined,
  options: LoadOptions,
): Promise<LoadResult[]> {
  const source = path ?? argument;
  const unfit = (error: unknown, { name, flags }: Partial<Candidate> = {}): LoadResult => (
    { argument, path, name, flags, fileName: name ?? basename(source), error: complaintOf(error) }
  );
  const load = async ({ name, flags, prepare }: Candidate): Promise<LoadResult> => {
    const { shape, ...prepared } = await prepare();
    await using child = new ChildExecutor(prepared, options.timeScale);
    const profile = validate(shape ?? await child.load());
    const importLine = `import impl from ${JSON.stringify(prepared.target.url)};`;
    const role = path ? "plug-in" : "native";
    return {
      argument,
      path,
      name,
      flags,
      implementation: { ...prepared, profile, role, importLine },
    };
  };
  return await Promise.try(() => kindOfSource(source).find(source, options)).then(
    (found) => inParallel(found, (each) => load(each).catch((error) => unfit(error, each))),
    (error) => [unfit(error)],
  );
}

/**
 * Loads what the user named. A name that means nothing throws {@linkcode UsageError}. A module that
 * is there but is unfit is kept as an error, so that the others are still checked.
 */
export async function loadNamed(
  names: readonly string[],
  options: LoadOptions,
): Promise<LoadResult[]> {
  validateFlags(names, options.flags ?? {});
  const named = names.map((name) => ({
    name,
    path: BUILT_IN_NAMES.includes(name) ? undefined : modulePath(name, options.cwd),
  }));
  const results = (await inParallel(
    named,
    ({ name, path }) => path ? loadInChild(name, path, options) : builtIn(name, options),
  )).flat();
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
export function verdictsFor(
  results: readonly LoadResult[],
  failures: readonly KnownFailure[],
  optionsFor: (implementation: LoadedImplementation) => CheckOptions,
): Promise<Verdict[]> {
  return inParallel(results, async (result): Promise<Verdict> => {
    if ("error" in result) {
      return {
        name: result.name ?? result.argument,
        conforms: false,
        error: result.error,
        scenarios: [],
      };
    }
    const { implementation } = result;
    const known = knownFor(implementation.profile.name, failures);
    return markKnown(
      await checkImplementation(implementation, { ...optionsFor(implementation), known }),
      known,
    );
  });
}

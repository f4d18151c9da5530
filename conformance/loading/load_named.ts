import { statSync } from "node:fs";
import { basename, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { builtInTarget, designs, loadBuiltIn, peers, variants } from "../../impls/registry.ts";
import { checkImplementation, type CheckOptions } from "../running/check.ts";
import { type KnownFailure, knownFor, listedFor, markKnown } from "../verdict/known_failures.ts";
import { unknownChoice } from "./nearest.ts";
import type { Verdict } from "../verdict/outcome.ts";
import { ChildExecutor } from "../running/child_executor.ts";
import type { LoadedImplementation } from "./loaded_implementation.ts";
import { LoadError } from "./load_error.ts";
import { ContractError } from "./validate.ts";
import { inParallel } from "../../sandbox/children.ts";
import { Crash } from "../../sandbox/sandbox.ts";
import { UsageError } from "../../sandbox/usage_error.ts";
import { kindOfSource, KINDS, validate } from "../kinds/kinds.ts";
import { validateFlags } from "../kinds/flags.ts";
import type { Candidate, LoadOptions } from "../kinds/kind.ts";
import { classesOf } from "../disposables/find.ts";
import { JAVASCRIPT } from "../../sandbox/runtimes.ts";
import type { Shape } from "./shape.ts";
import { subjectOf } from "../kinds/subjects.ts";

export const BUILT_IN_NAMES: string[] = [
  ...Object.keys({ ...designs, ...peers, ...variants }),
  ...KINDS.flatMap(({ builtIns = [] }) => builtIns),
];

/** What the user named, and what came of it. */
export type LoadResult =
  & { argument: string; path?: string }
  & ({ implementation: LoadedImplementation } | {
    error: string;
    fileName: string;
    isNoPlugIn?: boolean;
  });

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

/** An implementation that has been found, and is yet to be loaded. */
export interface Found extends Omit<Candidate, "prepare"> {
  argument: string;
  load(): Promise<LoadResult>;
}

async function builtIn(name: string): Promise<LoadResult> {
  const target = builtInTarget(name);
  const implementation: LoadedImplementation = {
    profile: validate(subjectOf(await loadBuiltIn(name)).shape()),
    role: name in designs ? "design" : name in peers ? "peer" : "variant",
    target,
    grants: [],
    importLine: `const impl = await (await import("${target.url}")).loadBuiltIn("${name}");`,
  };
  return { argument: name, implementation };
}

/** Why a plug-in is unfit. Any other error is thrown on. */
function complaintOf(error: unknown): string {
  if (error instanceof LoadError) return error.message;
  if (error instanceof Crash) return `on import, it ${error.message}`;
  if (error instanceof ContractError) return `it breaks the contract: ${error.message}`;
  throw error;
}

/** A candidate is loaded in a child process, since its code may do anything. A built-in one has no `path`. */
function toLoad(
  given: string,
  path: string | undefined,
  { prepare, ...candidate }: Candidate,
  options: LoadOptions,
): Found {
  const argument = candidate.source ?? given;
  const load = async (): Promise<LoadResult> => {
    let seen: Shape | undefined;
    try {
      const { shape, ...prepared } = await prepare();
      await using child = new ChildExecutor(prepared, options.timeScale);
      const profile = validate(seen = shape ?? await child.load());
      const importLine = `import impl from ${JSON.stringify(prepared.target.url)};`;
      return {
        argument,
        path,
        implementation: { ...prepared, profile, role: path ? "plug-in" : "native", importLine },
      };
    } catch (error) {
      return {
        argument,
        path,
        fileName: candidate.name ?? basename(path ?? argument),
        error: complaintOf(error),
        isNoPlugIn: seen && seen.semantics === undefined && !seen.offered.includes("adopt"),
      };
    }
  };
  return { ...candidate, argument, load };
}

function asUsageError(error: unknown): never {
  throw error instanceof LoadError ? new UsageError(error.message) : error;
}

/** The implementations of one file, or of a built-in design that is built as a file is. */
export async function findIn(
  argument: string,
  path: string | undefined,
  options: LoadOptions,
): Promise<Found[]> {
  const source = path ?? argument;
  const candidates = await Promise.try(() => kindOfSource(source).find(source, options))
    .catch((error): Candidate[] => [{ prepare: () => Promise.reject(error) }]);
  const found = candidates.map((each) => toLoad(argument, path, each, options));
  if (!path || kindOfSource(source).runtime !== JAVASCRIPT) return found;
  const result = options.findsClasses ? await found[0]!.load() : undefined;
  const classes = result && "error" in result && result.isNoPlugIn
    ? await classesOf([path], options).catch(asUsageError)
    : [];
  if (classes.length > 0) return classes.map((each) => toLoad(argument, path, each, options));
  if (result && "error" in result && result.isNoPlugIn) {
    result.error +=
      ". Nor does it export a class or a factory whose objects have a dispose, a close or a destroy";
  }
  return result ? [{ argument, load: () => Promise.resolve(result) }] : found;
}

/** Finds what the user named. A name that means nothing throws {@linkcode UsageError}. */
export async function findNamed(
  names: readonly string[],
  options: LoadOptions,
  otherwise: readonly string[] = [],
): Promise<Found[]> {
  validateFlags(names, options.flags ?? {});
  for (const kind of KINDS) {
    const together = await kind.findTogether?.(names, options).catch(asUsageError);
    if (together) {
      return together.map((each) =>
        toLoad(each.source!, pathOf(each.source!, options.cwd), each, options)
      );
    }
  }
  const named = (names.length > 0 ? names : otherwise).map((name) => ({
    name,
    path: BUILT_IN_NAMES.includes(name) ? undefined : modulePath(name, options.cwd),
  }));
  const found = await inParallel(
    named,
    async ({ name, path }) =>
      path || kindOfSource(name).builtIns?.includes(name)
        ? await findIn(name, path, options)
        : [{ argument: name, load: () => builtIn(name) }],
  );
  const isOfClasses = found.flat().some(({ name }) => name) ||
    named.some(({ name, path }) => kindOfSource(path ?? name).runtime !== JAVASCRIPT);
  const stray = ["type", "exclude", "fixtures"].find((flag) =>
    String(Reflect.get(options.flags ?? {}, flag) ?? "")
  );
  if (stray && !isOfClasses) {
    throw new UsageError(
      `--${stray} is for a C++ header or a module of classes, and no such class was found in ${
        names.join(", ")
      }`,
    );
  }
  return found.flat();
}

/** Loads all of them. One that is unfit is kept as an error, so that the others are still checked. */
export async function loadAll(found: readonly Found[]): Promise<LoadResult[]> {
  const results = await inParallel(found, ({ load }) => load());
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

export async function loadNamed(
  names: readonly string[],
  options: LoadOptions,
): Promise<LoadResult[]> {
  return await loadAll(await findNamed(names, options));
}

/** The verdict on one result, with its known failures marked. */
export async function verdictFor(
  result: LoadResult,
  failures: readonly KnownFailure[],
  options: CheckOptions,
): Promise<Verdict> {
  if ("error" in result) {
    const verdict = { name: result.argument, conforms: false, error: result.error, scenarios: [] };
    return markKnown(verdict, listedFor(verdict, failures));
  }
  const known = knownFor(result.implementation.profile.name, failures);
  const verdict = await checkImplementation(result.implementation, { ...options, known });
  return markKnown(verdict, listedFor(verdict, failures));
}

/** A verdict for each result, in order. */
export function verdictsFor(
  results: readonly LoadResult[],
  failures: readonly KnownFailure[],
  optionsFor: (implementation: LoadedImplementation) => CheckOptions,
): Promise<Verdict[]> {
  return inParallel(
    results,
    (result) =>
      verdictFor(result, failures, "error" in result ? {} : optionsFor(result.implementation)),
  );
}

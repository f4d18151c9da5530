import { statSync } from "node:fs";
import { basename } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { loadBuiltIn, variants } from "../bench/catalogue.ts";
import { check, type CheckOptions } from "../conformance/check.ts";
import { unknownChoice } from "../conformance/nearest.ts";
import type { Verdict } from "../conformance/outcome.ts";
import { shapeOf } from "../conformance/shape.ts";
import type { Subject } from "../conformance/subject.ts";
import { ContractError, validate } from "../conformance/validate.ts";
import { designs, peers } from "../impls/registry.ts";
import { siblingModule } from "../sandbox/protocol.ts";
import { Crash, Sandbox } from "../sandbox/sandbox.ts";
import { type Arguments, type Command, say, UsageError } from "./command.ts";
import { userPath } from "./place.ts";

export const BUILT_IN_NAMES: string[] = Object.keys({ ...designs, ...peers, ...variants });

export const GRANT_FLAGS: Command["flags"] = {
  "allow-net": { help: "let plug-ins use the network (=HOSTS narrows it)" },
  "allow-write": { help: "let plug-ins write files (=PATHS narrows it)" },
  "allow-run": { help: "let plug-ins start subprocesses (=PROGRAMS narrows it)" },
  "allow-ffi": { help: "let plug-ins load native libraries (=PATHS narrows it)" },
};

/** The permission flags for a plug-in's process. */
export function grantsOf(args: Arguments): string[] {
  return Object.keys(GRANT_FLAGS).filter(args.has).map((flag) => {
    const values = args.all(flag);
    if (values.includes("")) return `--${flag}`;
    const arePaths = flag === "allow-write" || flag === "allow-ffi";
    return `--${flag}=${arePaths ? values.map(userPath) : values}`;
  });
}

/** What the user typed, and what came of it. */
export type Candidate =
  & { argument: string }
  & ({ subject: Subject } | { error: string; fileName: string });

function modulePath(argument: string): string {
  const path = argument.startsWith("file:") ? fileURLToPath(argument) : userPath(argument);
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

async function builtIn(name: string): Promise<Candidate> {
  const catalogue = siblingModule(import.meta.url, "../bench/catalogue");
  const subject: Subject = {
    profile: validate(shapeOf(await loadBuiltIn(name))),
    role: name in designs ? "design" : name in peers ? "peer" : "variant",
    target: { builtIn: name },
    grants: [],
    importLine: `const impl = await (await import("${catalogue}")).loadBuiltIn("${name}");`,
  };
  return { argument: name, subject };
}

async function plugIn(argument: string, path: string, grants: string[]): Promise<Candidate> {
  const target = { url: pathToFileURL(path).href };
  try {
    await using sandbox = new Sandbox(target, { grants, memoryMb: 512 });
    const profile = validate(await sandbox.load());
    const importLine = `import impl from ${JSON.stringify(target.url)};`;
    return { argument, subject: { profile, role: "plug-in", target, grants, importLine } };
  } catch (error) {
    if (!(error instanceof Crash || error instanceof ContractError)) throw error;
    const cause = error instanceof Crash
      ? `on import, it ${error.message}`
      : `it breaks the contract: ${error.message}`;
    return { argument, fileName: basename(path), error: cause };
  }
}

/**
 * Loads what the user named. A mistake in the command line throws {@linkcode UsageError}. A module
 * that is there but is unfit is reported and kept as an error, so that the others get their turn.
 */
export async function loadCandidates(
  names: readonly string[],
  grants: string[],
): Promise<Candidate[]> {
  const paths = names.map((name) => BUILT_IN_NAMES.includes(name) ? undefined : modulePath(name));
  const candidates = await Promise.all(
    names.map((name, i) => paths[i] ? plugIn(name, paths[i], grants) : builtIn(name)),
  );
  const owners = new Map<string, string>();
  for (const candidate of candidates) {
    if ("error" in candidate) continue;
    const { name } = candidate.subject.profile;
    if (owners.has(name)) {
      throw new UsageError(
        `${
          owners.get(name)
        } and ${candidate.argument} have the same name, "${name}"; rename one or leave it out`,
      );
    }
    owners.set(name, candidate.argument);
  }
  for (const candidate of candidates) {
    if ("error" in candidate) say(`error: cannot load ${candidate.argument}: ${candidate.error}`);
  }
  return candidates;
}

/** Enough that one plug-in's hang does not hold up the verdicts of the others for long. */
const CHECKS_AT_ONCE = 3;

/** A verdict for each candidate, in order. */
export async function checkAll(
  candidates: readonly Candidate[],
  options: CheckOptions,
): Promise<Verdict[]> {
  const verdicts: Verdict[] = [];
  const queue = candidates.entries();
  const work = async (): Promise<void> => {
    for (const [index, candidate] of queue) {
      verdicts[index] = "error" in candidate
        ? { name: candidate.argument, conforms: false, error: candidate.error, scenarios: [] }
        : await check(candidate.subject, options);
    }
  };
  await Promise.all(Array.from({ length: CHECKS_AT_ONCE }, work));
  return verdicts;
}

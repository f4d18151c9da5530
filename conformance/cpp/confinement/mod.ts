/**
 * Keeps the user's C++ from doing harm. `launch.ts` starts every program that contains user code
 * through the launcher that this file builds. `record.ts` reports what the launcher refused.
 *
 * @module
 */
import { join } from "node:path";
import { runTool } from "../../../sandbox/children.ts";
import { LoadError } from "../../loading/load_error.ts";
import type { Cache } from "../build/cache.ts";
import { buildFolder, compile, type Compiler, forOwnCode, withErrors } from "../build/compiler.ts";
import { type Confinement, Launch } from "./launch.ts";
import { interferenceIn } from "./record.ts";
// These are imported as text, not read from disk, so that `deno pack` includes them.
import filter from "./filter.h" with { type: "text" };
import landlock from "./landlock.h" with { type: "text" };
import launcher from "./launcher.cpp" with { type: "text" };
import monitor from "./monitor.h" with { type: "text" };
import ownFork from "./own_fork.h" with { type: "text" };
import paths from "./paths.h" with { type: "text" };
import record from "./record.h" with { type: "text" };
import scratchCopy from "./scratch_copy.h" with { type: "text" };
import systemCalls from "./system_calls.h" with { type: "text" };

const FILES = {
  "filter.h": filter,
  "landlock.h": landlock,
  "launcher.cpp": launcher,
  "monitor.h": monitor,
  "own_fork.h": ownFork,
  "paths.h": paths,
  "record.h": record,
  "scratch_copy.h": scratchCopy,
  "system_calls.h": systemCalls,
};

/** The launcher's path, keyed by the run's scratch folder, so that each run builds it once. */
const launchers = new Map<string, Promise<string>>();

async function buildLauncher(given: Compiler, cache: Cache): Promise<string> {
  const folder = await buildFolder(given.scratch, FILES);
  const [compiler, binary] = [forOwnCode(given), join(folder, "launcher")];
  const { command, version, flags, linkFlags } = compiler;
  await cache.remember(["launcher", command, version, flags, linkFlags], async () => {
    const { ok, stderr } = await compile(compiler, [], [`${binary}.cpp`, "-o", binary]);
    if (!ok) throw withErrors("ownbench's launcher cannot be built with this compiler", stderr);
    return { value: null, inputs: { headers: [], folders: [], others: [] } };
  }, binary);
  await Deno.chmod(binary, 0o700);
  return binary;
}

/**
 * Copies a confinement with a new record file, so that its refusals do not mix with the original's.
 */
export function withNewRecord(confinement: Confinement): Confinement {
  return { ...confinement, record: `${confinement.launcher}-${crypto.randomUUID()}` };
}

/** A confinement for the programs of one class. Throws {@linkcode LoadError} if this system cannot confine them. */
export async function confine(
  compiler: Compiler,
  cache: Cache,
  grants: readonly string[],
): Promise<Confinement> {
  const { scratch, cwd } = compiler;
  const launcher = await launchers.getOrInsertComputed(
    scratch,
    () => buildLauncher(compiler, cache),
  );
  const trial = withNewRecord({ launcher, cwd, grants, record: "" });
  const launch = new Launch({ binary: launcher, confinement: trial });
  const { command, args, ...options } = launch.command([], { deadlineMs: compiler.deadlineMs });
  const ran = (await runTool(command, args, options))!;
  if (ran.ok) return withNewRecord(trial);
  throw new LoadError(
    interferenceIn(trial) ?? `ownbench's launcher does not start: ${ran.stderr || launch.log()}`,
  );
}

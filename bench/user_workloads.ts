/** Loads the workload modules that the user named, and refuses one that misuses its handles. */
import { createHash } from "node:crypto";
import { readFileSync, statSync } from "node:fs";
import { basename } from "node:path";
import { pathToFileURL } from "node:url";
import type { LoadOptions } from "../conformance/kinds/kind.ts";
import { importMapFor } from "../conformance/loading/import_map.ts";
import { pathOf } from "../conformance/loading/load_named.ts";
import { POOL_OPERATIONS } from "../conformance/pools/operations.ts";
import type { Trial } from "./worker/trial.ts";
import { unknownChoice } from "../conformance/loading/nearest.ts";
import type { AnyImplementation } from "../impls/contract.ts";
import { BASELINES, builtInTarget, designs, loadBuiltIn } from "../impls/registry.ts";
import { loadLimits } from "../sandbox/protocol.ts";
import { Crash, Sandbox } from "../sandbox/sandbox.ts";
import { UsageError } from "../sandbox/usage_error.ts";
import { ALL, callsOf, type OperationName, OPERATIONS } from "../scenarios/support/operations.ts";
import { type Engine, openEngine } from "./engine.ts";
import { loadUserWorkload, type UserWorkload } from "./worker/user_workload.ts";
import type { Workload } from "./workload.ts";
import { familyOf } from "./workloads/ids.ts";
import { workloads } from "./workloads/mod.ts";

/** Deferred and async designs run a workload that is not async only if they were named. */
type Options = LoadOptions & { areNamed: boolean };

const ENDING = /\.[cm]?[jt]s$/;
const OF_HANDLES = Object.keys(OPERATIONS).flatMap((name) => [name, ...callsOf(name)]);
const NAMES = [...new Set([...OF_HANDLES, ...Object.keys(POOL_OPERATIONS)])];

/** No operation on a handle takes less. A loop that only counts does. */
const LEAST_NS = 0.8;

/** The same for the same text, wherever the files are. */
function digestOf(files: readonly string[]): string {
  const each = files.map((file) => createHash("sha256").update(readFileSync(file)).digest("hex"));
  return createHash("sha256").update(each.sort().join()).digest("hex").slice(0, 16);
}

/** Whether a value of `--workload` is a path, and not an id. */
export function isWorkloadModule(name: string): boolean {
  return ENDING.test(name) || /^(\.{0,2}[/\\]|file:)/.test(name);
}

function offersAll(impl: AnyImplementation, requires: readonly string[]): boolean {
  return requires.every((name) =>
    name.split(".").reduce((owner, key) => Object(owner)[key], impl) !== undefined
  );
}

/** A design to try the workload on. It must dispose, and at once. */
async function designFor(requires: readonly string[]): Promise<string | undefined> {
  // In an arena a copy equals its source, which lets the checks follow a region's members.
  for (const name of ["arena", ...Object.keys(designs)]) {
    const impl = await loadBuiltIn(name) as AnyImplementation;
    const disposes = impl.semantics === "shared" || impl.semantics === "unique";
    if (disposes && (impl.disposal ?? "immediate") === "immediate" && offersAll(impl, requires)) {
      return name;
    }
  }
  return undefined;
}

async function loadOne(argument: string, engine: Engine, options: Options): Promise<Workload> {
  const path = pathOf(argument, options.cwd);
  const id = basename(path).replace(ENDING, "");
  const refusal = (cause: string): UsageError =>
    new UsageError(`cannot time the workload ${argument}: ${cause}`);
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) {
    throw refusal(`there is no such file as ${path}`);
  }
  if (workloads.some((each) => familyOf(each.id) === id || each.group === id)) {
    throw refusal(`a built-in workload has the name "${id}"; rename the file`);
  }
  const target = {
    url: pathToFileURL(path).href,
    importMap: await importMapFor(path, options.scratch),
  };
  const deno = await openEngine("deno", options.scratch, options);
  await using child = new Sandbox(
    deno.launch(target, { grants: options.grants, memoryMb: 1024, watchdog: true }),
  );
  const ask = <T>(call: string, given: unknown): Promise<T> =>
    child.ask<T>(call, given, loadLimits(options.timeScale)).catch((error) => {
      throw error instanceof Crash ? refusal(`it ${error.message}`) : error;
    });

  const files = await ask<string[]>("listModules", target);
  const { operation, requires = [] } = await ask<Omit<UserWorkload, "prepare">>(
    "describeWorkload",
    target,
  );
  if (!Array.isArray(requires)) throw refusal(`requires must be a list, such as ["copy"]`);
  const unknown = requires.find((name) => !NAMES.includes(name));
  if (unknown !== undefined) throw refusal(unknownChoice("operation", String(unknown), NAMES));
  const design = await designFor(requires.filter((name) => OF_HANDLES.includes(name)));
  if (design === undefined) {
    throw refusal(
      `no built-in design that disposes offers all of ${
        requires.join(", ")
      }, so it cannot be checked`,
    );
  }
  await ask("load", { target: builtInTarget(design) });
  const { fault, isForPools, isAsync, usesDesign } = await ask<Trial>("tryWorkload", target);
  if (fault) throw refusal(`it ${fault}`);

  const module = await engine.admit(target);
  if (typeof module === "string") throw refusal(module);
  return {
    id,
    operation: typeof operation === "string" ? operation : `one operation of ${basename(path)}`,
    semantics: isForPools ? ["pool"] : ALL,
    requires: requires as OperationName[],
    // The baseline of pools has no limit and destroys nothing, which a user's traffic may rely on.
    noBaseline: !isForPools &&
        offersAll(await loadBuiltIn(BASELINES.immediate) as AnyImplementation, requires)
      ? undefined
      : true,
    anyDisposal: isAsync || isForPools || options.areNamed || undefined,
    isAsync,
    file: argument,
    digest: digestOf(files.length > 0 ? files : [path]),
    leastNs: usesDesign ? LEAST_NS : Infinity,
    module,
    prepare: async (impl, counter) => await (await loadUserWorkload(module)).prepare(impl, counter),
  };
}

export async function loadUserWorkloads(
  paths: readonly string[],
  engine: Engine,
  options: Options,
): Promise<Workload[]> {
  const loaded: Workload[] = [];
  for (const path of new Set(paths)) {
    const workload = await loadOne(path, engine, options);
    if (loaded.some(({ id }) => id === workload.id)) {
      throw new UsageError(`two workloads have the name "${workload.id}"; rename one of the files`);
    }
    loaded.push(workload);
  }
  return loaded;
}

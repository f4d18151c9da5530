import { bareProfile, type Profile, whySkipped } from "../conformance/verdict/profile.ts";
import { loadLimits } from "../sandbox/protocol.ts";
import type { LoadedImplementation, Role } from "../conformance/loading/loaded_implementation.ts";
import type { Disposal } from "../impls/contract.ts";
import { Sandbox } from "../sandbox/sandbox.ts";
import { BASELINES, builtInTarget, THREAD_DESIGNS } from "../impls/registry.ts";
import type { Engine } from "./engine.ts";
import type { Workload } from "./workload.ts";
import { HOT_PATHS } from "./workloads/ids.ts";
// Imported here so that it is installed and locked; a child loads it by its resolved URL.
import "mitata";
import { isForKind } from "../conformance/kinds/kinds.ts";

/** A live process. `ask` throws `Crash` if it goes wrong. */
export interface TimingWorker extends AsyncDisposable {
  pid: number;
  ask<T>(call: "prepare" | "sample" | "finish", argument: object): Promise<T>;
}

/** Something that can be timed. */
export interface TimedImplementation {
  profile: Profile;
  role: Role;
  /** For one that is made for some workloads only. */
  workloads?: readonly string[];
  /** Why it can run nothing. */
  cannotRun?: string;
  /** A fresh process, for `workload` and those that may share a process with it. */
  startWorker(workload: Workload): TimingWorker;
}

interface Settings {
  timeScale: number;
  timer: "clock" | "mitata";
}

export function inJavaScript(
  { profile, role, target, grants }: Omit<LoadedImplementation, "importLine">,
  engine: Engine,
  { timeScale, timer }: Settings,
): TimedImplementation {
  const waits = profile.disposal !== "immediate";
  return {
    profile,
    role,
    workloads: role === "variant" ? HOT_PATHS : undefined,
    cannotRun: waits && timer === "mitata"
      ? "mitata cannot leave an idle wait off the clock"
      : undefined,
    startWorker({ heavy, semantics, module, isAsync }) {
      // A pool sets timers that never fire, and the fake clock would charge it for each.
      const skipsWaits = waits && !semantics?.includes("pool");
      const [memoryMb, stallMs] = heavy ? [4096, 60_000] : [1024, 6000];
      const sandbox = new Sandbox(
        engine.launch(target, { grants, memoryMb, watchdog: role === "plug-in" || !!module }),
      );
      const limits = { stallMs: stallMs * timeScale, totalMs: 5 * stallMs * timeScale };
      const mitata = timer === "mitata" ? import.meta.resolve("mitata") : undefined;
      let loaded: Promise<unknown> | undefined;
      return {
        pid: sandbox.pid,
        async ask(call, argument) {
          await (loaded ??= sandbox.ask("load", { target, skipsWaits }, loadLimits(timeScale)));
          return await sandbox.ask(
            call,
            { ...argument, mitata, module, isAsync, stockFlags: engine.name !== "deno" },
            limits,
          );
        },
        [Symbol.asyncDispose]: () => sandbox[Symbol.asyncDispose](),
      };
    },
  };
}

function builtIn(
  profile: Profile,
  role: Role,
  engine: Engine,
  settings: Settings,
): TimedImplementation {
  return inJavaScript(
    { profile, role, target: engine.builtIn(builtInTarget(profile.name)), grants: [] },
    engine,
    settings,
  );
}

export function baselineFor(
  disposal: Disposal,
  engine: Engine,
  settings: Settings,
): TimedImplementation {
  return builtIn({ ...bareProfile(BASELINES[disposal]), disposal }, "floor", engine, settings);
}

export function threadDesigns(engine: Engine, settings: Settings): TimedImplementation[] {
  return THREAD_DESIGNS.map((name) => builtIn(bareProfile(name), "threads", engine, settings));
}

/** Whether the pair is to be timed. If not, it has a reason, unless that goes without saying. */
export function canRun(
  { profile, role, workloads, cannotRun }: TimedImplementation,
  workload: Workload,
): { runs: boolean; reason?: string } {
  if (workloads) return { runs: workloads.includes(workload.id) };
  if (workload.only) return { runs: role !== "plug-in" && workload.only.includes(profile.name) };
  // The async baseline stands for a pool too.
  const isAlike = role === "floor" && profile.semantics !== "pool"
    ? !workload.semantics?.includes("pool") || profile.disposal === "async"
    : role !== "threads" && isForKind(workload, profile);
  if (!isAlike) return { runs: false };
  const waits = !workload.anyDisposal && profile.disposal !== "immediate";
  const obstacle = cannotRun ??
    (waits ? "only for immediate disposal" : undefined);
  if (role === "floor") return { runs: !obstacle && !workload.noBaseline };
  const reason = obstacle ?? whySkipped(workload, profile)?.reason;
  return { runs: !reason, reason };
}

import { load, type Target } from "../../conformance/loading/load.ts";
import type { AnyImplementation } from "../../impls/contract.ts";
import { collect } from "../../sandbox/garbage_collector.ts";
import { installClock } from "../../sandbox/fake_clock.ts";
import type { Complete } from "../../scenarios/support/scenario.ts";
import { clockSample, referenceNs, type Sampler, undisturbed } from "./sample.ts";
import { listModules } from "../../conformance/loading/list_modules.ts";
import { type Trial, tryWorkload } from "./trial.ts";
import { givesPromises, loadUserWorkload } from "./user_workload.ts";
import { mitataSampler } from "./mitata.ts";
import { touchYoungGeneration, waitForHeapToStopGrowing, warmUp } from "./warm_up.ts";
import {
  DisposalCounter,
  type PreparedWorkload,
  uninlined,
  Unsupported,
  type Workload,
} from "../workload.ts";
import { HOT_PATHS } from "../workloads/ids.ts";
import { allocationOf } from "./allocation.ts";
import { workloads } from "../workloads/mod.ts";

export interface Preparation {
  workload: string;
  warmUpMs: number;
  /** Set where the compiler has tiers and a thread of its own, and the young generation grows. */
  stockFlags?: boolean;
  /** The URL of mitata, if it is to take the samples. */
  mitata?: string;
  /** For a user's workload. */
  module?: Target;
  isAsync?: boolean;
}

/** The workload's time and the reference loop's, in nanoseconds per operation. */
export interface Sample {
  sample: number;
  reference: number;
}

/** How long a process may spend, in all, on waiting for its heap to stop growing. */
const MOST_GROWTH_MS = 400;

let growthMsLeft = 0;
let impl: AnyImplementation;
let sampler: Sampler = clockSample;
const preparedWorkloads = new Map<
  string,
  { workload: Workload; prepared: PreparedWorkload; counter: DisposalCounter }
>();

/** What the parent may ask of a timed process. The native programs answer the last three too. */
export const service = {
  async load({ target, skipsWaits }: { target: Target; skipsWaits: boolean }): Promise<void> {
    if (skipsWaits) installClock();
    impl = await load(target);
  },
  /** What a user's workload says of itself. */
  describeWorkload: loadUserWorkload,
  listModules,
  /** Tries it on the implementation that is loaded. */
  tryWorkload: (module: Target): Promise<Trial> => tryWorkload(module, impl as Complete),
  /** Sets a workload up and warms it. Returns why this engine cannot run it, if it cannot. */
  async prepare(
    { workload: id, warmUpMs, stockFlags, mitata, module, isAsync }: Preparation,
  ): Promise<string | undefined> {
    if (module && !isAsync && await givesPromises(impl as Complete)) {
      return "its handles come as promises, so the workload's run must be async and await them";
    }
    const workload: Workload = module
      ? { id, operation: id, prepare: (await loadUserWorkload(module)).prepare }
      : workloads.find((workload) => workload.id === id)!;
    const counter = new DisposalCounter(impl.semantics !== "value");
    let prepared: PreparedWorkload;
    try {
      prepared = await workload.prepare(impl as Complete, counter);
    } catch (error) {
      if (error instanceof Unsupported) return error.message;
      throw error;
    }
    prepared.run = uninlined(prepared.run);
    preparedWorkloads.set(id, { workload, prepared, counter });
    if (mitata) sampler = await mitataSampler(mitata);
    if (preparedWorkloads.size === 1) {
      collect();
      touchYoungGeneration();
      for (let pass = 0; pass < 20; pass++) referenceNs();
    }
    growthMsLeft = stockFlags ? MOST_GROWTH_MS : 0;
    const step = (): Promise<number> => clockSample(prepared, 1);
    await (workload.heavy ? step() : warmUp(step, stockFlags ? 4 * warmUpMs : warmUpMs));
    return undefined;
  },
  async sample({ workload: id, ms }: { workload: string; ms: number }): Promise<Sample> {
    const { workload, prepared, counter } = preparedWorkloads.get(id)!;
    // The disposals since its last sample were those of other workloads.
    if (workload.sharesProcess) counter.skip();
    // Another process has just used the caches and the branch predictor, so warm them up again.
    if (!workload.heavy) {
      growthMsLeft = await waitForHeapToStopGrowing(
        () => clockSample(prepared, ms / 3),
        growthMsLeft,
      );
    }
    const sample = await undisturbed(() => sampler(prepared, ms));
    return { sample, reference: referenceNs() };
  },
  /** Checks the work, and returns any figures other than time. */
  async finish({ workload: id }: { workload: string }): Promise<Record<string, number> | void> {
    const { workload, prepared, counter } = preparedWorkloads.get(id)!;
    if (workload.sharesProcess) counter.skip();
    const allocation = HOT_PATHS.includes(id) ? await allocationOf(prepared) : undefined;
    return await prepared.finish() ?? allocation;
  },
};

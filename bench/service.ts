import { load, type Target } from "../conformance/load.ts";
import type { AnyImplementation } from "../impls/contract.ts";
import { collect } from "../runtime/collector.ts";
import { interceptTimers } from "../runtime/timers.ts";
import type { Complete } from "../scenarios/scenario.ts";
import { clockSample, cycleNursery, referenceNs, type Sampler, undisturbed } from "./clock.ts";
import { mitataSampler } from "./mitata.ts";
import { Tally, type Trial, Unsupported, type Workload } from "./workload.ts";
import { workloads } from "./workloads/mod.ts";

export interface Preparation {
  workload: string;
  warmUpMs: number;
  /** Set where the compiler works on another thread, and has tiers, so that it takes longer. */
  patient?: boolean;
  /** The URL of mitata, if it is to take the samples. */
  mitata?: string;
}

/** What one turn measured, in nanoseconds per operation. */
export interface Turn {
  sample: number;
  reference: number;
}

let impl: AnyImplementation;
let sampler: Sampler = clockSample;
const trials = new Map<string, { workload: Workload; trial: Trial; tally: Tally }>();

/** What the parent may ask of a timed process. The native programs answer the last three too. */
export const service = {
  async load({ target, waits }: { target: Target; waits: boolean }): Promise<void> {
    if (waits) interceptTimers();
    impl = await load(target);
  },
  /** Sets a workload up and warms it. Returns why this engine cannot run it, if it cannot. */
  async prepare(
    { workload: id, warmUpMs, patient, mitata }: Preparation,
  ): Promise<string | undefined> {
    const workload = workloads.find((workload) => workload.id === id)!;
    const tally = new Tally(impl.semantics !== "value");
    let trial: Trial;
    try {
      trial = await workload.prepare(impl as Complete, tally);
    } catch (error) {
      if (error instanceof Unsupported) return error.message;
      throw error;
    }
    trials.set(id, { workload, trial, tally });
    if (mitata) sampler = await mitataSampler(mitata);
    if (trials.size === 1) {
      collect();
      cycleNursery();
      for (let pass = 0; pass < 20; pass++) referenceNs();
    }
    // In counted steps, so that a pause of the process cannot pass for a warm-up.
    const steps = workload.heavy ? 1 : patient ? 4 * warmUpMs : warmUpMs;
    for (let step = 0; step < steps; step++) await clockSample(trial, 1);
    return undefined;
  },
  async turn({ workload: id, ms }: { workload: string; ms: number }): Promise<Turn> {
    const { workload, trial, tally } = trials.get(id)!;
    // The disposals since its last turn were those of other workloads.
    if (workload.sharesProcess) tally.skip();
    // The caches and the branch predictor are another process's.
    if (!workload.heavy) await clockSample(trial, ms / 3);
    const sample = await undisturbed(() => sampler(trial, ms));
    return { sample, reference: referenceNs() };
  },
  /** Checks the work, and returns any figures other than time. */
  async finish({ workload: id }: { workload: string }): Promise<Record<string, number> | void> {
    const { workload, trial, tally } = trials.get(id)!;
    if (workload.sharesProcess) tally.skip();
    return await trial.finish();
  },
};

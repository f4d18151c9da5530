import type * as Mitata from "mitata";
import type { AnyImplementation } from "../impls/contract.ts";
import type { Complete } from "../scenarios/scenario.ts";
import { now } from "../sandbox/protocol.ts";
import { collect, Tally, type Trial, WINDOW } from "./workload.ts";
import { workloads } from "./workloads/mod.ts";

/** What one process measured. Times are in nanoseconds per operation. */
export type Measurement = {
  samples: number[];
  /** The reference loop, timed between the samples. */
  reference: number[];
  metrics?: Record<string, number>;
};

/**
 * Exposes `gc`, so that mitata allocates no 1 GiB array in its place, and fixes the size of the
 * young generation, which would otherwise grow, and fault in new pages, while the clock runs.
 */
export const V8_FLAGS = ["--expose-gc", "--min-semi-space-size=2", "--max-semi-space-size=2"];

const SAMPLES = 12;
const WARM_UP_MS = 30;

/** Fixed work of the same kind as the hot paths. Its time shows how fast the machine is just now. */
function referenceLoop(): Trial {
  const cells = Array.from({ length: 64 }, () => ({ turns: 0 }));
  const window = Array.from({ length: WINDOW }, () => cells[0]!);
  return {
    operations: 16 * WINDOW,
    run() {
      for (let i = 0; i < 16 * WINDOW; i++) {
        const cell = cells[i & 63]!;
        cell.turns = (cell.turns + 1) & 1023;
        window[i & (WINDOW - 1)] = cell;
      }
    },
    finish() {},
  };
}

/** Runs batches for `ms`, and returns their time per operation, less what reading the clock costs. */
function sample(trial: Trial, ms: number): number {
  const until = now() + ms;
  let [timed, clock, batches, end] = [0, Infinity, 0, 0];
  do {
    trial.setUp?.();
    const before = now();
    const start = now();
    trial.run();
    end = now();
    trial.tearDown?.();
    timed += end - start;
    clock = Math.min(clock, start - before);
    batches++;
  } while (end < until);
  // The least of the readings, since an interruption of one must not come off the work.
  return Math.max(1e-3, 1e6 * (timed / batches - clock) / trial.operations);
}

/** Touches every page of the young generation, so that no first touch is timed. */
function cycleNursery(): void {
  const ring = new Array(16);
  for (let i = 0; i < 4096; i++) ring[i & 15] = new Array(256).fill(i);
}

/** Times one workload on `impl` in this process. Throws if the workload finds its work wrong. */
export async function measureWorkload(
  impl: AnyImplementation,
  job: { workload: string; sliceMs: number; mitata: string },
): Promise<Measurement> {
  const { measure }: typeof Mitata = await import(job.mitata);
  const workload = workloads.find(({ id }) => id === job.workload)!;
  const trial = await workload.prepare(impl as Complete, new Tally(impl.semantics !== "value"));
  const yardstick = referenceLoop();
  const sampleMs = workload.heavy ? 0 : job.sliceMs / SAMPLES;

  const reference: number[] = [];
  const timeOnce = (ms: number): number => {
    const time = sample(trial, ms);
    for (let turn = workload.heavy ? 6 : 1; turn > 0; turn--) {
      reference.push(sample(yardstick, 0.2));
    }
    return time;
  };
  const warmUp = (): void => {
    collect();
    cycleNursery();
    sample(yardstick, 2);
    const until = now() + Math.min(WARM_UP_MS, job.sliceMs);
    // The turns are counted too: a pause of the whole process must not pass for a warm-up.
    for (let turn = 0; turn < (workload.heavy ? 1 : 8) || now() < until; turn++) timeOnce(1);
    reference.length = 0;
  };
  // mitata makes one call that it discards, and then allocates an array of 2^20 samples. That
  // unsettles the heap for tens of milliseconds, so the warm-up has to come after it.
  let calls = 0;
  const manual = (): number => {
    if (++calls === 1) return 0;
    if (calls === 2) warmUp();
    return timeOnce(sampleMs);
  };
  const { samples } = await measure(function* () {
    yield { manual };
  } as never, {
    gc: false,
    warmup_samples: 0,
    min_samples: workload.heavy ? 1 : SAMPLES,
    max_samples: SAMPLES,
    min_cpu_time: workload.heavy ? job.sliceMs * 1e6 : 0,
    samples_threshold: Infinity,
  });
  return { samples, reference, metrics: trial.finish() ?? undefined };
}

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

export const V8_FLAGS = [
  // Without `gc`, mitata allocates a 1 GiB array in its place.
  "--expose-gc",
  // A young generation that grows faults in new pages while the clock runs.
  "--min-semi-space-size=2",
  "--max-semi-space-size=2",
  // The middle tier may inline a timed loop into its caller, where it stays three times as slow.
  "--no-maglev",
  // A compiler on another thread races the warm-up, and competes with the program for a core.
  "--no-concurrent-recompilation",
  // Collection on other threads would be off the clock, and could go on in an idle process.
  "--single-threaded-gc",
];

const SAMPLES = 12;
const WARM_UP_MS = 30;

/**
 * Fixed loads and stores, whose time shows how fast the machine is just now. It stores no object:
 * a write barrier would slow it while the workload's garbage is marked, and hide that cost.
 */
function referenceLoop(): Trial {
  const cells = new Int32Array(64);
  const window = new Int32Array(WINDOW);
  return {
    operations: 16 * WINDOW,
    run: () => turnCells(cells, window),
    finish() {},
  };
}

function turnCells(cells: Int32Array, window: Int32Array): void {
  for (let i = 0; i < 16 * WINDOW; i++) {
    window[i & (WINDOW - 1)] = cells[i & 63] = (cells[i & 63]! + 1) & 1023;
  }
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

/** Times the workload. Throws if the workload finds its work wrong. */
export type Start = () => Promise<Measurement>;

/**
 * Does everything that comes before the warm-up, and waits. This part may overlap with other
 * processes' preparation; what it returns must run alone.
 */
export async function prepareWorkload(
  impl: AnyImplementation,
  job: { workload: string; sliceMs: number; mitata: string },
): Promise<Start> {
  const { measure }: typeof Mitata = await import(job.mitata);
  const workload = workloads.find(({ id }) => id === job.workload)!;
  const trial = await workload.prepare(impl as Complete, new Tally(impl.semantics !== "value"));
  const yardstick = referenceLoop();
  const count = workload.heavy ? 1 : SAMPLES;
  const reference: number[] = [];
  const timeOnce = (ms: number): number => {
    const time = sample(trial, ms);
    for (let turn = 0; turn < SAMPLES / count; turn++) reference.push(sample(yardstick, 0.15));
    return time;
  };
  const warmUp = (): void => {
    cycleNursery();
    sample(yardstick, 1);
    const until = now() + Math.min(WARM_UP_MS, job.sliceMs);
    // The turns are counted too: a pause of the whole process must not pass for a warm-up.
    for (let turn = 0; turn < count || now() < until; turn++) timeOnce(0.5);
    reference.length = 0;
  };

  const [ready, started] = [Promise.withResolvers<void>(), Promise.withResolvers<void>()];
  let calls = 0;
  const manual = async (): Promise<number> => {
    // mitata discards its first call, and then allocates an array for 2^20 samples. That unsettles
    // the heap for tens of milliseconds, so the warm-up has to come after it.
    if (++calls === 1) return 0;
    if (calls === 2) {
      collect();
      cycleNursery();
      ready.resolve();
      await started.promise;
      warmUp();
    }
    // Whole picoseconds: a fraction would make V8 allocate that array again, to hold doubles.
    return Math.ceil(1000 * timeOnce(job.sliceMs / count));
  };
  const measured = measure(function* () {
    yield { manual };
  } as never, {
    gc: false,
    warmup_samples: 0,
    min_samples: count,
    max_samples: count,
    samples_threshold: Infinity,
  });
  await Promise.race([ready.promise, measured]);
  return async () => {
    started.resolve();
    const samples = (await measured).samples.map((picoseconds) => picoseconds / 1000);
    return { samples, reference, metrics: trial.finish() ?? undefined };
  };
}

import { cpuMs, noteProgress } from "../../sandbox/progress.ts";
import { idle } from "./wait.ts";
import { type PreparedWorkload, WINDOW } from "../workload.ts";

/** Runs batches of a workload for about `ms`, and gives nanoseconds per operation. */
export type Sampler = (prepared: PreparedWorkload, ms: number) => Promise<number>;

// Taken before a plug-in can replace it.
const now = performance.now.bind(performance);

/** What reading the clock costs: the least of all readings, since an interruption of one must not come off the work. */
let clock = Infinity;

/** The mean of the batches, less what reading the clock costs and any wait for a timer. */
export async function clockSample(prepared: PreparedWorkload, ms: number): Promise<number> {
  const until = now() + ms;
  let [timed, least, batches, end] = [0, clock, 0, 0];
  do {
    let pending = prepared.setUp?.();
    if (pending instanceof Promise) await pending;
    const idleBefore = idle.ms;
    const before = now();
    const start = now();
    pending = prepared.run();
    if (pending instanceof Promise) await pending;
    end = now();
    timed += end - start - (idle.ms - idleBefore);
    pending = prepared.tearDown?.();
    if (pending instanceof Promise) await pending;
    least = Math.min(least, start - before);
    batches++;
    noteProgress();
  } while (end < until);
  clock = least;
  return Math.max(1e-3, 1e6 * (timed / batches - clock) / prepared.operations);
}

/** Takes a sample again, a few times, if the process lost its core or was paused during it. */
export async function undisturbed(sample: () => Promise<number>): Promise<number> {
  let best = { lost: Infinity, ns: 0 };
  for (let tries = 0; tries < 3 && best.lost > 0.1; tries++) {
    const [start, busy] = [now(), cpuMs() + idle.ms];
    const ns = await sample();
    const lost = 1 - (cpuMs() + idle.ms - busy) / (now() - start);
    if (lost < best.lost) best = { lost, ns };
  }
  return best.ns;
}

const [cells, window] = [new Int32Array(64), new Int32Array(WINDOW)];

function referenceLoop(cells: Int32Array, window: Int32Array): void {
  for (let i = 0; i < 16 * WINDOW; i++) {
    window[i & (WINDOW - 1)] = cells[i & 63] = (cells[i & 63]! + 1) & 1023;
  }
}

/**
 * The time of fixed loads and stores, by which two runs can be compared. They store no object: a
 * write barrier would slow them while the workload's garbage is marked.
 */
export function referenceNs(): number {
  referenceLoop(cells, window);
  const start = now();
  for (let pass = 0; pass < 3; pass++) referenceLoop(cells, window);
  return Math.max(1e-3, 1e6 * (now() - start) / (3 * 16 * WINDOW));
}

/** Brings a process to the state that it would stay in. */
import process from "node:process";
import { cpuMs } from "../../sandbox/progress.ts";

/** Runs the workload briefly, and gives nanoseconds per operation. */
type TimedBatch = () => Promise<number>;

/** A step this many times as slow as the fastest was compiling, or ran code that waits for that. */
const UNSTEADY = 3;

/**
 * Takes `steps` steps, and up to five times as many until the latest are steady. They are counted,
 * so that a pause of the process cannot pass for a warm-up.
 */
export async function warmUp(step: TimedBatch, steps: number): Promise<void> {
  const times: number[] = [];
  const isSteady = (): boolean =>
    Math.max(...times.slice(-Math.ceil(2 * steps / 3))) < UNSTEADY * Math.min(...times);
  while (times.length < steps || (times.length < 5 * steps && !isSteady())) {
    times.push(await step());
  }
}

/** Touches every page of the young generation, so that no first touch is timed. */
export function touchYoungGeneration(): void {
  const ring = new Array(16);
  for (let i = 0; i < 4096; i++) ring[i & 15] = new Array(256).fill(i);
}

const { resourceUsage } = process;

/** More first touches of a page than this in one step, and the heap is growing. */
const FEW_PAGES = 8;

/**
 * Takes a step, and more while the heap grows, because its new pages can cost ten times the work.
 * The further steps may take `msLeft` of processor time. Returns how much of that is left.
 */
export async function waitForHeapToStopGrowing(
  step: TimedBatch,
  msLeft: number,
  pages: () => number = () => resourceUsage().minorPageFault,
  clock: () => number = cpuMs,
): Promise<number> {
  for (;;) {
    const [pagesBefore, start] = [pages(), clock()];
    await step();
    if (msLeft <= 0 || pages() - pagesBefore <= FEW_PAGES) return msLeft;
    msLeft -= clock() - start;
  }
}

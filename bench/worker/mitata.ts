import type * as Mitata from "mitata";
import { collect } from "../../sandbox/garbage_collector.ts";
import { noteProgress } from "../../sandbox/progress.ts";
import type { Sampler } from "./sample.ts";

/** A second timer, which shares no code with the clock. It cannot time a workload that waits. */
export async function mitataSampler(url: string): Promise<Sampler> {
  const { measure }: typeof Mitata = await import(url);
  return async (prepared, ms) => {
    let ran = false;
    const { avg } = await measure(function* () {
      yield {
        // A computed parameter, which mitata does not time.
        [0](): void {
          if (ran) prepared.tearDown?.();
          prepared.setUp?.();
          ran = true;
          noteProgress();
        },
        bench(_: void): void {
          prepared.run();
        },
      };
    }, {
      min_cpu_time: ms * 1e6,
      min_samples: 1,
      // In a batch, every set-up would come before the first run.
      batch_threshold: 0,
      // Each call makes an array of 8 MB for its samples, which the first collections would move.
      gc: collect,
      // The slowest samples, which mitata would drop, hold the cost of the workload's garbage.
      samples_threshold: Infinity,
    });
    prepared.tearDown?.();
    return avg / prepared.operations;
  };
}

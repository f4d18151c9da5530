import { ALL, type Complete } from "../../scenarios/support/scenario.ts";
import {
  adoptItems,
  Item,
  releaseAll,
  Unsupported,
  WINDOW,
  withCommas,
  type Workload,
} from "../workload.ts";
import { collect } from "../../sandbox/garbage_collector.ts";
import process from "node:process";

/** Replacements in one run: enough to bring on major collections. */
const STEPS = 1024 * WINDOW;

function retainedBytes(): number {
  // The second collection finishes freeing the array buffers that the first one found dead.
  collect();
  collect();
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

/** An array of exactly `length` slots: one that grew by `push` has spare room, which would count. */
function filled(length: number, make: (index: number) => unknown): unknown[] {
  const array = new Array(length);
  for (let i = 0; i < length; i++) array[i] = make(i);
  return array;
}

function live(count: number): Workload {
  return {
    id: `live/${count}`,
    operation: `replace one of ${withCommas(count)} live resources and its two owners`,
    semantics: ALL,
    heavy: true,
    prepare(impl, counter) {
      const copying = impl.semantics !== "unique";
      const items = filled(count, (key) => new Item(key)) as Item[];
      const bare = retainedBytes();
      const owners = filled(count, (i) => impl.adopt(items[i]!));
      const owned = retainedBytes();
      const copies = filled(copying ? count : 0, (i) => impl.copy(owners[i]));
      const copied = retainedBytes();
      // Only now: freeing the array earlier would come off the figures.
      items.length = 0;
      let at = 0;
      return {
        operations: STEPS,
        run() {
          for (let step = 0; step < STEPS; step++, at = at + 1 === count ? 0 : at + 1) {
            if (copying) impl.release(copies[at]);
            impl.release(owners[at]);
            owners[at] = impl.adopt(new Item(at));
            if (copying) copies[at] = impl.copy(owners[at]);
          }
          // On the clock. Left to V8, a major collection falls in one run of a few, and decides its time.
          collect();
        },
        tearDown: () => counter.expect(STEPS),
        finish() {
          releaseAll(impl, copies);
          releaseAll(impl, owners);
          counter.expect(count);
          const bytesPerResource = (owned - bare) / count;
          return { bytesPerResource, ...copying && { bytesPerHandle: (copied - owned) / count } };
        },
      };
    },
  };
}

const SURVIVORS = 64 * WINDOW;

function replaceBatch(impl: Complete, owners: unknown[], batch: number): void {
  for (let i = batch * WINDOW % SURVIVORS, end = i + WINDOW; i < end; i++) {
    impl.release(owners[i]);
    owners[i] = impl.adopt(new Item(i));
  }
}

const collector: Workload = {
  id: "collector",
  operation: "replace one of 65,536 resources, which live long enough to be promoted",
  semantics: ALL,
  heavy: true,
  async prepare(impl, counter) {
    const { GCProfiler } = await import("node:v8");
    if ("Bun" in globalThis) throw new Unsupported("Bun does not report the time of its collector");
    const owners = adoptItems(impl, SURVIVORS);
    const batchMs = new Float64Array(STEPS / WINDOW);
    let profiler: InstanceType<typeof GCProfiler>;
    let collectorMs = 0;
    return {
      operations: STEPS,
      setUp: () => (profiler = new GCProfiler()).start(),
      run() {
        for (let batch = 0; batch < batchMs.length; batch++) {
          const start = performance.now();
          replaceBatch(impl, owners, batch);
          batchMs[batch] = performance.now() - start;
        }
      },
      tearDown() {
        // Deno 2.9 gives each cost in nanoseconds; Node.js gives microseconds.
        collectorMs = profiler.stop().statistics.reduce((sum, { cost }) => sum + cost, 0) /
          ("Deno" in globalThis ? 1e6 : 1e3);
        counter.expect(STEPS);
      },
      finish() {
        releaseAll(impl, owners);
        counter.expect(SURVIVORS);
        const sorted = batchMs.toSorted();
        const microseconds = (share: number): number =>
          1000 * sorted[Math.floor(share * (sorted.length - 1))]!;
        return {
          collectorPercent: 100 * collectorMs / sorted.reduce((sum, ms) => sum + ms),
          medianBatchUs: microseconds(0.5),
          p99BatchUs: microseconds(0.99),
          slowestBatchUs: microseconds(1),
        };
      },
    };
  },
};

export const memory: Workload[] = [live(100_000), live(1_000_000), collector];

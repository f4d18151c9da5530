import { collect } from "../../sandbox/garbage_collector.ts";
import type { Complete } from "../../scenarios/support/scenario.ts";
import { adoptItems, releaseAll, withCommas, type Workload } from "../workload.ts";

/** Makes a ring that nothing outside owns. */
function dropRing(impl: Complete, size: number): void {
  const owners = adoptItems(impl, size);
  for (let i = 0; i < size; i++) impl.cycles.link(owners[i], impl.copy(owners[(i + 1) % size]));
  releaseAll(impl, owners);
}

const cyclic = { requires: ["cycles"], noBaseline: true } as const;

const rings = [100_000, 1_000_000].map((size): Workload => ({
  ...cyclic,
  id: `cycles/ring-${size}`,
  operation: `collect a ring of ${withCommas(size)}, per resource`,
  group: "rings",
  heavy: true,
  prepare: (impl, counter) => ({
    operations: size,
    setUp() {
      dropRing(impl, size);
      collect();
    },
    run: () => impl.cycles.collect(),
    tearDown: () => counter.expect(size),
    finish() {},
  }),
}));

const beside = [1000, 1_000_000].map((live): Workload => ({
  ...cyclic,
  id: `cycles/beside-${live}`,
  operation: `make, drop and collect a ring of three, beside ${withCommas(live)} live resources`,
  group: "small cycles",
  prepare(impl, counter) {
    const bystanders = adoptItems(impl, live);
    return {
      operations: 64,
      run() {
        for (let i = 0; i < 64; i++) {
          dropRing(impl, 3);
          impl.cycles.collect();
        }
      },
      tearDown: () => counter.expect(3 * 64),
      finish() {
        releaseAll(impl, bystanders);
        counter.expect(live);
      },
    };
  },
}));

export const cycles: Workload[] = [...rings, ...beside];

import { ALL, type Complete, COPYING } from "../../scenarios/scenario.ts";
import { adoptItems, Item, releaseAll, type Tally, type Trial, WINDOW } from "../workload.ts";
import type { Workload } from "../workload.ts";

/** How many long-lived resources the copying workloads draw on. */
export const OWNERS = 64;

/** A trial that fills the window with further owners of `owners`' resources, and empties it untimed. */
export function extraOwners(
  impl: Complete,
  tally: Tally,
  owners: unknown[],
  fill: (window: unknown[]) => void,
): Trial {
  const window = Array.from({ length: WINDOW }, () => owners[0]);
  return {
    operations: WINDOW,
    run: () => fill(window),
    tearDown() {
      releaseAll(impl, window);
      tally.expect(0);
    },
    finish() {
      releaseAll(impl, owners);
      tally.expect(OWNERS);
    },
  };
}

/** The two halves of a resource's life. Each of `alloc` and `release` times one of them. */
function lifeCycle(impl: Complete, tally: Tally, timed: "alloc" | "release"): Trial {
  // An empty slot holds this, so that the window keeps one kind of element, as a typed field would.
  const vacant = impl.adopt(new Item(0));
  const window = Array.from({ length: WINDOW }, () => vacant);
  const alloc = (): void => {
    for (let i = 0; i < WINDOW; i++) window[i] = impl.adopt(new Item(i));
  };
  const release = (): void => {
    for (let i = 0; i < WINDOW; i++) {
      impl.release(window[i]);
      window[i] = vacant;
    }
  };
  return {
    operations: WINDOW,
    setUp() {
      if (timed === "release") alloc();
      tally.expect(0);
    },
    run: timed === "alloc" ? alloc : release,
    tearDown() {
      if (timed === "alloc") {
        tally.expect(0);
        release();
      }
      tally.expect(WINDOW);
    },
    finish() {
      impl.release(vacant);
      tally.expect(1);
    },
  };
}

export const hotPaths: Workload[] = [{
  id: "alloc",
  operation: "make a resource and its first owner",
  semantics: ALL,
  prepare: (impl, tally) => lifeCycle(impl, tally, "alloc"),
}, {
  id: "copy",
  operation: "make one more owner of one of 64 resources",
  semantics: COPYING,
  prepare(impl, tally) {
    const owners = adoptItems(impl, OWNERS);
    return extraOwners(impl, tally, owners, (window) => {
      for (let i = 0; i < WINDOW; i++) window[i] = impl.copy(owners[i & (OWNERS - 1)]);
    });
  },
}, {
  id: "release",
  operation: "release a last owner, which disposes its resource",
  semantics: ALL,
  prepare: (impl, tally) => lifeCycle(impl, tally, "release"),
}];

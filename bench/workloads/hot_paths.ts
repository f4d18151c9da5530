import { ALL, type Complete, COPYING } from "../../scenarios/support/scenario.ts";
import {
  adoptItems,
  type DisposalCounter,
  Item,
  type PreparedWorkload,
  releaseAll,
  uninlined,
  WINDOW,
  type Workload,
} from "../workload.ts";
import { type Path, prepareAsync } from "./async_hot_paths.ts";

/** How many long-lived resources the copying workloads draw on. */
export const OWNERS = 64;

/** A workload that fills the window with further owners of `owners`' resources, and empties it untimed. */
export function extraOwners(
  impl: Complete,
  counter: DisposalCounter,
  owners: unknown[],
  fill: (window: unknown[]) => void,
): PreparedWorkload {
  const window = Array.from({ length: WINDOW }, () => owners[0]);
  const loop = uninlined(fill);
  return {
    operations: WINDOW,
    run: () => loop(window),
    tearDown() {
      releaseAll(impl, window);
      counter.expect(0);
    },
    finish() {
      releaseAll(impl, owners);
      counter.expect(OWNERS);
    },
  };
}

interface Loops {
  alloc(): void;
  copy(owners: unknown[]): void;
  /** An empty slot holds `vacant`, so that the window keeps one kind of element, as a typed field would. */
  release(vacant: unknown): void;
}

const loops = new WeakMap<Complete, Loops>();

/**
 * Made once in a process. V8 takes what a closure captures for constants only while there is no
 * second closure of the same code, and a call through a constant costs the harness nothing.
 */
function loopsOf(impl: Complete, vacant: unknown): Loops {
  if (loops.has(impl)) return loops.get(impl)!;
  const window = Array.from({ length: WINDOW }, () => vacant);
  loops.set(impl, {
    alloc() {
      for (let i = 0; i < WINDOW; i++) window[i] = impl.adopt(new Item(i));
    },
    copy(owners) {
      for (let i = 0; i < WINDOW; i++) window[i] = impl.copy(owners[i & (OWNERS - 1)]);
    },
    release(vacant) {
      for (let i = 0; i < WINDOW; i++) {
        impl.release(window[i]);
        window[i] = vacant;
      }
    },
  });
  return loops.get(impl)!;
}

function prepareImmediate(
  impl: Complete,
  counter: DisposalCounter,
  { owner, timed }: Path,
): PreparedWorkload {
  const owners = adoptItems(impl, owner === "first" ? 1 : OWNERS);
  const loop = loopsOf(impl, owners[0]);
  const make = owner === "first" ? loop.alloc : loop.copy.bind(loop, owners);
  const release = loop.release.bind(loop, owners[0]);
  return {
    operations: WINDOW,
    setUp() {
      if (timed === "releasing") make();
      counter.expect(0);
    },
    run: timed === "making" ? make : release,
    tearDown() {
      if (timed === "making") {
        counter.expect(0);
        release();
      }
      counter.expect(owner === "first" ? WINDOW : 0);
    },
    finish() {
      releaseAll(impl, owners);
      counter.expect(owners.length);
    },
  };
}

function hotPath(id: string, operation: string, path: Path): Workload {
  return {
    id,
    operation,
    semantics: path.owner === "first" ? ALL : COPYING,
    group: "hot paths",
    sharesProcess: true,
    anyDisposal: true,
    prepare: (impl, counter) =>
      impl.disposal === "deferred" || impl.disposal === "async"
        ? prepareAsync(impl, counter, path, OWNERS)
        : prepareImmediate(impl, counter, path),
  };
}

export const hotPaths: Workload[] = [
  hotPath("alloc", "make a resource and its first owner", { owner: "first", timed: "making" }),
  hotPath("copy", "make one more owner of one of 64 resources", {
    owner: "further",
    timed: "making",
  }),
  hotPath("release", "release a last owner, which disposes its resource", {
    owner: "first",
    timed: "releasing",
  }),
  hotPath("release-shared", "release an owner that is not the last", {
    owner: "further",
    timed: "releasing",
  }),
];

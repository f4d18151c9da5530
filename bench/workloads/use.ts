import { ALL, type Complete, COPYING } from "../../scenarios/support/scenario.ts";
import {
  adoptItems,
  expectSame,
  Item,
  keyOf,
  releaseAll,
  uninlined,
  Unsupported,
  WINDOW,
} from "../workload.ts";
import type { DisposalCounter, PreparedWorkload, Workload } from "../workload.ts";
import { extraOwners, OWNERS } from "./hot_paths.ts";

/** A workload over the owners of a window of items, which returns the sum of their keys. */
function overWindow(
  impl: Complete,
  counter: DisposalCounter,
  visit: (owners: unknown[]) => number,
): PreparedWorkload {
  const owners = adoptItems(impl, WINDOW);
  const loop = uninlined(visit);
  let sum = 0;
  return {
    operations: WINDOW,
    run: () => void (sum = loop(owners)),
    tearDown: () => expectSame("as the sum of the keys", sum, WINDOW * (WINDOW - 1) / 2),
    finish() {
      counter.expect(0);
      releaseAll(impl, owners);
      counter.expect(WINDOW);
    },
  };
}

/** A workload that opens and closes a scope, with a resource of its own, for each slot of the window. */
function scopes(
  counter: DisposalCounter,
  inScope: (window: unknown[], i: number) => void,
): PreparedWorkload {
  const window: unknown[] = Array.from({ length: WINDOW }, () => 0);
  return {
    operations: WINDOW,
    run() {
      for (let i = 0; i < WINDOW; i++) inScope(window, i);
    },
    tearDown: () => counter.expect(WINDOW),
    finish() {},
  };
}

/** What `using` needs, for every design alike: not all of them have a handle object. */
class Guard implements Disposable {
  constructor(readonly impl: Complete, readonly handle: unknown) {}

  [Symbol.dispose](): void {
    this.impl.release(this.handle);
  }
}

/** Compiled from text, since an engine without `using` could not load this module otherwise. */
function usingScope(impl: Complete): (window: unknown[], i: number) => void {
  const source = `return (window, i) => {
    using guard = new Guard(impl, impl.adopt(new Item(i)));
    window[i] = guard.handle;
  }`;
  try {
    return new Function("impl", "Guard", "Item", source)(impl, Guard, Item);
  } catch {
    throw new Unsupported("this engine has no `using`");
  }
}

export const use: Workload[] = [{
  id: "access",
  operation: "read a field through a handle",
  semantics: ALL,
  prepare: (impl, counter) =>
    overWindow(impl, counter, (owners) => {
      let sum = 0;
      for (let i = 0; i < WINDOW; i++) sum += keyOf(impl, owners[i]);
      return sum;
    }),
}, {
  id: "weak-lock",
  operation: "lock a weak handle to a live resource",
  requires: ["weak"],
  prepare(impl, counter) {
    const owners = adoptItems(impl, OWNERS);
    const observers = owners.map((owner) => impl.weak.create(owner));
    return extraOwners(impl, counter, owners, (window) => {
      for (let i = 0; i < WINDOW; i++) window[i] = impl.weak.lock(observers[i & (OWNERS - 1)]);
    });
  },
}, {
  id: "scope/using",
  operation: "adopt a resource in a scope that `using` closes",
  semantics: ALL,
  group: "scope",
  prepare: (impl, counter) => scopes(counter, usingScope(impl)),
}, {
  id: "scope/finally",
  group: "scope",
  operation: "adopt a resource in a scope that `finally` closes",
  semantics: ALL,
  prepare: (impl, counter) =>
    scopes(counter, (window, i) => {
      const handle = impl.adopt(new Item(i));
      try {
        window[i] = handle;
      } finally {
        impl.release(handle);
      }
    }),
}, {
  id: "non-escaping",
  operation: "copy, read through and release a handle that is never stored",
  semantics: COPYING,
  mayVanish: true,
  prepare: (impl, counter) =>
    overWindow(impl, counter, (owners) => {
      let sum = 0;
      for (let i = 0; i < WINDOW; i++) {
        const local = impl.copy(owners[i]);
        sum += keyOf(impl, local);
        impl.release(local);
      }
      return sum;
    }),
}];

import { ALL, type Complete, COPYING } from "../../scenarios/support/scenario.ts";
import {
  adoptItems,
  expectSame,
  Item,
  keyOf,
  releaseAll,
  Unsupported,
  WINDOW,
} from "../workload.ts";
import type { Tally, Trial, Workload } from "../workload.ts";
import { extraOwners, OWNERS } from "./hot_paths.ts";

/** A trial over the owners of a window of items, which returns the sum of their keys. */
function overWindow(impl: Complete, tally: Tally, visit: (owners: unknown[]) => number): Trial {
  const owners = adoptItems(impl, WINDOW);
  let sum = 0;
  return {
    operations: WINDOW,
    run: () => void (sum = visit(owners)),
    tearDown: () => expectSame("as the sum of the keys", sum, WINDOW * (WINDOW - 1) / 2),
    finish() {
      tally.expect(0);
      releaseAll(impl, owners);
      tally.expect(WINDOW);
    },
  };
}

/** A trial that opens and closes a scope, with a resource of its own, for each slot of the window. */
function scopes(tally: Tally, inScope: (window: unknown[], i: number) => void): Trial {
  const window: unknown[] = Array.from({ length: WINDOW }, () => 0);
  return {
    operations: WINDOW,
    run() {
      for (let i = 0; i < WINDOW; i++) inScope(window, i);
    },
    tearDown: () => tally.expect(WINDOW),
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
  prepare: (impl, tally) =>
    overWindow(impl, tally, (owners) => {
      let sum = 0;
      for (let i = 0; i < WINDOW; i++) sum += keyOf(impl, owners[i]);
      return sum;
    }),
}, {
  id: "weak-lock",
  operation: "lock a weak handle to a live resource",
  requires: ["weak"],
  prepare(impl, tally) {
    const owners = adoptItems(impl, OWNERS);
    const observers = owners.map((owner) => impl.weak.create(owner));
    return extraOwners(impl, tally, owners, (window) => {
      for (let i = 0; i < WINDOW; i++) window[i] = impl.weak.lock(observers[i & (OWNERS - 1)]);
    });
  },
}, {
  id: "scope/using",
  operation: "adopt a resource in a scope that `using` closes",
  semantics: ALL,
  heat: "scope",
  prepare: (impl, tally) => scopes(tally, usingScope(impl)),
}, {
  id: "scope/finally",
  heat: "scope",
  operation: "adopt a resource in a scope that `finally` closes",
  semantics: ALL,
  prepare: (impl, tally) =>
    scopes(tally, (window, i) => {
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
  prepare: (impl, tally) =>
    overWindow(impl, tally, (owners) => {
      let sum = 0;
      for (let i = 0; i < WINDOW; i++) {
        const local = impl.copy(owners[i]);
        sum += keyOf(impl, local);
        impl.release(local);
      }
      return sum;
    }),
}];

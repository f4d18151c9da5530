import type { Target } from "../conformance/load.ts";
import type { AnyImplementation, Disposal } from "../impls/contract.ts";
import { designs, type Loaders, peers } from "../impls/registry.ts";

/** Versions of `naive-refcount` that differ from it in one feature, for the claims about it. */
export const variants: Loaders = {
  "naive-with-weak": async () => (await import("../impls/variants/with_weak.ts")).withWeak,
  "naive-one-allocation": async () =>
    (await import("../impls/variants/one_allocation.ts")).oneAllocation,
};

/** The baseline of each kind of disposal. */
export const BASELINES: Readonly<Record<Disposal, string>> = {
  immediate: "raw",
  deferred: "raw-deferred",
  async: "raw-async",
};

/** The ids of the hot paths, which together are one handle's life. */
export const HOT = ["alloc", "copy", "release"];

/** Designs that live in shared memory. Only the thread workloads can run them. */
export const THREAD_DESIGNS = ["atomic-count", "locked-list"] as const;

/** Whatever ownbench can run under a name of its own. A thread design loads as its name alone. */
export async function loadBuiltIn(name: string): Promise<AnyImplementation> {
  if (Object.values(BASELINES).includes(name)) {
    return (await import("../impls/baselines.ts")).baselines.find((baseline) =>
      baseline.name === name
    )!;
  }
  return await { ...designs, ...peers, ...variants }[name]?.() ?? { name } as AnyImplementation;
}

export function builtInTarget(name: string): Target {
  return { url: import.meta.url, builtIn: name };
}

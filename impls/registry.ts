import type { AnyImplementation, Disposal } from "./contract.ts";

/** Loads on demand, so that a measuring process holds one design and no other. */
export type Loaders = Readonly<Record<string, () => Promise<AnyImplementation>>>;

/** The built-in designs, in table order. */
export const designs: Loaders = {
  "naive-refcount": async () => (await import("./naive_refcount.ts")).naiveRefcount,
  "pooled-refcount": async () => (await import("./pooled_refcount.ts")).pooledRefcount,
  "intrusive": async () => (await import("./intrusive.ts")).intrusive,
  "linked-list": async () => (await import("./linked_list.ts")).linkedList,
  "arena": async () => (await import("./arena.ts")).arena,
  "handle-table": async () => (await import("./handle_table.ts")).handleTable,
  "cycle-collecting": async () => (await import("./cycle_collector.ts")).cycleCollecting,
  "control-block": async () => (await import("./control_block.ts")).controlBlock,
  "checked": async () => (await import("./checked.ts")).checked,
  "shared-map": async () => (await import("./shared_map.ts")).sharedMap,
  "async-shared": async () => (await import("./async_shared.ts")).asyncShared as AnyImplementation,
  "async-shared-map": async () =>
    (await import("./async_shared_map.ts")).asyncSharedMap as AnyImplementation,
  "async-pool": async () =>
    (await import("./async_pool.ts")).asyncPool as unknown as AnyImplementation,
  "unique": async () => (await import("./unique.ts")).unique,
  "value": async () => (await import("./value.ts")).value,
};

/** Designs for one special need. `bench` times them when they are named, and in a full run. */
export const SPECIALISTS: readonly string[] = [
  "shared-map",
  "async-shared",
  "async-shared-map",
  "async-pool",
];

/** Adapters for published libraries. They run when named, and in a full run. */
export const peers: Loaders = {
  "isograph": async () => (await import("./peers/isograph.ts")).isograph,
  "hazae41-box": async () => (await import("./peers/hazae41_box.ts")).hazae41Box,
};

/** Versions of `naive-refcount` that differ from it in one feature, for the claims about it. */
export const variants: Loaders = {
  "naive-with-weak": async () => (await import("./variants/with_weak.ts")).withWeak,
  "naive-one-allocation": async () => (await import("./variants/one_allocation.ts")).oneAllocation,
};

/** The baseline of each kind of disposal. */
export const BASELINES: Readonly<Record<Disposal, string>> = {
  immediate: "raw",
  deferred: "raw-deferred",
  async: "raw-async",
};

/** Designs that live in shared memory. Only the thread workloads can run them. */
export const THREAD_DESIGNS = ["atomic-count", "locked-list"] as const;

/** Whatever ownbench can run under a name of its own. A thread design loads as its name alone. */
export async function loadBuiltIn(name: string): Promise<AnyImplementation> {
  if (Object.values(BASELINES).includes(name)) {
    return (await import("./baselines.ts")).baselines.find((baseline) => baseline.name === name)!;
  }
  return await { ...designs, ...peers, ...variants }[name]?.() ?? { name } as AnyImplementation;
}

export function builtInTarget(name: string): { url: string; builtIn: string } {
  return { url: import.meta.url, builtIn: name };
}

import type { Implementation, Resource } from "../impls/contract.ts";

/**
 * The floor: a plain reference that owns nothing, so a workload's time on it is the cost of the
 * workload's own loop and objects. It is not a design, and is neither checked nor ranked.
 */
export const raw: Implementation<Resource, Resource> = {
  name: "raw",
  // The nearest of the three: nothing is disposed.
  semantics: "value",
  adopt: (resource) => resource,
  get: (resource) => resource,
  copy: (resource) => resource,
  move: (resource) => resource,
  assign: (_target, source) => source,
  release() {},
  weak: { create: (resource) => resource, lock: (resource) => resource, release() {} },
  openRegion: () => ({ adopt: (resource) => resource, close() {} }),
};

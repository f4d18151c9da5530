import type {
  AnyImplementation,
  BoundedPool,
  BoundedPoolOptions,
  Implementation,
  Resource,
} from "./contract.ts";

/**
 * The baseline: a plain reference that owns nothing, so a workload's time on it is the cost of the
 * workload's own loop and objects. It is not a design, and is neither checked nor ranked.
 */
const raw: Implementation<Resource, Resource> = {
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

/** The baselines of the other kinds pay for what their kind cannot do without: a wait, or a promise. */
export const baselines = [raw, { ...raw, name: "raw-deferred", disposal: "deferred" }, {
  ...raw,
  name: "raw-async",
  disposal: "async",
  adopt: (resource: Resource) => Promise.resolve(resource),
  copy: (resource: Resource) => Promise.resolve(resource),
  release: () => Promise.resolve(),
  // As a pool, it lends one resource to everybody at once.
  open({ create }: BoundedPoolOptions): BoundedPool {
    const resource = create();
    return { acquire: () => resource.then((made) => made), release() {}, close: () => resource };
  },
}] as AnyImplementation[];

import genericPool from "generic-pool";

// A pool makes its own resources, so each one that is adopted waits here to be "made".
const arrivals = [];
const pool = genericPool.createPool({
  create: () => Promise.resolve(arrivals.shift()),
  destroy: (resource) => resource[Symbol.asyncDispose](),
}, { max: 2 ** 24 });

export default {
  name: "generic-pool",
  semantics: "unique",
  disposal: "async",
  adopt(resource) {
    arrivals.push(resource);
    return pool.acquire();
  },
  get: (resource) => resource,
  release: (resource) => pool.destroy(resource),
};

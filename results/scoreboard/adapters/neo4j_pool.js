// The pool inside neo4j-driver. It keeps a pool for each address, and this uses one.
import core from "neo4j-driver-core";

const { Pool, PoolConfig } = core.internal.pool;
const address = core.internal.serverAddress.ServerAddress.fromUrl("bolt://database.invalid");

export default {
  name: "neo4j-driver-pool",
  semantics: "pool",
  settings: ["acquireTimeout"],
  open({ max, create, destroy, validate, skipValidation, acquireTimeout = 60_000 }) {
    const releases = new WeakMap();
    const pool = new Pool({
      create: (_context, _address, release) =>
        create().then((resource) => (releases.set(resource, release), resource)),
      destroy,
      validateOnAcquire: skipValidation
        ? undefined
        : (_context, resource) => validate(resource).catch(() => false),
      config: new PoolConfig(max, acquireTimeout),
    });
    return {
      acquire: () => pool.acquire({}, address),
      release: (resource) => releases.get(resource)(address, resource),
      close: () => pool.close(),
    };
  },
};

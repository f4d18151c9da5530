import { createPool } from "generic-pool";

export default {
  name: "generic-pool",
  semantics: "pool",
  settings: ["min", "idleTimeout", "acquireTimeout"],
  open({ max, create, destroy, validate, skipValidation, min, idleTimeout, acquireTimeout }) {
    // It takes a validate that resolves to a boolean, and says nothing of one that rejects.
    const factory = {
      create,
      destroy,
      validate: (resource) => validate(resource).catch(() => false),
    };
    const pool = createPool(factory, {
      max,
      min,
      testOnBorrow: !skipValidation,
      acquireTimeoutMillis: acquireTimeout,
      // Nothing expires unless the evictor is switched on.
      ...idleTimeout &&
        { idleTimeoutMillis: idleTimeout, evictionRunIntervalMillis: idleTimeout / 2 },
    });
    return {
      acquire: () => pool.acquire(),
      release: (resource) => pool.release(resource),
      discard: (resource) => pool.destroy(resource),
      async close() {
        await pool.drain();
        await pool.clear();
      },
    };
  },
};

import { Pool } from "sequelize-pool";

export default {
  name: "sequelize-pool",
  semantics: "pool",
  settings: ["min", "idleTimeout", "acquireTimeout"],
  open({ max, create, destroy, min = 0, idleTimeout, acquireTimeout }) {
    // Its validate must answer at once, so the harness's cannot be used.
    const pool = new Pool({
      min,
      max,
      create,
      destroy,
      validate: () => true,
      idleTimeoutMillis: idleTimeout,
      acquireTimeoutMillis: acquireTimeout,
    });
    return {
      acquire: () => pool.acquire(),
      release: (resource) => pool.release(resource),
      discard: (resource) => pool.destroy(resource),
      close: () => pool.drain().then(() => pool.destroyAllNow()),
    };
  },
};

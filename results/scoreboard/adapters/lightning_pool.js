import { Pool } from "lightning-pool";

export default {
  name: "lightning-pool",
  semantics: "pool",
  settings: ["min", "idleTimeout", "acquireTimeout"],
  open(
    {
      max,
      create,
      destroy,
      validate,
      skipValidation,
      min = 0,
      idleTimeout = 30_000,
      acquireTimeout = 0,
    },
  ) {
    // Its validate says no by throwing.
    const orThrow = (isFit) => {
      if (!isFit) throw new Error("The resource is unfit");
    };
    const factory = { create, destroy, validate: (resource) => validate(resource).then(orThrow) };
    const pool = new Pool(factory, {
      max,
      min,
      maxQueue: Infinity,
      validation: !skipValidation,
      idleTimeoutMillis: idleTimeout,
      acquireTimeoutMillis: acquireTimeout,
    });
    pool.on("error", () => {});
    return {
      acquire: () => pool.acquire(),
      release: (resource) => pool.release(resource),
      discard: (resource) => pool.destroy(resource),
      close: () => pool.closeAsync(),
    };
  },
};

import { createPool } from "generic-pool";

export default {
  name: "generic-pool",
  semantics: "pool",
  open({ max, create, destroy, validate }) {
    // It takes a validate that resolves to a boolean, and says nothing of one that rejects.
    const factory = {
      create,
      destroy,
      validate: (resource) => validate(resource).catch(() => false),
    };
    const pool = createPool(factory, { max, testOnBorrow: true });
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

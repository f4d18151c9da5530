import { Pool } from "sequelize-pool";

export default {
  name: "sequelize-pool",
  semantics: "pool",
  open({ max, create, destroy }) {
    // Its validate must answer at once, so the harness's cannot be used.
    const pool = new Pool({ min: 0, max, create, destroy, validate: () => true });
    return {
      acquire: () => pool.acquire(),
      release: (resource) => pool.release(resource),
      discard: (resource) => pool.destroy(resource),
      close: () => pool.drain().then(() => pool.destroyAllNow()),
    };
  },
};

import { Pool } from "tarn";

// Tarn destroys a resource when it has idled, or with its pool. A pool for each shows the second.
export default {
  name: "tarn",
  semantics: "unique",
  disposal: "async",
  async adopt(resource) {
    const destroy = () => resource[Symbol.asyncDispose]();
    const pool = new Pool({ create: () => Promise.resolve(resource), destroy, min: 0, max: 1 });
    return { pool, resource: await pool.acquire().promise };
  },
  get: (handle) => handle.resource,
  async release({ pool, resource }) {
    pool.release(resource);
    await pool.destroy();
  },
};

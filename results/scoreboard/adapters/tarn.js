import { Pool } from "tarn";

export default {
  name: "tarn",
  semantics: "pool",
  open(options) {
    const pool = new Pool({ ...options, min: 0 });
    return {
      acquire: () => pool.acquire().promise,
      acquireOrAbort(signal) {
        const request = pool.acquire();
        signal.addEventListener("abort", () => request.abort());
        return request.promise;
      },
      release: (resource) => pool.release(resource),
      close: () => pool.destroy(),
    };
  },
};

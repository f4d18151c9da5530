import { Pool } from "tarn";

export default {
  name: "tarn",
  semantics: "pool",
  settings: ["min", "idleTimeout", "acquireTimeout", "createTimeout"],
  open({ max, create, destroy, validate, skipValidation, min = 0, ...times }) {
    // Its time-outs cannot be switched off. Each is 30 s unless it is given.
    const pool = new Pool({
      max,
      min,
      create,
      destroy,
      validate: skipValidation ? undefined : validate,
      idleTimeoutMillis: times.idleTimeout,
      acquireTimeoutMillis: times.acquireTimeout,
      createTimeoutMillis: times.createTimeout,
    });
    return {
      acquire: () => pool.acquire().promise,
      acquireOrAbort(signal) {
        const request = pool.acquire();
        const abort = () => request.abort();
        const stopListening = () => signal.removeEventListener("abort", abort);
        signal.addEventListener("abort", abort);
        request.promise.then(stopListening, stopListening);
        return request.promise;
      },
      release: (resource) => pool.release(resource),
      close: () => pool.destroy(),
    };
  },
};

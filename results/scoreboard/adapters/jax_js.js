import { defaultDevice, init, numpy } from "@jax-js/jax";

await init("wasm");
defaultDevice("wasm");

// An array tells nobody when it is freed, so the adapter reads its count after each release.
export default {
  name: "jax-js",
  semantics: "shared",
  adopt: (resource) => ({ array: numpy.array(Float32Array.of(1, 2)), resource }),
  get: (handle) => handle.resource,
  copy: ({ array, resource }) => ({ array: array.ref, resource }),
  release({ array, resource }) {
    array.dispose();
    if (array.refCount === 0) resource[Symbol.dispose]();
  },
  useCount: (handle) => handle.array.refCount,
};

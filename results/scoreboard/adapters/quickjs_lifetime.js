import { Lifetime } from "quickjs-emscripten-core";

const dispose = (resource) => resource[Symbol.dispose]();

export default {
  name: "quickjs-lifetime",
  semantics: "unique",
  // Its docs say that a lifetime prevents access to its value once it has been disposed.
  guarantees: ["double-release", "use-after-release"],
  adopt: (resource) => new Lifetime(resource, undefined, dispose),
  adoptWith: (resource, deleter) => new Lifetime(resource, undefined, deleter),
  get: (lifetime) => lifetime.value,
  release: (lifetime) => void lifetime.dispose(),
};

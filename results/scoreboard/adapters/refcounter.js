import RefCounter from "refcounter";

export default {
  name: "refcounter",
  semantics: "shared",
  // Its way to clean up is to await `idle()`.
  disposal: "deferred",
  adopt(resource) {
    const counter = new RefCounter();
    counter.inc();
    counter.idle().then(() => resource[Symbol.dispose]());
    return { counter, resource };
  },
  get: (handle) => handle.resource,
  copy: (handle) => (handle.counter.inc(), handle),
  release: (handle) => void handle.counter.dec(),
  useCount: (handle) => handle.counter.count,
};

import { RefCountedDisposable } from "monaco-editor-core/esm/vs/base/common/lifecycle.js";

export default {
  name: "monaco-refcounted",
  semantics: "shared",
  adopt: (resource) => ({
    resource,
    count: new RefCountedDisposable({ dispose: () => resource[Symbol.dispose]() }),
  }),
  get: (handle) => handle.resource,
  copy: (handle) => (handle.count.acquire(), handle),
  release: (handle) => void handle.count.release(),
};

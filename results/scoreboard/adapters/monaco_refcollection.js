import { ReferenceCollection } from "monaco-editor-core/esm/vs/base/common/lifecycle.js";

const collection = new class extends ReferenceCollection {
  createReferencedObject(key, make) {
    return { key, resource: make() };
  }

  destroyReferencedObject(_key, { resource }) {
    resource[Symbol.dispose]();
  }
}();

let adopted = 0;

export default {
  name: "monaco-refcollection",
  semantics: "shared",
  // Each reference's dispose is a function that runs once.
  guarantees: ["double-release"],
  adopt: (resource) => collection.acquire(`adopted ${adopted++}`, () => resource),
  acquire: (key, make) => collection.acquire(`key ${key}`, make),
  get: (reference) => reference.object.resource,
  copy: (reference) => collection.acquire(reference.object.key),
  release: (reference) => void reference.dispose(),
};

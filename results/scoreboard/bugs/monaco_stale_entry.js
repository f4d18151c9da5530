// ReferenceCollection hands out an object that it has destroyed.
import assert from "node:assert/strict";
import { ReferenceCollection } from "monaco-editor-core/esm/vs/base/common/lifecycle.js";

class Collection extends ReferenceCollection {
  createReferencedObject(_key, onDestroy) {
    return { destroyed: false, onDestroy };
  }

  destroyReferencedObject(_key, object) {
    object.destroyed = true;
    object.onDestroy();
  }
}
const collection = new Collection();

let during;
collection.acquire("a", () => during = collection.acquire("a")).dispose();
assert.ok(during.object.destroyed);

const failing = collection.acquire("b", () => assert.fail("the destructor throws"));
assert.throws(() => failing.dispose());
assert.ok(collection.acquire("b").object.destroyed);

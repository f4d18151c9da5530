// From ownbench's scoreboard, for monaco-editor-core 0.57.0.
// ReferenceCollection hands out an object that it has destroyed.
// With that package installed, run: deno run -A monaco_stale_entry.js
// An assertion fails if the bug has been mended.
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
console.log("The bug is there. ReferenceCollection hands out an object that it has destroyed.");

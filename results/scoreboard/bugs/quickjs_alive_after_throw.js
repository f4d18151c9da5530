// If its disposer throws, a Lifetime still gives its value, and runs the disposer again.
import assert from "node:assert/strict";
import { Lifetime } from "quickjs-emscripten-core";

let frees = 0;
const lifetime = new Lifetime("pointer", undefined, () => {
  frees++;
  throw new Error("freed, and then failed");
});

assert.throws(() => lifetime.dispose());
assert.equal(lifetime.value, "pointer");
assert.throws(() => lifetime.dispose());
assert.equal(frees, 2);

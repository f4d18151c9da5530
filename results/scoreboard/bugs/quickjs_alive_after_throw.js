// From ownbench's scoreboard, for quickjs-emscripten-core 0.32.0.
// If its disposer throws, a Lifetime still gives its value, and runs the disposer again.
// With that package installed, run: deno run -A quickjs_alive_after_throw.js
// An assertion fails if the bug has been mended.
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
console.log(
  "The bug is there. If its disposer throws, a Lifetime still gives its value, and runs the disposer again.",
);

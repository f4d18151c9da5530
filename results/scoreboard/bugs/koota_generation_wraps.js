// From ownbench's scoreboard, for koota 0.6.6.
// A destroyed entity is taken for a later one, once its id has been recycled 256 times.
// With that package installed, run: deno run -A koota_generation_wraps.js
// An assertion fails if the bug has been mended.
import assert from "node:assert/strict";
import { createWorld } from "koota";

const world = createWorld();
const destroyed = world.spawn();
destroyed.destroy();
for (let reuse = 1; reuse < 256; reuse++) world.spawn().destroy();

assert.equal(world.spawn(), destroyed);
assert.ok(destroyed.isAlive());
console.log(
  "The bug is there. A destroyed entity is taken for a later one, once its id has been recycled 256 times.",
);

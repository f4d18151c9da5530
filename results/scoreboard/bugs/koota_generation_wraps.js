// A destroyed entity is taken for a later one, once its id has been recycled 256 times.
import assert from "node:assert/strict";
import { createWorld } from "koota";

const world = createWorld();
const destroyed = world.spawn();
destroyed.destroy();
for (let reuse = 1; reuse < 256; reuse++) world.spawn().destroy();

assert.equal(world.spawn(), destroyed);
assert.ok(destroyed.isAlive());

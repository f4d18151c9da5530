import assert from "node:assert/strict";
import { Thing } from "../dev/testing/thing.ts";
import { Arena } from "./arena.ts";
import { Slots } from "./slots.ts";

Deno.test("Arena: holds 16,777,216 live values, and refuses one more", () => {
  const arena = new Arena();
  const things = [new Thing(), new Thing(), new Thing()];
  const handles = new Float64Array(2 ** 24);
  for (let i = 0; i < handles.length; i++) handles[i] = arena.adopt(things[i % 3]);
  assert.throws(() => arena.adopt(things[0]), { name: "CapacityError" });
  assert.ok(handles.every((handle, i) => arena.get(handle) === things[i % 3]));
  for (const handle of handles) arena.release(handle);
  assert.equal(things.reduce((sum, thing) => sum + thing.disposals, 0), 2 ** 24);
});

Deno.test("Arena: a count goes past 2^31", () => {
  // Starts the count just below the limit of its cell, to spare two billion copies.
  const { take } = Slots.prototype;
  using restore = new DisposableStack();
  restore.defer(() => Slots.prototype.take = take);
  Slots.prototype.take = function () {
    return take.call(this, 2 ** 31 - 3);
  };
  const arena = new Arena();
  const handle = arena.adopt(new Thing());
  for (let i = 0; i < 4; i++) arena.copy(handle);
  assert.equal(arena.useCount(handle), 2 ** 31 + 1);
  arena.release(handle);
  assert.equal(arena.useCount(handle), 2 ** 31);
});

import assert from "node:assert/strict";
import * as fc from "fast-check";
import { failing, Thing } from "../dev/testing/thing.ts";
import { Arena } from "./arena.ts";

Deno.test("Arena: a stale handle names the action that it refuses", () => {
  const arena = new Arena();
  const stale = arena.adopt(new Thing());
  const weak = arena.weak(stale);
  arena.release(stale);
  const next = arena.adopt(new Thing());
  const actions = { get: "read", useCount: "count", copy: "copy", weak: "observe" };
  for (const [method, action] of Object.entries({ ...actions, release: "release" })) {
    const message = `Cannot ${action} the handle: its value was released`;
    assert.throws(() => arena[method](stale), { name: "ReleasedError", message });
  }
  const message = "Cannot lock the weak handle: it has expired";
  assert.throws(() => arena.lockOrThrow(weak), { name: "ExpiredError", message });
  assert.deepEqual([arena.useCount(next), arena.size], [1, 1]);
});

Deno.test("Arena: at its limit it refuses, keeps what it holds, and takes more once there is room", () => {
  const arena = new Arena({ limit: 3 });
  const things = [new Thing(), new Thing(), new Thing()];
  const handles = things.map((thing) => arena.adopt(thing));
  const message = "Cannot adopt the value: the arena holds its limit of 3";
  assert.throws(() => arena.adopt(new Thing()), { name: "CapacityError", message });
  assert.ok(handles.every((handle, i) => arena.get(handle) === things[i]));
  arena.release(handles[1]);
  assert.equal(arena.get(arena.adopt(things[1])), things[1]);
});

Deno.test("Arena: a limit that cannot be kept is refused", () => {
  for (const limit of [0, 1.5, NaN, 2 ** 24 + 1]) {
    const message = "Cannot make the arena: limit must be an integer from 1 to 16777216";
    assert.throws(() => new Arena({ limit }), { name: "RangeError", message });
  }
  assert.throws(() => new Arena({ maxHandle: 2 ** 53 }), /maxHandle must be an integer/);
  assert.equal(new Arena({ limit: 1 }).adopt(new Thing()), 1);
});

Deno.test("Arena: it issues every number up to maxHandle once, and then says so", () => {
  for (const maxHandle of [1, 2, 7, 64]) {
    const arena = new Arena({ maxHandle });
    const issued = Array.from({ length: maxHandle }, () => arena.adopt(new Thing()));
    assert.deepEqual(issued.toSorted((a, b) => a - b), issued.map((_, i) => i + 1));
    const exhausted = { name: "CapacityError", message: /used up its handle numbers$/ };
    assert.throws(() => arena.adopt(new Thing()), exhausted);
    for (const handle of issued) arena.release(handle);
    assert.equal(arena.has(maxHandle + 1), false);
    assert.throws(() => arena.adopt(new Thing()), exhausted);
  }
});

Deno.test("Arena: in any order of use, no handle repeats or reaches another value", async () => {
  const steps = fc.array(fc.integer({ min: -6, max: 6 }), { maxLength: 150, size: "max" });
  const property = fc.property(fc.integer({ min: 1, max: 120 }), steps, (maxHandle, steps) => {
    const arena = new Arena({ maxHandle });
    const [live, issued] = [new Map(), new Set()];
    for (const step of steps) {
      const victim = step < 0 ? [...live.keys()].at(step) : undefined;
      if (victim !== undefined) {
        arena.release(victim);
        live.delete(victim);
        continue;
      }
      const thing = new Thing();
      let handle;
      try {
        handle = arena.adopt(thing);
      } catch (error) {
        assert.equal(error.name, "CapacityError");
        assert.equal(issued.size, maxHandle);
        continue;
      }
      assert.ok(!issued.has(handle) && handle <= maxHandle);
      issued.add(handle);
      live.set(handle, thing);
    }
    assert.equal(arena.size, live.size);
    for (const handle of issued) assert.equal(arena.has(handle), live.has(handle));
    for (const [handle, thing] of live) assert.equal(arena.get(handle), thing);
  });
  await fc.assert(property, { seed: 1, numRuns: 150 });
});

Deno.test("Arena: handles stay right past 2^31 and 2^32, and through growth after that", () => {
  const arena = new Arena();
  const [kept, passing] = [new Thing(), new Thing()];
  // Each reuse of a slot adds the capacity to its handle.
  const held = Array.from({ length: 2 ** 16 + 1 }, () => arena.adopt(kept));
  const past = [];
  for (let handle = 0; handle < 2 ** 32 + 2 ** 20;) {
    const next = arena.adopt(passing);
    assert.ok(next > handle && arena.get(next) === passing);
    arena.release(handle = next);
    past.push(next);
  }
  const large = arena.adopt(passing);
  while (arena.size <= 2 ** 17) held.push(arena.adopt(kept));
  assert.equal(arena.get(large), passing);
  assert.ok(held.every((handle) => arena.get(handle) === kept));
  assert.ok(past.every((handle) => !arena.has(handle)));
  assert.equal(passing.disposals, past.length);
});

Deno.test("Arena: a scope releases one share", () => {
  const arena = new Arena();
  const thing = new Thing();
  {
    using scope = arena.scoped(arena.adopt(thing));
    assert.equal(scope.value, thing);
  }
  assert.deepEqual([thing.disposals, arena.size], [1, 0]);
});

Deno.test("Region: closes once, newest first, and refuses members afterwards", () => {
  const arena = new Arena();
  const order = [];
  const region = arena.region();
  {
    using _scope = region;
    for (let n = 0; n < 3000; n++) region.adopt(new Thing(() => order.push(n)));
  }
  assert.deepEqual([order.length, order[0], order[2999], arena.size], [3000, 2999, 0, 0]);
  region.close();
  const message = "Cannot adopt the value: the region is closed";
  assert.throws(() => region.adopt(new Thing()), { name: "ReleasedError", message });
});

Deno.test("Region: one error is thrown as it is, and stale releases throw again afterwards", () => {
  const arena = new Arena();
  const region = arena.region();
  const error = new Error("failed");
  const handle = region.adopt(failing(error));
  assert.throws(() => region.close(), (thrown) => thrown === error);
  assert.throws(() => arena.release(handle), { name: "ReleasedError" });
});

import assert from "node:assert/strict";
import { Thing } from "../dev/testing/thing.ts";
import { Unique } from "./unique.ts";

Deno.test("Unique: an empty handle names the action that it refuses", () => {
  const owner = Unique.adopt(new Thing());
  assert.equal(owner.isEmpty, false);
  owner.move();
  assert.equal(owner.isEmpty, true);
  for (const [method, action] of [["get", "read"], ["move", "move"], ["surrender", "surrender"]]) {
    const message = `Cannot ${action} the handle: it was released or moved`;
    assert.throws(() => owner[method](), { name: "ReleasedError", message });
  }
});

Deno.test("Unique: a deleter may own 0, undefined or null", () => {
  const freed = [];
  for (const value of [0, undefined, null]) {
    using owner = Unique.adopt(value, (v) => freed.push(v));
    assert.equal(owner.get(), value);
  }
  assert.deepEqual(freed, [0, undefined, null]);
});

Deno.test("Unique: what could not be freed is refused", () => {
  for (const args of [[{}], [null], [7], [new Thing(), "free"]]) {
    assert.throws(() => Unique.adopt(...args), /^TypeError: Cannot adopt the value: it needs a/);
  }
});

Deno.test("Unique: swap and reset carry the deleter with the value", () => {
  const log = [];
  const [a, b] = ["a", "b"].map((name) =>
    Unique.adopt(name, (v) => log.push(`${name} frees ${v}`))
  );
  a.swap(b);
  assert.deepEqual([a.get(), b.get()], ["b", "a"]);
  a.reset(a);
  assert.deepEqual(log, []);
  a.reset(b);
  assert.deepEqual([log, a.get(), b.isEmpty], [["b frees b"], "a", true]);
  a.reset();
  assert.deepEqual(log, ["b frees b", "a frees a"]);
});

Deno.test("Unique: a scoped owner takes the value and frees it once", () => {
  const thing = new Thing();
  const source = Unique.adopt(thing);
  {
    using scoped = source.scoped();
    source.release();
    assert.deepEqual([scoped.get(), thing.disposals], [thing, 0]);
  }
  assert.equal(thing.disposals, 1);
});

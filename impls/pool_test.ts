import assert from "node:assert/strict";
import { Pool } from "./pool.ts";

Deno.test("Pool keeps blanked objects up to its limit", () => {
  const pool = new Pool(() => ({ used: false }), (object) => object.used = false, 2);
  assert.deepEqual(pool.get(), { used: false });
  const objects = [1, 2, 3].map(() => Object.assign(pool.get(), { used: true }));
  for (const object of objects) pool.put(object);
  const again = [1, 2, 3].map(() => pool.get());
  assert.deepEqual(again.map((object) => objects.indexOf(object)), [1, 0, -1]);
  assert.ok(again.every(({ used }) => used === false));
});

Deno.test("Pool frees what it drops, what it cannot blank and what it still holds", () => {
  const freed = [];
  const pool = new Pool(() => ({}), ({ n }) => assert.notEqual(n, 1), {
    limit: 1,
    deleter: ({ n }) => freed.push(n),
  });
  assert.throws(() => pool.put({ n: 1 }), { name: "AssertionError" });
  assert.throws(() => pool.put(-1), TypeError);
  for (const n of [2, 3]) pool.put({ n });
  for (const _ of [1, 2]) pool[Symbol.dispose]();
  pool.put({ n: 4 });
  assert.deepEqual([freed, pool.size], [[1, 3, 2, 4], 0]);
});

Deno.test("with no deleter, a pool disposes what it drops", () => {
  const disposed = [];
  const object = (name, key = Symbol.dispose) => ({ [key]: () => disposed.push(name) });
  const pool = new Pool(() => ({}), () => {}, 2);
  [object("idle"), {}, object("spare"), object("async", Symbol.asyncDispose)].forEach((each) =>
    pool.put(each)
  );
  assert.deepEqual(disposed, ["spare", "async"]);
  pool[Symbol.dispose]();
  assert.deepEqual(disposed, ["spare", "async", "idle"]);
});

import assert from "node:assert/strict";
import { Thing } from "../dev/testing/thing.ts";
import { AsyncSharedMap } from "./async_shared_map.ts";
import { SharedMap } from "./shared_map.ts";

Deno.test("SharedMap: a make that cannot give a value leaves the key free", () => {
  const map = new SharedMap();
  assert.throws(
    () => map.acquire(1, () => map.acquire(1, () => new Thing())),
    /its own make is running/,
  );
  assert.throws(() => map.acquire(1, () => Promise.resolve(new Thing())), /use AsyncSharedMap/);
  using _owner = map.acquire(2, () => new Thing());
  assert.deepEqual([map.has(1), map.has(2), map.size], [false, true, 1]);
});

Deno.test("AsyncSharedMap: await using waits for the deleter", async () => {
  const closed = [];
  const deleter = (host) => new Promise((resolve) => setTimeout(() => resolve(closed.push(host))));
  const map = new AsyncSharedMap({ deleter });
  {
    await using first = await map.acquire("db", () => "connection");
    await using second = await map.acquire("db", assert.fail);
    assert.deepEqual([first.sameOwner(second), first.useCount, map.has("db")], [true, 2, true]);
  }
  assert.deepEqual([closed, map.size], [["connection"], 0]);
  await assert.rejects(new AsyncSharedMap().acquire(1, () => 7), TypeError);
});

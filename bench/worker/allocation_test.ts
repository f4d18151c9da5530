import assert from "node:assert/strict";
import { allocationOf } from "./allocation.ts";

Deno.test("the bytes of an operation are counted, and those of its set-up are not", async () => {
  const kept = Array(1024).fill(null);
  // `new Array` takes 16 bytes more until V8 has optimized its caller, and `slice` does not.
  const fill = (length) => {
    const model = Array(length).fill(0);
    return () => {
      for (let i = 0; i < kept.length; i++) kept[i] = length ? model.slice() : null;
    };
  };
  const bytes = async (length) =>
    (await allocationOf({ operations: kept.length, setUp: fill(5), run: fill(length) }))
      .bytesAllocated;
  assert.equal(await bytes(0), 0);
  const tenMore = await bytes(20) - await bytes(10);
  // An element takes 8 bytes.
  assert.ok(Math.abs(tenMore - 80) <= 8, `${tenMore}`);
});

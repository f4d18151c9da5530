import assert from "node:assert/strict";
import { allocationOf } from "./allocation.ts";

Deno.test("the bytes of an operation are counted, and those of its set-up are not", async () => {
  const kept = Array(1024).fill(null);
  const fill = (length) => () => {
    for (let i = 0; i < kept.length; i++) kept[i] = length ? new Array(length) : null;
  };
  const bytes = async (length) =>
    (await allocationOf({ operations: kept.length, setUp: fill(5), run: fill(length) }))
      .bytesAllocated;
  assert.equal(await bytes(0), 0);
  const tenMore = await bytes(20) - await bytes(10);
  // An element takes 8 bytes.
  assert.ok(Math.abs(tenMore - 80) <= 8, `${tenMore}`);
});

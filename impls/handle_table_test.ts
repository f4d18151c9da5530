import assert from "node:assert/strict";
import * as fc from "fast-check";
import { noDelete } from "./deleter.ts";
import { HandleTable } from "./handle_table.ts";

Deno.test("HandleTable: at its limit it refuses, keeps what it holds, and reclaims a closed region's handles", () => {
  const freed = [];
  const table = new HandleTable({ limit: 3, deleter: (n) => freed.push(n) });
  const [kept, region] = [table.adopt(1), table.region()];
  const member = table.copy(region.adopt(2));
  const weak = table.weak(kept);
  for (const more of [() => table.adopt(3), () => table.copy(kept), () => table.lock(weak)]) {
    assert.throws(more, { name: "CapacityError", message: /limit of 3 handles/ });
  }
  assert.throws(() => table.release(weak), /is not a handle/);
  region.close();
  assert.deepEqual([table.adopt(4), table.copy(kept)].map((handle) => table.get(handle)), [4, 1]);
  assert.deepEqual([table.has(member), table.useCount(kept), table.size, freed], [false, 2, 2, [
    2,
  ]]);
});

Deno.test("HandleTable: in any order of use, and until its numbers run out, no old handle gets through", async () => {
  const moves = fc.array(fc.tuple(fc.nat(3), fc.nat(50)), { maxLength: 300, size: "max" });
  await fc.assert(
    fc.property(moves, fc.constantFrom(40, 2 ** 40), (moves, maxHandle) => {
      const table = new HandleTable({ deleter: noDelete, maxHandle });
      const [live, spent] = [new Map(), []];
      for (const [value, [move, index]] of moves.entries()) {
        const handle = [...live.keys()][index % live.size];
        try {
          if (move === 0 || handle === undefined) live.set(table.adopt(value), value);
          else if (move === 1) live.set(table.copy(handle), live.get(handle));
          else table.release(handle), live.delete(handle), spent.push(handle);
        } catch (error) {
          assert.match(error.message, /used up its handle numbers/);
        }
      }
      for (const [handle, value] of live) assert.equal(table.get(handle), value);
      assert.deepEqual(spent.filter((handle) => table.has(handle)), []);
      assert.equal(table.size, new Set(live.values()).size);
    }),
    { seed: 1, numRuns: 200 },
  );
});

Deno.test("HandleTable: holds ten million handles, and stays right past 2^32", () => {
  const table = new HandleTable({ deleter: noDelete });
  const first = table.adopt("value");
  for (let i = 1; i < 10_000_000; i++) table.copy(first);
  const spent = Array.from({ length: 600 }, () => {
    const handle = table.copy(first);
    assert.equal(table.get(handle), "value");
    table.release(handle);
    return handle;
  });
  assert.ok(spent.at(-1) > 2 ** 32 && spent.every((handle) => !table.has(handle)));
  assert.equal(table.useCount(first), 10_000_000);
});

import assert from "node:assert/strict";
import { shuffled } from "./schedule.ts";

Deno.test("the order depends on the seed and the round, and not on the arguments' order", () => {
  const items = [..."abcdefghijkl"];
  const order = (list, seed, round) => shuffled(list, String, seed, round).join("");
  assert.equal(order(items, 7, 1), order(items.toReversed(), 7, 1));
  assert.equal(new Set([order(items, 7, 1), order(items, 7, 2), order(items, 8, 1)]).size, 3);
  assert.deepEqual([...order(items, 7, 1)].sort(), items);
});

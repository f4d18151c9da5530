import assert from "node:assert/strict";
import { roundsThatFit, shuffled } from "./schedule.ts";

Deno.test("the order depends on the seed and the round, and not on the arguments' order", () => {
  const items = [..."abcdefghijkl"];
  const order = (list, seed, round) => shuffled(list, String, seed, round).join("");
  assert.equal(order(items, 7, 1), order(items.toReversed(), 7, 1));
  assert.equal(new Set([order(items, 7, 1), order(items, 7, 2), order(items, 8, 1)]).size, 3);
  assert.deepEqual([...order(items, 7, 1)].sort(), items);
});

Deno.test("longer rounds mean fewer of them, within the pace's limits", () => {
  const pace = { min: 3, max: 20, budgetMs: 100_000 };
  const fits = [1000, 9000, 60_000].map((roundMs) => roundsThatFit(pace, 1, 10_000, roundMs));
  assert.deepEqual(fits, [20, 11, 3]);
});

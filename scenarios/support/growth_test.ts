import assert from "node:assert/strict";
import { excessGrowth } from "./growth.ts";
import { drive } from "./steps.ts";

/** The growth at 5,000 of calls whose usual times are given, when the listed tries take 40 times as long. */
function growthOf(msPerCall, { few = [], many = [] } = {}) {
  const tries = { few: 0, many: 0 };
  return drive(excessGrowth(5000, function* (count, repeats) {
    const struck = count === 50 ? few.includes(++tries.few) : many.includes(++tries.many);
    return yield msPerCall(count).map((ms) => ms * count * repeats * (struck ? 40 : 1));
  }));
}

const level = () => [0.001];
const secondSearches = (count) => [0.001, count * 0.0001];

Deno.test("a call that searches is named, with its growth", () => {
  assert.deepEqual(growthOf(secondSearches), { call: 1, few: 50, many: 5000, times: 100 });
  assert.equal(growthOf(level), undefined);
});

Deno.test("a pause at the small size does not hide a search", () => {
  for (const few of [[1], [2], [3], [4], [2, 3, 4], [1, 3, 4]]) {
    assert.equal(growthOf(secondSearches, { few })?.times, 100, `struck at ${few}`);
  }
});

Deno.test("two pauses at the large size do not make a level cost grow", () => {
  assert.equal(growthOf(level, { many: [1, 2] }), undefined);
});

Deno.test("times too short to measure show no growth", () => {
  assert.equal(growthOf((count) => [count === 50 ? 0 : 0.0002]), undefined);
});

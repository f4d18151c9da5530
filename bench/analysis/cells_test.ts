import assert from "node:assert/strict";
import { madeUp, near } from "../../dev/testing/made_up.ts";
import { typical } from "./paired.ts";

const column = (result, field) => result.cells.map((cell) => cell[field]);

Deno.test("a ratio whose interval holds 1 is a tie, and ranks stay within one semantics", () => {
  const result = madeUp(
    { a: { copy: 10 }, b: { copy: 10.1 }, c: { copy: 20 }, v: { copy: 50 }, raw: { copy: 2 } },
    { records: { v: { semantics: "value" } } },
  );
  assert.deepEqual(column(result, "rank"), [1, 1, 3, 1, undefined]);
  assert.deepEqual(column(result, "tiedWith"), [["b"], ["a"], [], [], []]);
  near(result.cells[2].ratioToFloor.value, 10);
});

Deno.test("noisy and optimized-away cells are flagged", () => {
  const result = madeUp({
    steady: { copy: 5 },
    noisy: { copy: [4, 5, 6] },
    gone: { copy: 0.3 },
    raw: { copy: 1 },
  });
  assert.deepEqual(column(result, "flags"), [[], ["noisy"], ["optimized-away"], []]);
});

Deno.test("what does not conform gets no cell, unless its failure is known", () => {
  const failure = { id: "x", status: "fail" };
  const records = {
    bad: { conforms: false, scenarios: [failure] },
    good: { conforms: false, scenarios: [{ ...failure, known: true }] },
  };
  const result = madeUp({ bad: { copy: 1 }, good: { copy: 2 } }, { records });
  assert.deepEqual(column(result, "implementation"), ["good"]);
});

Deno.test("a slow spell that all share leaves ratios, ranks and flags alone", () => {
  const weather = (ns) => [1, 3, 1.5, 4].map((factor) => ns * factor);
  const result = madeUp({
    a: { copy: weather(10) },
    b: { copy: weather(10.5) },
    raw: { copy: weather(2) },
  });
  // What is left is the variation between runs, which these rounds cannot show.
  near(result.cells[0].ratioToFloor.low, 5 / 1.046, 0.01);
  near(result.cells[0].ratioToFloor.high, 5 * 1.046, 0.01);
  assert.deepEqual(column(result, "rank"), [1, 2, undefined]);
  assert.deepEqual(column(result, "flags"), [[], [], ["noisy"]]);
});

Deno.test("a cell that rested is set against the baseline of its own rounds", () => {
  const [cell, baseline] = madeUp({ a: { copy: [10, 10] }, raw: { copy: [1, 1, 4, 4] } }).cells;
  near(cell.ratioToFloor.value, 10);
  near(cell.nsPerOp / baseline.nsPerOp, 10);
});

Deno.test("each kind of disposal has its own baseline and ranks", () => {
  const records = {
    slow: { disposal: "async" },
    "raw-async": { role: "floor", disposal: "async" },
  };
  const result = madeUp({
    quick: { copy: 4 },
    slow: { copy: 60 },
    raw: { copy: 1 },
    "raw-async": { copy: 30 },
  }, { records });
  assert.deepEqual(
    result.cells.slice(0, 2).map((c) => [c.rank, Math.round(c.ratioToFloor.value)]),
    [[1, 4], [1, 2]],
  );
});

Deno.test("an outlying sample does not move a process's figure", () =>
  near(typical([10, 10, 900, 10, 0.1]), 10));

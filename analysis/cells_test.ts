import assert from "node:assert/strict";
import { madeUp, near } from "../testing/made_up.ts";
import { summarize } from "./cells.ts";

const column = (result, field) => result.cells.map((cell) => cell[field]);

Deno.test("overlapping intervals tie, and ranks stay within one semantics", () => {
  const result = madeUp(
    { a: { copy: 10 }, b: { copy: 10.1 }, c: { copy: 20 }, v: { copy: 50 }, raw: { copy: 2 } },
    { entrants: { v: { semantics: "value" } } },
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

Deno.test("what does not conform gets no cell", () => {
  const entrants = { bad: { conforms: false } };
  const result = madeUp({ bad: { copy: 1 }, good: { copy: 2 } }, { entrants });
  assert.deepEqual(column(result, "implementation"), ["good"]);
});

function cellsOf(processes) {
  const sampled = processes.map(([implementation, samples, reference]) => (
    { implementation, workload: "copy", round: 1, samples, reference: [reference] }
  ));
  const implementations = ["a", "b"].map((name) => ({ name, role: "design", runtime: "v8" }));
  return summarize(sampled, { implementations }, [{ id: "copy" }]).cells;
}

Deno.test("a slow spell of the machine and an outlying sample leave a cell alone", () => {
  const [cell] = cellsOf([["a", [10, 10, 900], 1], ["a", [14, 14, 14], 1.4], ["a", [10], 1]]);
  near(cell.low, 10);
  near(cell.high, 10);
});

Deno.test("a design that slows the reference loop in every process is flagged", () => {
  const [a, b] = [["a", [10], 1], ["b", [10], 3]];
  assert.deepEqual(cellsOf([a, a, a, b, b]).map(({ flags }) => flags), [[], ["noisy"]]);
});

Deno.test("a correction that is large in every process is flagged, however much it varies", () => {
  const a = ["a", [10], 1];
  const cells = cellsOf([a, a, a, ["b", [20], 2], ["b", [60], 6]]);
  assert.deepEqual(cells.map(({ flags }) => flags), [[], ["noisy"]]);
});

Deno.test("a biased reference loop is flagged though the machine's speed swings", () => {
  const speeds = Array.from({ length: 20 }, (_, i) => [0.65, 1, 1, 1, 1][i % 5]);
  const flagsAt = (bias) =>
    cellsOf([
      ...Array(10).fill(speeds).flat().map((speed) => ["a", [10 * speed], speed]),
      ...speeds.map((speed) => ["b", [10 * speed], bias * speed]),
    ]).map(({ flags }) => flags);
  assert.deepEqual(flagsAt(1), [[], []]);
  for (const bias of [1.3, 1 / 1.3]) assert.deepEqual(flagsAt(bias), [[], ["noisy"]]);
});

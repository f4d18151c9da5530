import assert from "node:assert/strict";
import { roundsShort } from "./cells.ts";
import { madeUp, near } from "../../dev/testing/made_up.ts";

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

Deno.test("an interval of twice the width allowed needs a few more rounds after 3, and three times as many after 30", () => {
  const interval = { low: 1 / 1.22, high: 1.22 };
  assert.deepEqual([3, 30].map((rounds) => roundsShort(interval, rounds)), [2, 83]);
});

Deno.test("a cell with one stray round in three is not taken for hopeless", () => {
  assert.equal(roundsShort({ low: 0.05, high: 24 }, 3), 9);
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
  near(result.cells[0].ratioToFloor.low, 5, 0.01);
  near(result.cells[0].ratioToFloor.high, 5, 0.01);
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

/** Twelve rounds of twenty samples. `ns(round, pass)` gives each design's sample. */
function ratioIn(designs) {
  const samples = (ns) =>
    Array.from(
      { length: 12 },
      (_, round) => Array.from({ length: 20 }, (_, pass) => ns(round, pass)),
    );
  const times = Object.entries(designs).map(([name, ns]) => [name, { copy: samples(ns) }]);
  return madeUp(Object.fromEntries(times)).cells[0].ratioToFloor.value;
}

Deno.test("a ratio does not follow the share of the run in which the machine was busy", () => {
  const [seldom, mostly] = [4, 16].map((busyPasses) => {
    const slowedBy = (ns, factor) => (round, pass) =>
      ns * ((round + pass) % 20 < busyPasses ? factor : 1);
    return ratioIn({ a: slowedBy(10, 1.5), b: slowedBy(20, 1.6), raw: slowedBy(1, 2.1) });
  });
  near(seldom, mostly);
  near(seldom, 10);
});

Deno.test("a design's collections count in full, and the machine's interruptions do not", () => {
  for (const [every, factor] of [[20, 11], [10, 3], [5, 1.5], [2, 4]]) {
    const collects = (round, pass) => (round + pass) % every === 0 ? 10 * factor : 10;
    for (const others of [{}, { b: () => 20, c: () => 30, d: () => 5 }]) {
      const truth = 10 * (1 + (factor - 1) / every);
      near(ratioIn({ a: collects, ...others, raw: () => 1 }) / truth, 1, 0.03);
    }
  }
  near(ratioIn({ a: (round, pass) => round % 6 + pass === 0 ? 900 : 10, raw: () => 1 }), 10);
});

Deno.test("the few moments in which two threads failed to contend are not taken for the quiet ones", () => {
  const contending = (ns) =>
    Array.from({ length: 12 }, () => Array.from({ length: 20 }, (_, pass) => pass < 2 ? 50 : ns));
  const { cells } = madeUp({
    count: { "threads/two-contended": contending(140) },
    list: { "threads/two-contended": contending(340) },
  });
  near(cells[0].nsPerOp, 131);
  near(cells[1].nsPerOp, 311);
});

Deno.test("workloads that have one design each show one another when the machine was busy", () => {
  const busyAtTimes = (ns) =>
    Array.from(
      { length: 12 },
      (_, round) => Array.from({ length: 20 }, (_, pass) => pass < round ? 2 * ns : ns),
    );
  const { cells } = madeUp({
    value: { "slice/values": busyAtTimes(5), "slice/pointers": busyAtTimes(20) },
  });
  near(cells[0].nsPerOp, 5);
  near(cells[1].nsPerOp, 20);
});

import assert from "node:assert/strict";
import { madeUp, near } from "../../dev/testing/made_up.ts";
import { comparisonSections } from "../../report/comparison.ts";
import { toTerminal } from "../../report/terminal.ts";
import { compare } from "./compare.ts";

const baseline = { raw: { alloc: 5, copy: 1 } };
const old = madeUp({ a: { alloc: 10, copy: 10, release: 10, access: 10 }, ...baseline });
const verdicts = ({ changes }) =>
  changes.filter((c) => c.implementation === "a").map((c) => [c.verdict, c.regression]);

Deno.test("a change is slower, faster or within noise, and a regression past the threshold", () => {
  const next = madeUp({ a: { alloc: 12.5, copy: 8, release: 10.2, access: 11.3 }, ...baseline });
  const comparison = compare(old, next, 15);
  assert.deepEqual(verdicts(comparison), [
    ["slower", true],
    ["faster", false],
    ["within noise", false],
    ["slower", false],
  ]);
  near(comparison.changes[0].ratio.value, 1.25);
  assert.ok(!compare(old, next, 30).changes.some(({ regression }) => regression));
});

Deno.test("a change that separate runs cannot tell from noise is doubtful, and no regression", () => {
  const next = madeUp({ a: { alloc: [10, 15, 11, 14, 12, 13], copy: 10.4 }, ...baseline }, {
    spread: 0.001,
  });
  const comparison = compare(old, next, 3);
  assert.deepEqual(verdicts(comparison), [["doubtful", false], ["doubtful", false]]);
  assert.match(toTerminal(comparisonSections(comparison)), /2 doubtful[^]*--against/);
});

Deno.test("a slower machine is drift, whether the reference loop or the baseline shows it", () => {
  for (const reference of [1.4, 1]) {
    const next = madeUp({ a: { alloc: 14, copy: 21 }, raw: { alloc: 7, copy: 1.4 } }, {
      reference,
    });
    const comparison = compare(old, next, 10);
    near(comparison.drift.v8, 1.4);
    assert.deepEqual(verdicts(comparison), [["within noise", false], ["slower", true]]);
  }
});

const flags = { mode: "default", sliceMs: 15, turns: 10, v8: [], native: false, grants: [] };

/** A paired run whose rounds fall in fast and slow spells, around the given times. */
function inSpells(times) {
  const spells = [0.7, 1.4, 0.7, 1.4, 1, 1];
  const rounds = (byWorkload) =>
    Object.fromEntries(
      Object.entries(byWorkload).map(([id, ns]) => [id, spells.map((s) => s * ns)]),
    );
  return madeUp({ a: rounds(times.a), raw: rounds(times.raw) }, { flags });
}

Deno.test("spells that the baseline shares hide no slowdown", () => {
  const comparison = compare(
    inSpells({ a: { alloc: 10, copy: 10 }, ...baseline }),
    inSpells({ a: { alloc: 10, copy: 12.5 }, ...baseline }),
    10,
  );
  assert.deepEqual(verdicts(comparison), [["within noise", false], ["slower", true]]);
  near(comparison.changes.find((c) => c.workload === "copy").ratio.value, 1.25);
});

Deno.test("a reference loop that overstates a spell makes no regression", () => {
  const times = (k) => ({ a: { alloc: 10 * k, copy: 9 * k }, raw: { alloc: 5 * k, copy: k } });
  for (const fields of [{}, { flags }]) {
    const slow = madeUp(times(1.25), { spread: 0.12, reference: 1.55, ...fields });
    const comparison = compare(slow, madeUp(times(1), { spread: 0.12, ...fields }), 10);
    near(comparison.drift.v8, 0.8);
    for (const { ratio } of comparison.changes) near(ratio.value, 1);
  }
});

Deno.test("a baseline that got faster on one workload makes no regression", () => {
  const run = (copy) => madeUp({ a: { alloc: 10, copy: 10 }, raw: { alloc: 5, copy } }, { flags });
  assert.deepEqual(verdicts(compare(run(2), run(1), 10)).map(([verdict]) => verdict), [
    "within noise",
    "within noise",
  ]);
});

Deno.test("more cells widen each interval", () => {
  const steady = madeUp({ a: { copy: 9 } }, { spread: 0 });
  const width = (count) => {
    const result = madeUp({
      a: Object.fromEntries(Array.from({ length: count }, (_, i) => [i, 9])),
    });
    return compare(result, result, 10).changes[0].ratio.high -
      compare(steady, steady, 10).changes[0].ratio.high;
  };
  assert.ok(width(100) > 1.5 * width(1));
});

Deno.test("what differs between the runs is listed", () => {
  const next = madeUp({ a: { alloc: 1 }, b: { alloc: 1 }, ...baseline }, {
    records: { a: { conforms: false, scenarios: [{ id: "x", status: "fail" }] } },
    versions: { deno: "3.0.0" },
    machine: { cpu: "other", cores: 8, memoryGiB: 8, os: "linux", arch: "x86_64" },
    flags: { mode: "quick", sliceMs: 1, v8: [], native: false, grants: [] },
  });
  const { warnings, broken, onlyOld, onlyNew } = compare(old, next, 10);
  assert.deepEqual(warnings.map((w) => w.match(/their (.*?):/)[1]), [
    "machine",
    "Deno version",
    "flags",
  ]);
  assert.deepEqual([broken, onlyOld.length], [["a"], 4]);
  assert.deepEqual(onlyNew, [{ implementation: "b", workload: "alloc" }]);
});

Deno.test("a much slower or faster machine of the same name gets a warning", () => {
  const warnings = (reference) =>
    compare(old, madeUp({ a: { alloc: 10 * reference } }, { reference }), 10).warnings.join();
  assert.equal(warnings(1.2), "");
  assert.match(warnings(2.6), /2\.60 times as long.*another under the same name/);
  assert.match(warnings(0.5), /0\.50 times as long/);
});

Deno.test("what was asked for again and has no figure is missing, and what was not asked for is not", () => {
  const before = madeUp({ mine: { alloc: 1, copy: 1 }, other: { copy: 1 }, ...baseline }, {
    records: { mine: { role: "plug-in" } },
  });
  const missing = (next) =>
    compare(before, next, 10).missing.map((key) => Object.values(key).join());
  assert.deepEqual(missing(madeUp({ mine: { alloc: 1 }, ...baseline })), ["mine,copy"]);
  assert.deepEqual(missing(madeUp({ mine: { alloc: 1 } })), []);
  const records = { "mine.js": { conforms: false, error: "it threw" } };
  assert.deepEqual(missing(madeUp({ "mine.js": {}, other: { copy: 1 } }, { records })), [
    "mine,copy",
  ]);
});

Deno.test("runs on two engines get a warning", () => {
  const onBun = { ...old, engine: { name: "bun", version: "1" } };
  assert.match(compare(old, onBun, 10).warnings[0], /their engine: "deno", then "bun"/);
});

Deno.test("a workload whose files changed is named, and not compared", () => {
  const run = (ns, digest) =>
    madeUp({ a: { frame: ns, copy: 1 } }, { workloads: [{ id: "frame", operation: "x", digest }] });
  const { changes, warnings, changedWorkloads } = compare(run(10, "1"), run(30, "2"), 10);
  assert.deepEqual([changes.map((c) => c.workload), changedWorkloads], [["copy"], ["frame"]]);
  assert.deepEqual(warnings, [
    "The workload frame changed between the runs, so its times are not compared.",
  ]);
  assert.ok(compare(run(10, "1"), run(30, "1"), 10).changes[0].regression);
});

Deno.test("a file of an earlier release is analysed again before it meets one of this release", () => {
  const next = madeUp({ a: { copy: 10 }, raw: { copy: 1 } }, { flags });
  const earlier = structuredClone(next);
  for (const { processes } of earlier.cells) for (const each of processes) delete each.states;
  earlier.cells[0].nsPerOp = 5;
  near(compare(earlier, next, 10).changes[0].ratio.value, 1);
});

import assert from "node:assert/strict";
import { parseHTML } from "linkedom";
import { compare } from "../bench/analysis/compare.ts";
import { parseResult } from "../cli/result_file.ts";
import { madeUp } from "../dev/testing/made_up.ts";
import { benchText } from "./bench_text.ts";
import { comparisonSections } from "./comparison.ts";
import { conformanceText } from "./conformance_text.ts";
import { toJunit } from "./junit.ts";
import { toMarkdown } from "./markdown.ts";
import { ranksOf } from "./ranks.ts";
import { siteFiles } from "./site.ts";
import * as fc from "fast-check";
import { UsageError } from "../sandbox/usage_error.ts";

const page = (result) => parseHTML(siteFiles({ runs: [result] }).get("index.html")).document;
const headings = (result) => [...page(result).querySelectorAll("h2")].map((h) => h.textContent);

Deno.test("one plug-in on one workload makes a page with no empty section", () => {
  const result = madeUp({ mine: { copy: 3 }, raw: { copy: 1 } }, {
    records: { mine: { role: "plug-in" } },
  });
  assert.deepEqual(headings(result), ["What this run found", "Hot paths", "Full tables"]);
});

Deno.test("a file with only the required fields, or with no cell, makes every output", () => {
  const cell = { implementation: "a", nsPerOp: 3.2, low: 3.1, high: 3.4 };
  for (
    const workload of ["copy", "boost/2", "struct/2", "live/100000", "collector", "new", undefined]
  ) {
    const cells = workload ? [{ ...cell, workload }] : [];
    const files = siteFiles({ runs: [parseResult(JSON.stringify({ format: 1, cells }), "file")] });
    for (const [name, text] of files) assert.doesNotMatch(text, /undefined|NaN/, name);
    assert.equal(files.get("tables.md").includes("3.20"), workload !== undefined, workload);
  }
});

Deno.test("a plug-in's name and error stay text in every format", () => {
  const evil = '=1<b x="">&amp;</b>|[a](b)\x1b[2J\n# \u202e';
  const times = {
    "copy": 3,
    "boost/0": 1,
    "boost/2": 2,
    "boost/4": 3,
    "struct/2": 1,
    "struct/4": 2,
  };
  const scenarios = [{
    id: "x",
    status: "fail",
    expected: evil,
    happened: evil,
    source: "s",
    title: "t",
  }];
  const result = madeUp({ [evil]: times, raw: { copy: 1 }, [`${evil}2`]: {} }, {
    records: {
      [evil]: { role: "plug-in", printed: evil },
      [`${evil}2`]: { conforms: false, scenarios },
    },
  });
  const files = new Map([
    ...siteFiles({ runs: [result] }),
    ["junit.xml", toJunit(result.implementations, new Date())],
    ["comparison.md", toMarkdown("t", comparisonSections(compare(result, result, 10)))],
    ["bench.txt", benchText(result, String)],
    ["conformance.txt", conformanceText(result.implementations, { verbose: true })],
  ]);
  assert.equal([...files.keys()].filter((name) => name.endsWith(".svg")).length, 3);
  for (const [name, text] of files) {
    assert.ok(!text.includes("\x1b") && !text.includes("\u202e") && text.includes("=1"), name);
    if (/\.(html|svg|xml|md)$/.test(name)) {
      assert.ok(!text.includes("<b ") && text.includes("&amp;amp;"), name);
    }
    if (name.endsWith(".md")) assert.ok(!text.includes("[a]") && !text.includes(";|"), name);
  }
  assert.match(files.get("cells.csv"), /^"'=1<b x="""">/m);
});

Deno.test("the answers follow the data, and several runs stand side by side", () => {
  const run = (checked, engine) =>
    madeUp({ "control-block": life(10), "checked": life(checked), "raw": life(2) }, {
      spread: 0.001,
      engine: { name: engine, version: "1" },
      records: { checked: { guarantees: ["use-after-release"] } },
    });
  const text = siteFiles({ runs: [run(30, "deno"), run(10.03, "bun")] }).get("tables.md");
  assert.match(text, /costs more than a plain one .* \| ✓ 3.00× \| ≈ 1.00× \(under \d%\) \|/);
  assert.match(text, /to catch a stale handle \| Checked \| 15.0×/);
  assert.match(text, /^\| checked \| 15.0× .* \| 5.0\d× /m);
});

Deno.test("a claim that holds under one condition and not another says where it turns", () => {
  const result = madeUp({
    "atomic-count": { "threads/one": 10, "threads/two-contended": 10 },
    "locked-list": { "threads/one": 13, "threads/two-contended": 30 },
  }, { spread: 0.001 });
  assert.match(
    siteFiles({ runs: [result] }).get("tables.md"),
    /\| ◐ 1.30× at 1 thread, 3.00× at 2 contending threads \(fails at 1 thread; holds at 2 contending threads\) \|/,
  );
});

Deno.test("a skip names no workload that was timed", () => {
  const result = madeUp({ a: { "graph/counts": 1 }, b: { copy: 1 } });
  const skipped = [["a", "graph/region"], ["b", "graph/region"], ["b", "graph/counts"]]
    .map(([implementation, workload]) => ({ implementation, workload, reason: "no" }));
  assert.match(
    siteFiles({ runs: [{ ...result, skipped }] }).get("tables.md"),
    /^- Skipped a on graph\/region: no\n- Skipped b on graph: no$/m,
  );
});

Deno.test("a family that was skipped for two reasons is named by its workloads", () => {
  const skipped = [["graph/region", "one"], ["graph/counts", "another"]]
    .map(([workload, reason]) => ({ implementation: "a", workload, reason }));
  assert.match(
    siteFiles({ runs: [{ ...madeUp({ a: { copy: 1 } }), skipped }] }).get("tables.md"),
    /^- Skipped a on graph\/region: one\n- Skipped a on graph\/counts: another$/m,
  );
});

Deno.test("no file that passes validation gives a crash or NaN", async () => {
  const text = Deno.readTextFileSync(
    new URL("../dev/testing/fixtures/format_1.json", import.meta.url),
  );
  const odd = fc.constantFrom(
    undefined,
    0,
    -1,
    1e-60,
    1e60,
    [],
    "",
    "constructor",
    "__proto__",
    "boost/0",
    "struct/0",
    "floor",
  );
  const original = parseResult(text, "fixture");
  let opened = 0;
  await fc.assert(
    fc.property(fc.integer({ min: 30, max: 400 }), fc.nat(400), odd, (period, phase, value) => {
      let count = phase;
      const fits = (old) =>
        value === undefined ||
        (Array.isArray(value) ? Array.isArray(old) : typeof old === typeof value);
      const damaged = JSON.stringify(
        original,
        (key, old) => key && fits(old) && ++count % period === 0 ? value : old,
      );
      let result;
      try {
        result = parseResult(damaged, "file");
      } catch (error) {
        return error instanceof UsageError;
      }
      opened++;
      const outputs = [
        ...siteFiles({ runs: [result, original] }).values(),
        toMarkdown("t", comparisonSections(compare(original, result, 10))),
      ];
      for (const output of outputs) {
        assert.equal(output.match(/.{0,60}(NaN|undefined|Infinity)/)?.[0], undefined);
      }
    }),
    { seed: 1, numRuns: 150 },
  );
  assert.ok(opened > 30);
});

const life = (ns) => ({ alloc: ns, copy: ns, release: ns });
const printed = (result) => benchText(result, String).replace(/\s+/g, " ");

Deno.test("bench opens with the FAQ's answers, and none rests on an open test", () => {
  const answers = (list, withWeak) =>
    printed(madeUp({
      "naive-refcount": { ...life(10), "boost/32": 100 },
      "linked-list": { ...life(list), "boost/32": 200 },
      "naive-with-weak": life(withWeak),
      "control-block": life(10),
      "checked": life(30),
      "atomic-count": { "threads/one": 10, "threads/two-contended": 10 },
      "locked-list": { "threads/one": 11, "threads/two-contended": 12 },
      "raw": life(2),
    }, { spread: 0.005 }));
  const mixed = answers(5, 10);
  assert.match(mixed, /^== Is Boost's shared_ptr FAQ right\? == In part\./);
  for (
    const answer of [
      "or faster? It depends. The list takes 0.50 times as long as a count with 1 copy, and 2.00 times with 32 copies.",
      "thread safe? No. A locked list takes 1.10 times",
      "none is used? No. A pointer with it takes 1.00 times",
      "slower? Yes. It takes 3.00 times",
      "in C++, run bench --native.",
    ]
  ) assert.ok(mixed.includes(answer), `${answer}\n${mixed}`);
  const open = answers(9, [8, 12, 9, 11, 10, 13]);
  assert.match(
    open,
    /Yes\. The list takes 2\.00 times as long as a count with 32 copies\. This run cannot tell with 1 copy/,
  );
  assert.match(open, /none is used\? This run cannot tell\. .* [\d.]+–[\d.]+ times/);
});

Deno.test("ranks never go back, though ties are not transitive", () => {
  assert.deepEqual(
    ranksOf([10, 20, 21, 22, 23, 40], (time, other) => time - other > 1),
    ["1", "2=", "2=", "4=", "4=", "6"],
  );
});

Deno.test("a slow plug-in is told what it allocates, and no far design is called near", () => {
  const summary = (copy) => {
    const result = madeUp({ mine: { ...life(4), copy }, arena: life(4), raw: life(2) }, {
      records: { mine: { role: "plug-in" } },
    });
    for (const cell of result.cells) {
      const isAllocating = cell.implementation === "mine" && cell.workload === "copy";
      cell.metrics = { bytesAllocated: isAllocating ? 184 : 0 };
    }
    assert.equal(headings(result)[0], "What this run found");
    return printed(result);
  };
  assert.match(
    summary(200),
    /copy adds the most.*its copy allocates 184 bytes.*No design in this run comes near.* 200 184 B/,
  );
  assert.doesNotMatch(summary(200), /nearest/);
  assert.match(summary(5), /The nearest design in this run is arena/);
});

Deno.test("side by side, a vanished baseline gives no ratio, and C++ is not put under Deno", () => {
  const cpp = { runtime: "c++" };
  const run = (more) =>
    madeUp({ arena: { access: 6 }, raw: { access: 0.02 }, ...more }, {
      records: { loki: cpp, "cpp-raw": { ...cpp, role: "floor" } },
    });
  const text = siteFiles({ runs: [run({ loki: { access: 2 }, "cpp-raw": { access: 1 } }), run()] })
    .get("tables.md").match(/## Each workload side by side[^#]*/)[0];
  assert.match(text, /\| arena \| no ratio \(baseline optimized away\)/);
  assert.doesNotMatch(text, /loki/);
});

Deno.test("a figure is noisy only if its own range is wide", () => {
  // The machine's speed varies, so the times are uncertain and their ratio is not.
  const speeds = [1, 2, 1.5, 3, 1, 2.5];
  const times = (ns) => life(speeds.map((speed) => ns * speed));
  const rows = siteFiles({
    runs: [
      madeUp({ arena: times(4), raw: times(2) }, {
        flags: { mode: "default", sliceMs: 30, turns: 20, v8: [], native: false, grants: [] },
      }),
    ],
  }).get("tables.md");
  assert.match(rows, /^\| arena \| 2\.00× \(2\.00–2\.00\) \| [\d.]+ \([\d.–]+, noisy\)/m);
});

Deno.test("the notes count the cells that the result flags as noisy", () => {
  // The machine's speed varies. That makes the baseline's own time noisy, and no ratio to it.
  const speeds = [1, 2, 1.5, 3, 1, 2.5];
  const times = (ns) => ({ copy: speeds.map((speed) => ns * speed) });
  const result = madeUp({ arena: times(4), intrusive: times(3), raw: times(2) }, {
    flags: { mode: "default", sliceMs: 30, turns: 20, v8: [], native: false, grants: [] },
  });
  assert.deepEqual(result.cells.map(({ flags }) => flags), [[], [], ["noisy"]]);
  assert.match(siteFiles({ runs: [result] }).get("tables.md"), /^- 1 of 3 measurements are noisy/m);
});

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
import { siteFiles } from "./site.ts";
import * as fc from "fast-check";
import { UsageError } from "../sandbox/usage_error.ts";

const page = (result) => parseHTML(siteFiles({ runs: [result] }).get("index.html")).document;
const headings = (result) => [...page(result).querySelectorAll("h2")].map((h) => h.textContent);

Deno.test("one plug-in on one workload makes a page with no empty section", () => {
  const result = madeUp({ mine: { copy: 3 }, raw: { copy: 1 } }, {
    records: { mine: { role: "plug-in" } },
  });
  assert.deepEqual(headings(result), ["What we found", "Hot paths", "Full tables"]);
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
  const life = (ns) => ({ alloc: ns, copy: ns, release: ns });
  const run = (checked, engine) =>
    madeUp({ "control-block": life(10), "checked": life(checked), "raw": life(2) }, {
      spread: 0.001,
      engine: { name: engine, version: "1" },
      records: { checked: { guarantees: ["use-after-release"] } },
    });
  const text = siteFiles({ runs: [run(30, "deno"), run(10.03, "bun")] }).get("tables.md");
  assert.match(text, /costs more than a plain one .* \| ✓ 3.00× \| ≈ 1.00× \(under \d%\) \|/);
  assert.match(text, /to catch a stale handle \| Checked \| 3.00×/);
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
  assert.ok(
    benchText(result).replace(/\s+/g, " ").includes(
      "“A linked list is expensive to make thread safe” holds at 2 contending threads only: there, a locked list takes 3.00 times as long as an atomic count.",
    ),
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

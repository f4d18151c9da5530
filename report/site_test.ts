import assert from "node:assert/strict";
import { parseHTML } from "linkedom";
import { compare } from "../analysis/compare.ts";
import { parseResult } from "../cli/result_file.ts";
import { madeUp } from "../testing/made_up.ts";
import { benchText } from "./bench_text.ts";
import { comparisonSections } from "./comparison.ts";
import { conformanceText } from "./conformance_text.ts";
import { toJunit } from "./junit.ts";
import { toMarkdown } from "./markdown.ts";
import { siteFiles } from "./site.ts";

const page = (result) => parseHTML(siteFiles(result).get("index.html")).document;
const headings = (result) => [...page(result).querySelectorAll("h2")].map((h) => h.textContent);

Deno.test("one plug-in on one workload makes a page with no empty section", () => {
  const result = madeUp({ mine: { copy: 3 }, raw: { copy: 1 } }, {
    entrants: { mine: { role: "plug-in" } },
  });
  assert.deepEqual(headings(result), ["Which design to choose", "Hot paths", "Method and machine"]);
});

Deno.test("a file with only the required fields, or with no cell, makes every output", () => {
  const cell = { implementation: "a", nsPerOp: 3.2, low: 3.1, high: 3.4 };
  for (
    const workload of ["copy", "boost/2", "struct/2", "live/100000", "collector", "new", undefined]
  ) {
    const cells = workload ? [{ ...cell, workload }] : [];
    const files = siteFiles(parseResult(JSON.stringify({ format: 1, cells }), "file"));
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
  const result = madeUp({ [evil]: times, [`${evil}2`]: {} }, {
    entrants: {
      [evil]: { role: "plug-in", printed: evil },
      [`${evil}2`]: { conforms: false, scenarios },
    },
  });
  const files = new Map([
    ...siteFiles(result),
    ["junit.xml", toJunit(result.implementations)],
    ["comparison.md", toMarkdown("t", comparisonSections(compare(result, result, 10)))],
    ["bench.txt", benchText(result)],
    ["conformance.txt", conformanceText(result.implementations, false)],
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

import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { processorOf } from "../../bench/analysis/result.ts";
import { noisyAndQuoted, noisyEvidence } from "../../bench/analysis/open_questions.ts";
import { readPublished } from "../../cli/result_file.ts";
import { GUARANTEES } from "../../impls/contract.ts";
import { PUBLISHED } from "../../report/published.ts";
import { judgedClaims } from "../../report/sections/verdicts.ts";
import { siteFiles, withHeadline } from "../../report/site.ts";
import { folderWith, ROOT, testedBlocks } from "../testing/run.ts";
import { scenarioReference, withTables } from "../tools/reference.ts";
import { failures } from "../testing/failures.ts";

const read = (path) => Deno.readTextFileSync(join(ROOT, path));
const published = await readPublished();

Deno.test("the generated docs are current (deno task docs)", () => {
  assert.equal(read("docs/scenarios.md"), scenarioReference());
  assert.equal(read("docs/contract.md"), withTables(read("docs/contract.md")));
});

Deno.test("the table of hazards says in a user's words what a C++ class must have", () => {
  const table = withTables("<!-- hazards --><!-- /hazards -->");
  const needs = new Map(
    [...table.matchAll(/^\| `(.+?)` \|.+\| C\+\+: (.+?) \|/gm)].map(([, id, text]) => [id, text]),
  );
  assert.equal(
    needs.get("copy-slices"),
    "value with `operator->` and a constructor from `Derived*`",
  );
  assert.match(
    needs.get("exception-safety"),
    /^any class with \[members that get generated calls\]\S+ and exceptions turned on$/,
  );
  // Only C++ is set as code.
  const spans = [...needs.values()].flatMap((text) => text.match(/`.+?`/g) ?? []);
  assert.deepEqual(spans.filter((span) => /^`[a-z ]+`$/.test(span)), []);
});

Deno.test("each example header names the page that shows it", () => {
  const headers = readdirSync(join(ROOT, "docs/examples")).filter((name) => name.endsWith(".h"));
  for (const path of headers.map((name) => `docs/examples/${name}`)) {
    const [, page] = read(path).match(/^\/\/ .* (docs\/[\w-]+\.md) shows/) ?? [];
    assert.ok(page && read(page).includes(path), path);
  }
});

Deno.test("results/ and the README's findings match the published runs (deno task report)", () => {
  const files = siteFiles(published);
  const names = readdirSync(join(ROOT, "results"));
  assert.deepEqual(
    names.sort(),
    [...files.keys(), ...PUBLISHED.runs.map((path) => basename(path)), "scoreboard"].sort(),
  );
  for (const [name, text] of files) assert.ok(read(`results/${name}`) === text, name);
  const readme = read("README.md");
  assert.match(
    readme,
    /<!-- headline -->\n\n[^]*list-and-count\.svg[^]*<!-- bugs -->\n\n\| library \|/,
  );
  assert.equal(readme, withHeadline(readme, published));
});

Deno.test("the chart of the hot paths has room for each guarantee's dots", () => {
  const svg = siteFiles(published).get("hot-paths-v8.svg");
  const columns = [
    ...svg.matchAll(/translate\(([\d.]+),[\d.]+\)"[^>]*>\s*<circle[^>]* cx="([\d.]+)"/g),
  ]
    .map(([, shift, x]) => Number(shift) + Number(x));
  assert.ok(columns.length >= GUARANTEES.length);
  assert.ok(Math.max(...columns) + 5 <= Number(svg.match(/ width="(\d+)"/)[1]));
});

Deno.test("each recipe conforms", async () => {
  const recipes = ["README.md", "docs/your-own-implementation.md"].flatMap((page) =>
    testedBlocks(page, "recipe")
  );
  assert.equal(recipes.length, 4);
  using folder = folderWith();
  for (const [index, code] of recipes.entries()) {
    const path = folder.at(`${index}.js`);
    const library = pathToFileURL(join(ROOT, "mod.ts")).href;
    Deno.writeTextFileSync(path, code.replace("@ownbench/ownbench", library));
    const { default: impl } = await import(pathToFileURL(path).href);
    assert.deepEqual(await failures(impl, { runs: 50 }), {}, impl.name);
  }
});

Deno.test("docs/claims.md explains each published claim", () => {
  const headings = [...read("docs/claims.md").matchAll(/^### (.*)/gm)].map(([, heading]) =>
    heading
  );
  assert.deepEqual(headings, [...judgedClaims(published.runs).keys()]);
});

Deno.test("the published runs and the board come from clean commits on one processor", () => {
  const { runs, board } = published;
  for (const { commit } of [board, ...runs]) assert.match(commit, /^[0-9a-f]{40}$/);
  assert.match(board.verdictsCommit ?? board.commit, /^[0-9a-f]{40}$/);
  for (const { machine } of runs) assert.equal(processorOf(machine), board.cpu);
  assert.equal(runs[0].engine.name, "deno-stock");
});

const noisyIn = ({ cells }) => cells.filter(({ flags }) => flags.includes("noisy"));

for (const run of published.runs) {
  Deno.test(`at most a tenth of the cells on ${run.engine.name} are noisy, and no verdict rests on one`, () => {
    assert.ok(noisyIn(run).length <= run.cells.length / 10, `${noisyIn(run).length} are noisy`);
    assert.deepEqual(run.claims.flatMap(({ id }) => noisyEvidence(run, id)), []);
  });
}

Deno.test("at most a tenth of the scoreboard's times are noisy", () => {
  const rows = [...published.board.libraries, published.board.singleThreaded];
  const noisy = rows.flatMap(({ noisy }) => noisy);
  const all = rows.flatMap(({ ratios }) => Object.keys(ratios));
  assert.ok(noisy.length <= all.length / 10, `${noisy.length} of ${all.length} are noisy`);
});

Deno.test("no advice or chart rests on a noisy cell", () => {
  assert.deepEqual(noisyAndQuoted(published.runs[0]), []);
});

Deno.test("every link in the docs leads to a file", () => {
  const pages = [
    "README.md",
    "CHANGELOG.md",
    "results/tables.md",
    ...readdirSync(join(ROOT, "docs")).filter((name) => name.endsWith(".md")).map((name) =>
      `docs/${name}`
    ),
  ];
  for (const page of pages) {
    for (const [, target] of read(page).matchAll(/\]\(([^)#:]+)[)#]/g)) {
      assert.ok(existsSync(join(ROOT, dirname(page), target)), `${page}: ${target}`);
    }
  }
});

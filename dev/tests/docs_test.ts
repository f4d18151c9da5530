import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { processorOf } from "../../bench/analysis/result.ts";
import { readPublished } from "../../cli/result_file.ts";
import { PUBLISHED } from "../../report/published.ts";
import { judgedClaims } from "../../report/sections/verdicts.ts";
import { siteFiles, withHeadline } from "../../report/site.ts";
import { folderWith, ROOT, task, testedBlocks } from "../testing/run.ts";
import { scenarioReference, withTables } from "../tools/reference.ts";

const read = (path) => Deno.readTextFileSync(join(ROOT, path));
const published = await readPublished();

Deno.test("the generated docs are current (deno task docs)", () => {
  assert.equal(read("docs/scenarios.md"), scenarioReference());
  assert.equal(read("docs/contract.md"), withTables(read("docs/contract.md")));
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
  assert.match(readme, /<!-- headline -->\n\n\| claim \|[^]*<!-- bugs -->\n\n\| library \|/);
  assert.equal(readme, withHeadline(readme, published));
});

Deno.test("each recipe conforms", async () => {
  const recipes = testedBlocks("docs/your-own-implementation.md", "recipe");
  using folder = folderWith(
    Object.fromEntries(recipes.map((code, index) => [`${index}.js`, code])),
  );
  const { code, out } = await task(
    folder,
    "conformance",
    ...folder.list(),
    "--time-scale",
    "0.2",
    "--runs",
    "50",
  );
  assert.deepEqual([code, out.match(/: conforms/g).length], [0, 3], out);
});

Deno.test("docs/claims.md explains each published claim", () => {
  const headings = [...read("docs/claims.md").matchAll(/^### (.*)/gm)].map(([, heading]) =>
    heading
  );
  assert.deepEqual(headings, [...judgedClaims(published.runs).keys()]);
});

Deno.test("the published runs and the board come from one clean commit on one processor", () => {
  const { runs, board } = published;
  assert.match(board.commit, /^[0-9a-f]{40}$/);
  for (const { commit, machine } of runs) {
    assert.deepEqual([commit, processorOf(machine)], [board.commit, board.cpu]);
  }
  assert.ok(read("results/tables.md").split("\n").length < 400);
});

Deno.test("every link in the docs leads to a file", () => {
  const pages = [
    "README.md",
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

import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { parseResult } from "./cli/result_file.ts";
import { figure } from "./report/document.ts";
import { siteFiles, withHeadline } from "./report/site.ts";
import { ROOT } from "./testing/run.ts";
import { scenarioReference } from "./tools/scenario_reference.ts";

const read = (path) => Deno.readTextFileSync(join(ROOT, path));
const published = parseResult(read("results/published.json"), "the published run");

Deno.test("docs/scenarios.md is current (deno task docs)", () => {
  assert.equal(read("docs/scenarios.md"), scenarioReference());
});

Deno.test("results/ and the README's table match the published run (deno task report)", () => {
  const files = siteFiles(published);
  const names = readdirSync(join(ROOT, "results"));
  assert.deepEqual(names.sort(), [...files.keys(), "published.json"].sort());
  for (const [name, text] of files) assert.ok(read(`results/${name}`) === text, name);
  const readme = read("README.md");
  assert.match(readme, /<!-- headline -->\n\n\| design/);
  assert.equal(readme, withHeadline(readme, published));
});

Deno.test("the README's ratios are those of the published targets", () => {
  const quoted = [...read("README.md").matchAll(/([\d.]+)×/g)].map((match) => match[1]);
  assert.deepEqual(quoted.sort(), published.targets.map(({ ratio }) => figure(ratio.value)).sort());
});

Deno.test("docs/claims.md gives each published verdict", () => {
  const stated = [...read("docs/claims.md").matchAll(/^### (.*)\n\n\*\*(.*)\*\*/gm)];
  const where = { "v8": "V8", "c++": "C++", "go": "Go" };
  const judged = [...Map.groupBy(published.claims, ({ statement }) => statement)].map((
    [statement, claims],
  ) => [statement, claims.map((c) => `${where[c.runtime]}: ${c.verdict}.`).join(" ")]);
  assert.deepEqual(stated.map((match) => match.slice(1)), judged);
});

Deno.test("every link in the docs leads to a file", () => {
  const pages = ["README.md", ...readdirSync(join(ROOT, "docs")).map((name) => `docs/${name}`)];
  for (const page of pages) {
    for (const [, target] of read(page).matchAll(/\]\(([^)#:]+)[)#]/g)) {
      assert.ok(existsSync(join(ROOT, dirname(page), target)), `${page}: ${target}`);
    }
  }
});

/** What the users' docs of each released commit show must still work. Those commits come from git. */
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { claims, targets } from "../../../bench/analysis/claims.ts";
import { workloads } from "../../../bench/workloads/mod.ts";
import { readResult } from "../../../cli/result_file.ts";
import { RULE_IDS } from "../../../conformance/kinds/rules.ts";
import { CPP_PEERS } from "../../../impls/cpp/registry.ts";
import { BUILT_IN_NAMES } from "../../../conformance/loading/load_named.ts";
import { siteFiles } from "../../../report/site.ts";
import { folderWith, ROOT, succeed, task } from "../../testing/run.ts";

const RELEASES = ["333d605", "b989e62", "d9f65d7", "35ca2ed", "be084bf"];

const today = (path) => pathToFileURL(join(ROOT, path)).href;

async function checkOut(commit) {
  const folder = folderWith({});
  await succeed("git", ["archive", "-o", folder.at("old.tar"), commit], { cwd: ROOT });
  await succeed("tar", ["-xf", "old.tar"], { cwd: folder.path });
  const read = (path) => Deno.readTextFileSync(folder.at(path));
  const files = (dir, pattern) =>
    readdirSync(folder.at(dir)).filter((name) => pattern.test(name)).map((name) =>
      `${dir}/${name}`
    );
  const pages = ["README.md", ...files("docs", /(?<!architecture)\.md$/)];
  const docs = pages.map(read).join("\n");
  const isNamed = (name) => new RegExp(`(?<![\\w-])${RegExp.escape(name)}(?![\\w-])`).test(docs);
  return Object.assign(folder, {
    read,
    files,
    pages,
    isNamed,
    config: JSON.parse(read("deno.json")),
  });
}

/** The examples in a page, or in the comments of a module. */
function examplesIn(text) {
  return [...text.replace(/^ *\* ?/gm, "").matchAll(/^```ts\n([^]*?)^```/gm)].map(([, code]) =>
    code
  );
}

function assertContains(actual, expected, path) {
  if (typeof expected !== "object" || expected === null) {
    return assert.equal(actual, expected, path);
  }
  for (const key in expected) assertContains(actual?.[key], expected[key], `${path}.${key}`);
}

for (const commit of RELEASES) {
  const ignore = spawnSync("git", ["cat-file", "-e", commit], { cwd: ROOT }).status !== 0;
  const test = (name, fn) =>
    Deno.test({
      name: `${commit}: ${name}${ignore ? " (needs the git history)" : ""}`,
      ignore,
      fn,
    });

  test("the examples of its docs run on today's code", async () => {
    using old = await checkOut(commit);
    const modules = ["mod.ts", ...old.files("impls", /(?<!_test)\.ts$/)];
    const examples = [...modules, ...old.pages].flatMap((path) =>
      examplesIn(old.read(path)).map((code, index) => {
        // An example in a comment sees its module's exports without importing them.
        const file = join(dirname(path), `example_${path.replace(/\W/g, "_")}_${index}.ts`);
        Deno.writeTextFileSync(old.at(file), code);
        return `Deno.test(${JSON.stringify(path)}, () => import("./${file}").then(() => {}));`;
      })
    );
    assert.ok(examples.length > 10);
    Deno.writeTextFileSync(
      old.at("examples_test.ts"),
      [`Object.assign(globalThis, await import("./mod.ts"));`, ...examples].join("\n"),
    );
    for (const path of modules) {
      Deno.writeTextFileSync(old.at(path), `export * from "${today("mod.ts")}";`);
    }
    const folder = existsSync(old.at("examples")) ? "examples" : "docs/examples";
    const out = await succeed(
      Deno.execPath(),
      ["test", "-A", "--no-check", "--no-lock", "examples_test.ts", folder],
      { cwd: old.path },
    );
    assert.ok(Number(out.match(/(\d+) passed/)[1]) > 10, out);
  });

  test("the exports, tasks, flags and ids that its docs name are all still there", async () => {
    using old = await checkOut(commit);
    const config = JSON.parse(Deno.readTextFileSync(join(ROOT, "deno.json")));
    const assertKept = (then, now) => {
      assert.ok(then.length > 0);
      assert.deepEqual(then.filter((name) => old.isNamed(name) && !now.includes(name)), []);
    };
    assertKept(Object.keys(old.config.tasks), Object.keys(config.tasks));
    for (const key of [".", "./suite", "./bench"].filter((key) => key in old.config.exports)) {
      const urls = [
        pathToFileURL(old.at(old.config.exports[key])).href,
        today(config.exports[key]),
      ];
      const [then, now] = await Promise.all(urls.map((url) => import(url)));
      assertKept(Object.keys(then), Object.keys(now));
    }
    for (const command of ["bench", "conformance", "report", "compare", "new"]) {
      const helps = [
        await succeed(Deno.execPath(), ["run", "-A", "cli/main.ts", command, "--help"], {
          cwd: old.path,
        }),
        (await task(old, command, "--help")).out,
      ];
      assertKept(...helps.map((help) => help.match(/--[a-z-]+/g)));
    }
    const rows = old.read("docs/scenarios.md").matchAll(/^\| `([\w-]+)`/gm);
    assertKept([...rows].map(([, id]) => id), RULE_IDS);
    const run = JSON.parse(old.read("results/published.json"));
    const ids = (items) => items.map(({ id }) => id);
    assertKept(ids(run.workloads), ids(workloads));
    assertKept(ids([...run.claims, ...run.targets]), ids([...claims, ...targets]));
    assertKept(
      run.implementations.filter(({ role, runtime }) =>
        runtime === "c++" || ["design", "peer", "variant"].includes(role)
      ).map(({ name }) => name),
      [...BUILT_IN_NAMES, ...Object.keys(CPP_PEERS)],
    );
  });

  test("its published results open whole, and make a report", async () => {
    using old = await checkOut(commit);
    for (const path of old.files("results", /\.json$/)) {
      const result = await readResult(old.at(path));
      assertContains(result, JSON.parse(old.read(path)), path);
      assert.match(siteFiles({ runs: [result] }).get("tables.md"), /linked list/);
    }
  });
}

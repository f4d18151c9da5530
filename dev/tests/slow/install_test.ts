import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { otherEngines } from "../../testing/engines.ts";
import { followReadme, sh, snapshot } from "../../testing/readme.ts";
import { folderWith, ROOT, testedBlocks, testWith, which } from "../../testing/run.ts";

const tested = (page, label) => testedBlocks(page, label).join("");

/** Installs the command as the README says, and gives the environment that finds it. */
async function installGlobally(folder) {
  const env = {
    REPOSITORY: pathToFileURL(folder.at("origin")).href,
    DENO_INSTALL_ROOT: folder.at("root"),
    PATH: folder.at("root/bin") + delimiter + Deno.env.get("PATH"),
  };
  await sh(tested("README.md", "global"), folder.path, env);
  return env;
}

testWith(["git", "npm"], "ownbench installs and runs as the docs say", async (t) => {
  const suite = tested("docs/your-own-implementation.md", "suite");
  using folder = folderWith({
    "work/.keep": "",
    "my-project/my-pointer.test.mjs": suite.replace("my-pointer.ts", "plain.mjs"),
    "my-project/plain.mjs": tested("README.md", "recipe"),
    "my-project/typed/my-pointer.test.ts": suite.replace("./", "../"),
    "my-project/types.check.ts": `
      import { Shared } from "@ownbench/ownbench";
      using owner = Shared.adopt(7, () => {});
      // @ts-expect-error: this is an error only if the types came along.
      owner.get() satisfies string;`,
  });
  await snapshot(folder.at("origin"));
  const [env, engines] = await Promise.all([installGlobally(folder), otherEngines()]);
  const project = folder.at("my-project");

  await t.step("a global install follows the manual, and writes only where it is run", async () => {
    const pages = ["docs/your-own-implementation.md", "docs/publishing.md"];
    const script = pages.map((page) => tested(page, "walkthrough")).join("");
    const out = await sh(`${script}ownbench report`, folder.at("work"), env);
    assert.match(out, /^my-pointer: conforms[^]*^my-pointer +(Deno|1)[^]*within noise/m);
    assert.deepEqual(folder.list("work"), [
      ".keep",
      "first.json",
      "junit.xml",
      "known-failures.txt",
      "my-pointer.ts",
      "ownbench-report",
      "site",
    ]);
    assert.equal(await sh("git status --porcelain --ignored", folder.at("ownbench")), "");
  });

  await t.step("the package runs its command with Node.js alone", async () => {
    const [pack, ...rest] = tested("README.md", "package").split("\n");
    await sh(pack, folder.path);
    const withoutDeno = `PATH=${engines.node20}:/usr/bin:/bin; if command -v deno; then exit 1; fi`;
    const out = await sh([withoutDeno, ...rest].join("\n"), folder.path);
    assert.match(out, /npx ownbench conformance[^]*^my-pointer: conforms/m);
    const [, map] = folder.read("my-project/node_modules/@ownbench/ownbench/impls/arena.js")
      .match(/sourceMappingURL=.*base64,(.*)/);
    assert.deepEqual(JSON.parse(atob(map)).sources, ["arena.ts"]);
    await sh("npm install --no-audit --no-fund vitest@4.1.12", project);
  });

  // These run together, since `bench` takes its time by the clock.
  await t.step("the README's commands work in a new clone, and through both installs", async () => {
    const emptyCaches = { DENO_DIR: folder.at("deno"), XDG_CACHE_HOME: folder.at("cache") };
    await Promise.all([
      followReadme("deno task", folder.at("origin"), emptyCaches),
      followReadme("ownbench", folder.at("readme"), env, true),
      followReadme("npx ownbench", `${project}/readme`, {}, true),
    ]);
  });

  const path = (bin) => ({ PATH: bin + delimiter + Deno.env.get("PATH") });
  for (
    const [script, bin, passed] of [
      ["node --test my-pointer.test.mjs", engines.node20, /pass [1-9]\d[^]*fail 0/],
      ["node --test my-pointer.test.mjs", engines.node24, /pass [1-9]\d[^]*fail 0/],
      ["npx vitest run typed", engines.node20, /Tests +[1-9]\d passed/],
      ["bun test typed 2>&1", engines.bun, /[1-9]\d pass[^]* 0 fail/],
      ["deno test typed types.check.ts", "", /[1-9]\d passed.* 0 failed/],
    ]
  ) await t.step(script, async () => assert.match(await sh(script, project, path(bin)), passed));

  await t.step("npx ownbench checks a class, with Node.js alone", async () => {
    cpSync(join(ROOT, "docs/examples/poller.ts"), join(project, "poller.ts"));
    const script =
      `PATH=${engines.node20}:/usr/bin:/bin; npx ownbench conformance ./poller.ts --runs 20 || echo "exit $?"`;
    assert.match(await sh(script, project), /^poller\.ts:7:.*\[leak\/start\/interval\][^]*exit 1/m);
  });

  const cli = "deno run -A npm:@ownbench/ownbench/cli";
  const bench = "bench ./my-pointer.ts --quick --rounds 2 --workload copy,threads/two-apart";
  assert.match(
    await sh(`${cli} ${bench} --out run.json; ${cli} report run.json`, project),
    /atomic-count/,
  );
  assert.match(folder.read("my-project/ownbench-report/index.html"), /my-pointer/);
  if (!which("g++")) return;
  const cpp = tested("docs/cpp.md", "cpp").replaceAll("ownbench ", "npx ownbench ");
  const brief = `${cpp.trimEnd()} --scenario copy-assignment`;
  assert.match(await sh(brief, project), /^my_pointer: no failure.*1 pass/m);
});

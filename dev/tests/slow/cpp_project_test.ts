import assert from "node:assert/strict";
import { appendFileSync, cpSync } from "node:fs";
import { join } from "node:path";
import schema from "@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json" with { type: "json" };
import Ajv from "ajv";
import draft4 from "ajv/lib/refs/json-schema-draft-04.json" with { type: "json" };
import { folderWith, ROOT, run, succeed, testedBlocks, testWith } from "../../testing/run.ts";

const tested = (label) => testedBlocks("docs/cpp-projects.md", label)[0];

testWith(["cmake", "ctest", "make", "g++"], "a project is checked as the docs say", async (t) => {
  using folder = folderWith({
    "outside/ledger.cpp": "int countLines() { return 0; }",
    "bin/ownbench": `#!/bin/sh\nexec deno run -A --no-check ${join(ROOT, "cli/main.ts")} "$@"\n`,
    "bin/g++": `#!/bin/sh\necho "$@" >> "$XDG_CACHE_HOME/calls"\nexec c++ "$@"\n`,
    "cache/calls": "",
    "shop/known-failures.txt": "",
  });
  cpSync(join(ROOT, "dev/testing/project"), folder.at("shop"), { recursive: true });
  appendFileSync(folder.at("shop/CMakeLists.txt"), tested("cmake"));
  await succeed("sh", ["-ec", "chmod +x ../bin/*; c++ -shared -fPIC ledger.cpp -o libledger.so"], {
    cwd: folder.at("outside"),
  });
  const env = {
    PATH: `${folder.at("bin")}:${Deno.env.get("PATH")}`,
    XDG_CACHE_HOME: folder.at("cache"),
    CXX: "g++",
  };
  /** Runs a line in the project, and tells which sources were compiled. */
  const sh = async (line) => {
    Deno.writeTextFileSync(folder.at("cache/calls"), "");
    const result = await run("sh", ["-c", line], { cwd: folder.at("shop"), env });
    const compiled = folder.read("cache/calls").match(/(?<=-c .*\/)(\w+|driver-)(?=\w*\.cpp )/g);
    return { ...result, compiled: [...new Set(compiled)].sort() };
  };
  const [configure, check] = tested("actions").match(/(?<=- run: ).*/g);
  assert.equal((await sh(configure)).code, 0);
  const files = async () => (await sh("find . -type f ! -name 'ownbench.*' | xargs cksum")).out;
  const before = await files();

  await t.step("the sources are built with the sanitizers, and nothing is written", async () => {
    const { code, out, err } = await sh(check);
    assert.equal(code, 1, out + err);
    for (const line of tested("project").split("\n").filter((line) => line.trim() !== "…")) {
      assert.ok(out.includes(line), `${line}\n${out}`);
    }
    assert.match(out, /shop::Store: libledger\.so ran without the sanitizers/);
    assert.equal(await files(), before);
  });

  await t.step("SARIF is valid, and JUnit has a suite for each class", () => {
    const sarif = JSON.parse(folder.read("shop/ownbench.sarif"));
    const validate = new Ajv({ schemaId: "auto" }).addMetaSchema(draft4).compile(schema);
    assert.ok(validate(sarif), JSON.stringify(validate.errors));
    assert.deepEqual(
      sarif.runs[0].results.map((
        { locations: [{ physicalLocation: at }] },
      ) => [at.artifactLocation.uri, at.region.startLine]),
      [["src/store.cpp", 7]],
    );
    const junit = folder.read("shop/ownbench.xml");
    assert.deepEqual(junit.match(/(?<=<testsuite name=")[^"]+/g), [
      "shop::Store",
      "shop::Store::Receipt",
      "shop::Till",
    ]);
    assert.equal(junit.match(/<failure /g).length, 1);
    assert.match(junit, /file="src\/store\.cpp" line="7"/);
    assert.doesNotMatch(junit, /weak-assignment/);
  });

  await t.step("a second run compiles nothing", async () => {
    const { code, out, compiled } = await sh(
      "ownbench conformance -p build --json",
    );
    const { implementations, notChecked } = JSON.parse(out);
    assert.deepEqual([
      code,
      implementations.map((each) => each.class),
      notChecked.map(({ name }) => name),
    ], [1, [
      "shop::Store",
      "shop::Store::Receipt",
    ], ["shop::Till"]]);
    assert.deepEqual(compiled, []);
  });

  await t.step("--accept writes the manual's file, and the next run is green", async () => {
    assert.equal((await sh(tested("accept"))).code, 0);
    assert.equal(folder.read("shop/known-failures.txt"), tested("accepted"));
    assert.equal((await sh(check)).code, 0);
    assert.deepEqual(JSON.parse(folder.read("shop/ownbench.sarif")).runs[0].results, []);
    Deno.writeTextFileSync(
      folder.at("shop/known-failures.txt"),
      "shop::Store::Receipt: dangling-pointer/destructor\n",
    );
  });

  await t.step(
    "an edit is seen, and the recipe for CTest still fails for a class with no verdict",
    async () => {
      const mended = folder.read("shop/src/store.cpp").replace("text[0] = 0;", "");
      Deno.writeTextFileSync(folder.at("shop/src/store.cpp"), mended);
      const { code, out, compiled } = await sh("cd build; ctest -V");
      assert.notEqual(code, 0, out);
      assert.match(out, /checked 2 of 3 classes; no finding/);
      assert.match(out, /matches nothing in this run: shop::Store::Receipt: dangling/);
      assert.deepEqual(compiled.filter((name) => /store|ledger|main/.test(name)), ["store"]);
    },
  );

  await t.step("a folder that is left out is checked when it is named", async () => {
    const { code, out } = await sh("ownbench conformance -p build tests --scenario constructors");
    assert.equal(code, 1);
    assert.match(out, /^tests\/helper\.h:1:1: the destructor of `InTest` leaks/m);
  });
});

import assert from "node:assert/strict";
import { madeUp } from "../dev/testing/made_up.ts";
import { folderWith, plugIn } from "../dev/testing/run.ts";
import { command } from "../dev/testing/command.ts";

const ONE = ["intrusive", "--scenario", "scope-exit-disposes"];

Deno.test("an output replaces only its own kind, and is refused before any work", async () => {
  const files = {
    "a.js": plugIn("a"),
    "site/index.html": "<h1>mine</h1>",
    "run.json": JSON.stringify(madeUp({ a: { copy: 1 } })),
  };
  using folder = folderWith(files);
  Deno.symlinkSync("a.js", folder.at("link.xml"));
  Deno.symlinkSync("nowhere", folder.at("dangling.json"));
  const refused = {
    "conformance --junit a.js intrusive": /it is not JUnit XML/,
    "conformance --junit link.xml intrusive": /it is a link/,
    "conformance --junit a.js/junit.xml intrusive": /cannot write/,
    "bench --out dangling.json": /never written over a file/,
    "report run.json --out site": /index.html: it is not part of a report/,
  };
  for (const [line, cause] of Object.entries(refused)) {
    const { code, out, err } = await command(folder, ...line.split(" "));
    assert.deepEqual([code, out], [2, ""], line);
    assert.match(err, cause);
  }
  for (const [name, text] of Object.entries(files)) assert.equal(folder.read(name), text);
  assert.deepEqual(folder.list("site"), ["index.html"]);

  for (const _ of ["new", "replacing"]) {
    assert.equal((await command(folder, "conformance", ...ONE, "--junit", "reports/")).code, 0);
    assert.equal((await command(folder, "report", "run.json", "--out", "other")).code, 0);
  }
  assert.match(
    folder.read("reports/junit.xml"),
    /<testsuite .* time="[\d.]+" timestamp="\d{4}-[^]*<testcase .* time="[\d.]+"/,
  );
});

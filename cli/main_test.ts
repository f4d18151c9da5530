import assert from "node:assert/strict";
import { folderWith, plugIn, task } from "../dev/testing/run.ts";
import { unfitDeno } from "../sandbox/deno_version.ts";
import { command } from "../dev/testing/command.ts";

Deno.test("every command has --help with an example", async () => {
  using folder = folderWith();
  for (const name of ["bench", "conformance", "report", "compare", "new"]) {
    const { code, out } = await task(folder, name, "--help");
    assert.equal(code, 0);
    assert.match(out, new RegExp(`Example:\n  deno task .*${name} \\S`));
  }
});

const mistakes = [
  [
    "bench intrusiv",
    /unknown design "intrusiv" \(nearest: intrusive\); choose from naive-refcount/,
  ],
  ["bench --workload aloc", /unknown workload "aloc" \(nearest: alloc\); choose from alloc, copy/],
  ["bench --workload boost/3", /choose from boost\/0, boost\/2/],
  ["bench --quik", /unknown flag "--quik" \(nearest: --quick\)/],
  ["bench --workload", /--workload needs a value/],
  ["bench --rounds 1", /--rounds must be a whole number from 2/],
  ["bench ./missing.ts", /cannot load .\/missing.ts: there is no such file/],
  ["bench ./no_get.js", /it breaks the contract: it has no get; it needs adopt, get/],
  ["bench ./raw.js --quick --time-scale 0.1", /"raw", which ownbench uses for a row of its own/],
  ["bench arena --out a.js", /a.js exists, and a run is never written over a file/],
  ["bench arena --workload slice", /nothing to time: these workloads run only on value/],
  ["conformance ./a.js ./b.js", /a.js and .\/b.js have the same name, "twin"/],
  ["conformance ./syntax.ts", /cannot load .\/syntax.ts: .*SyntaxError.* at \S+syntax.ts:1:\d+/],
  ["conformance --scenario deep-chian", /nearest: deep-chain/],
  ["conformance --runs many", /--runs must be a whole number/],
  ["conformance --known-failures a.js", /a.js, line 2: .* is neither ID nor NAME: ID/],
  ["report missing.json", /cannot read missing.json: there is no such file/],
  ["compare a.js", /compare takes two result files/],
  ["compare a.js b.js --threshold lots", /--threshold must be a percentage/],
  ["bench arena --against HEAD", /--against needs a module/],
  ["bench arena --claims", /--claims picks the designs itself/],
  ["bench --claims --workload scene", /no verdict rests on scene/],
  ["bench --engine nod", /nearest: node/],
  ["bench --timer mitata --engine deno-stock", /leave out --timer or --engine/],
  ["conformance --time-scale 0", /--time-scale must be a number/],
  ["new", /new takes one name/],
];

for (const [line, cause] of mistakes) {
  Deno.test(`one line and exit code 2: ${line}`, async () => {
    const files = {
      "a.js": plugIn("twin"),
      "b.js": plugIn("twin"),
      "no_get.js": plugIn("x", "get: undefined"),
      "raw.js": plugIn("raw"),
      "syntax.ts": "export default {",
    };
    using folder = folderWith(files);
    const { code, out, err } = await command(folder, ...line.split(" "));
    assert.deepEqual([code, out], [2, ""]);
    assert.match(err, /^(Checking conformance\n)?error: .*\n$/);
    assert.match(err, cause);
    assert.equal(folder.read("a.js"), files["a.js"]);
  });
}

Deno.test("new never overwrites a file", async () => {
  using folder = folderWith({ "mine.ts": "precious" });
  const { code, err } = await command(folder, "new", "mine");
  assert.deepEqual([code, folder.read("mine.ts")], [2, "precious"]);
  assert.match(err, /already exists/);
});

Deno.test("an old Deno is refused in a line that names both versions", () => {
  assert.match(
    unfitDeno("2.5.6"),
    /^ownbench needs Deno 2\.\d+\.\d+ or later, and this is Deno 2.5.6/,
  );
  assert.deepEqual([unfitDeno(), unfitDeno("2.10.0")], [undefined, undefined]);
});

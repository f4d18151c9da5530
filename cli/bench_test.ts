import assert from "node:assert/strict";
import { SHORT, timed } from "../dev/testing/bench.ts";
import { command, madeUpBench } from "../dev/testing/command.ts";
import { folderWith, plugIn } from "../dev/testing/run.ts";

const KNOWN = ["--known-failures", "known.txt"];

async function benchOf(folder, ...args) {
  const { code, out, err } = await madeUpBench(folder, ...args, "--json", ...SHORT);
  return [code, out ? timed(JSON.parse(out)) : err];
}

Deno.test("bench takes the file that conformance --accept writes", async () => {
  using folder = folderWith({
    "leaky.js": plugIn("leaky", "copy: (box) => (box.owners += box.owners === 5 ? 2 : 1, box)"),
    "broken.js": "export default {",
  });
  const both = ["leaky.js", "broken.js"];
  await command(folder, "conformance", ...both, ...KNOWN, "--accept", "--time-scale", "0.2");
  assert.match(folder.read("known.txt"), /^leaky: generated-programs\/[^]*: not-checked$/m);
  assert.deepEqual(await benchOf(folder, ...both, ...KNOWN, "--workload", "alloc"), [0, [
    "leaky",
    "raw",
  ]]);
  // With nothing timed, it has not done its work.
  assert.deepEqual(await benchOf(folder, "broken.js", ...KNOWN), [2, []]);
});

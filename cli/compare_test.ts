import assert from "node:assert/strict";
import { madeUp } from "../dev/testing/made_up.ts";
import { folderWith } from "../dev/testing/run.ts";
import { command } from "../dev/testing/command.ts";

Deno.test("compare exits 1 on a slowdown past the threshold, and 2 with nothing to compare", async () => {
  const file = (name, ns) => JSON.stringify(madeUp({ [name]: { copy: ns }, raw: { copy: 1 } }));
  using folder = folderWith({ old: file("a", 10), slow: file("a", 13), other: file("b", 10) });
  const lines = [
    "old old",
    "slow old",
    "old slow --threshold 40",
    "old slow --markdown",
    "old other",
  ];
  const runs = [];
  for (const line of lines) runs.push(await command(folder, "compare", ...line.split(" ")));
  assert.deepEqual(runs.map(({ code }) => code), [0, 0, 0, 1, 2]);
  assert.match(runs[3].out, /^\| a \| copy \| 10.0 \| 13.0 \| \+30.0% \| .* \| SLOWER/m);
  assert.match(runs[4].out, /Only in the new run: b, on copy/);
});

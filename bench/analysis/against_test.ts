import assert from "node:assert/strict";
import { madeUp } from "../../dev/testing/made_up.ts";
import { againstText } from "../../report/against_text.ts";
import { compareVersions } from "./against.ts";

function against(now) {
  const run = madeUp({ now: { copy: now }, was: { copy: now.map(() => 10) } });
  return { ...run, against: compareVersions(run.cells, ["now", "was"], 5) };
}

Deno.test("a run that cannot tell is undecided, however large the change looks", () => {
  const runs = [[900, 3000], [5, 20], [10.1, 9.9, 10, 10.1], [20, 20.1, 20]].map(against);
  assert.deepEqual(runs.map((run) => run.against.changes[0].verdict), [
    "undecided",
    "undecided",
    "within noise",
    "slower",
  ]);
  assert.match(
    againstText(runs[0]),
    /^Undecided: this run cannot tell whether now got slower on copy/,
  );
});

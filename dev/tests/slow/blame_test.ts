import assert from "node:assert/strict";
import { command } from "../../testing/command.ts";
import { folderWith, plugIn, run } from "../../testing/run.ts";

Deno.test("a scenario that corrupts a plug-in is blamed, and its replay fails too", async () => {
  const release =
    `release(box) { try { base.release(box); } catch (error) { spoiled = true; throw error; } },
    copy: (box) => spoiled && box.owners > 1 ? box : base.copy(box)`;
  using folder = folderWith({ "frail.js": plugIn("frail", release, "let spoiled;") });
  const { out } = await command(
    folder,
    "conformance",
    "--json",
    "frail.js",
    "--scenario",
    "dispose-throws,any-thrown-value,generated-programs",
    "--time-scale",
    "0.2",
    "--runs",
    "50",
  );
  const failed = JSON.parse(out).implementations[0].scenarios.filter(({ status }) =>
    status === "fail"
  );
  assert.ok(failed.length > 0);
  for (const { replay } of failed) {
    assert.equal((await run("sh", ["-c", replay], { cwd: folder.path })).code, 1, replay);
  }
});

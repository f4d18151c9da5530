// From ownbench's scoreboard, for sonic-boom 5.0.2.
// A destroy during a reopen can close a descriptor twice, and so close a file that is someone else's.
// With that package installed, run: deno run -A sonic_boom_closes_another_file.js
// An assertion fails if the bug has been mended.
import assert from "node:assert/strict";
import { once } from "node:events";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import SonicBoom from "sonic-boom";

const folder = fs.mkdtempSync(join(tmpdir(), "sonic-boom-"));
process.on("exit", () => fs.rmSync(folder, { recursive: true }));

// The old file must close before the new one opens. A new folder for the log makes that likely.
async function closesAnotherFile(round) {
  const log = new SonicBoom({ dest: join(folder, "app.log"), mkdir: true });
  await once(log, "ready");
  let other;
  log.on("close", () => other = fs.openSync(join(folder, "other.txt"), "w"));
  log.on("error", () => {});
  log.reopen(join(folder, `${round}/2027/01/02/app.log`));
  log.destroy();
  await sleep(20);
  if (other === undefined) return false;
  try {
    fs.writeSync(other, "mine");
    return false;
  } catch (error) {
    return error.code === "EBADF";
  }
}

let shown = false;
for (let round = 0; round < 80 && !shown; round++) shown = await closesAnotherFile(round);
assert.ok(shown);
console.log(
  "The bug is there. A destroy during a reopen can close a descriptor twice, and so close a file that is someone else's.",
);

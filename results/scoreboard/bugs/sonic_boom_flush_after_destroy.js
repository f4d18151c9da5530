// From ownbench's scoreboard, for sonic-boom 5.0.2.
// If the file could not be opened, the periodic flush outlives destroy and throws an uncaught error.
// With that package installed, run: deno run -A sonic_boom_flush_after_destroy.js
// An assertion fails if the bug has been mended.
import assert from "node:assert/strict";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import SonicBoom from "sonic-boom";

const folder = fs.mkdtempSync(join(tmpdir(), "sonic-boom-"));
process.on("exit", () => fs.rmSync(folder, { recursive: true }));

const log = new SonicBoom({ dest: join(folder, "missing", "app.log"), periodicFlush: 50 });
log.on("error", () => log.destroy());
let uncaught;
process.on("uncaughtException", (error) => {
  if (error.message !== "SonicBoom destroyed") throw error;
  uncaught = error;
});
await sleep(400);
assert.ok(uncaught);
console.log(
  "The bug is there. If the file could not be opened, the periodic flush outlives destroy and throws an uncaught error.",
);
process.exit(0);

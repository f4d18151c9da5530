// From ownbench's scoreboard, for sonic-boom 5.0.2.
// After a reopen has failed, the next one closes the old descriptor twice.
// With that package installed, run: deno run -A sonic_boom_failed_reopen.js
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

const logs = join(folder, "logs");
fs.mkdirSync(logs);
const log = new SonicBoom({ dest: join(logs, "app.log") });
await once(log, "ready");
const errors = [];
log.on("error", (error) => errors.push(error.code));
fs.renameSync(logs, join(folder, "old"));
log.reopen();
await once(log, "error");
fs.mkdirSync(logs);
log.reopen();
await sleep(300);
assert.deepEqual(errors, ["ENOENT", "EBADF"]);
log.destroy();
console.log(
  "The bug is there. After a reopen has failed, the next one closes the old descriptor twice.",
);

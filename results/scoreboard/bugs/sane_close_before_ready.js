// From ownbench's scoreboard, for sane 5.0.1.
// A watcher that is closed before it is ready starts to watch again.
// With that package installed, run: deno run -A sane_close_before_ready.js
// An assertion fails if the bug has been mended.
import assert from "node:assert/strict";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import sane from "sane";

const folder = fs.mkdtempSync(join(tmpdir(), "sane-"));
process.on("exit", () => fs.rmSync(folder, { recursive: true }));

const watcher = new sane.NodeWatcher(folder);
await new Promise((resolve) => watcher.close(resolve));
await sleep(200);
const added = [];
watcher.on("add", (name) => added.push(name));
fs.writeFileSync(join(folder, "a.txt"), "one");
await sleep(600);
assert.deepEqual(added, ["a.txt"]);
console.log("The bug is there. A watcher that is closed before it is ready starts to watch again.");
// The watcher would keep the process alive.
process.exit(0);

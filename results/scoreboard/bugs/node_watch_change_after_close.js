// From ownbench's scoreboard, for node-watch 0.7.4.
// A change from just before the close is reported after it, since its timer is not cleared.
// With that package installed, run: deno run -A node_watch_change_after_close.js
// An assertion fails if the bug has been mended.
import assert from "node:assert/strict";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import watch from "node-watch";

const folder = fs.mkdtempSync(join(tmpdir(), "node-watch-"));
process.on("exit", () => fs.rmSync(folder, { recursive: true }));

const file = join(folder, "a.txt");
fs.writeFileSync(file, "one");
const closedWhenCalled = [];
const watcher = watch(file, { delay: 800 }, () => closedWhenCalled.push(watcher.isClosed()));
await sleep(100);
fs.appendFileSync(file, "two");
await sleep(300);
watcher.close();
await sleep(1000);
assert.deepEqual(closedWhenCalled, [true]);
console.log(
  "The bug is there. A change from just before the close is reported after it, since its timer is not cleared.",
);

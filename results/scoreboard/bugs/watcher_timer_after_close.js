// From ownbench's scoreboard, for watcher 2.3.1.
// The debounce timer is not cleared by close, and keeps the process alive until it is due.
// With that package installed, run: deno run -A watcher_timer_after_close.js
// An assertion fails if the bug has been mended.
import assert from "node:assert/strict";
import { once } from "node:events";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import Watcher from "watcher";

const folder = fs.mkdtempSync(join(tmpdir(), "watcher-"));
process.on("exit", () => fs.rmSync(folder, { recursive: true }));

const watcher = new Watcher(folder, { debounce: 1500 });
await once(watcher, "ready");
await sleep(100);
watcher.close();
const endedAt = performance.now();
process.on("exit", () => {
  assert.ok(performance.now() - endedAt > 1000);
  console.log(
    "The bug is there. The debounce timer is not cleared by close, and keeps the process alive until it is due.",
  );
});

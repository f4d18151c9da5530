// From ownbench's scoreboard, for streamroller 3.1.5.
// A stream that is destroyed leaves its file open.
// With that package installed, run: deno run -A streamroller_open_after_destroy.js
// An assertion fails if the bug has been mended.
import assert from "node:assert/strict";
import { once } from "node:events";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import streamroller from "streamroller";

const folder = fs.mkdtempSync(join(tmpdir(), "streamroller-"));
process.on("exit", () => fs.rmSync(folder, { recursive: true }));

function isOpen(path) {
  const { dev, ino } = fs.statSync(path);
  return Array.from({ length: 256 }).some((_, fd) => {
    try {
      const stats = fs.fstatSync(fd);
      return stats.dev === dev && stats.ino === ino;
    } catch {
      return false;
    }
  });
}

const file = join(folder, "app.log");
const stream = new streamroller.RollingFileStream(file, 1024, 3);
await new Promise((resolve) => stream.write("a line\n", resolve));
stream.destroy();
await once(stream, "close");
await sleep(200);
assert.ok(isOpen(file));
console.log("The bug is there. A stream that is destroyed leaves its file open.");

// From ownbench's scoreboard, for sonic-boom 5.0.2.
// The constructor opens the file before it refuses its options, and leaves the file open.
// With that package installed, run: deno run -A sonic_boom_refused_options.js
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

const dest = join(folder, "app.log");
assert.throws(() => new SonicBoom({ dest, minLength: 65536 }), /smaller than maxWrite/);
await sleep(300);
assert.ok(isOpen(dest));
console.log(
  "The bug is there. The constructor opens the file before it refuses its options, and leaves the file open.",
);

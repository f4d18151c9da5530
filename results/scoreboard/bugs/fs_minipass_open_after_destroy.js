// From ownbench's scoreboard, for fs-minipass 3.0.3.
// A ReadStream that is destroyed before its end leaves its file open.
// With that package installed, run: deno run -A fs_minipass_open_after_destroy.js
// An assertion fails if the bug has been mended.
import assert from "node:assert/strict";
import { once } from "node:events";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import { ReadStream } from "fs-minipass";

const folder = fs.mkdtempSync(join(tmpdir(), "fs-minipass-"));
process.on("exit", () => fs.rmSync(folder, { recursive: true }));

const file = join(folder, "a.txt");
fs.writeFileSync(file, "x".repeat(4096));
const stream = new ReadStream(file, { readSize: 1024 });
await once(stream, "data");
const { fd } = stream;
stream.destroy();
await sleep(300);
assert.equal(fs.fstatSync(fd).ino, fs.statSync(file).ino);
console.log(
  "The bug is there. A ReadStream that is destroyed before its end leaves its file open.",
);

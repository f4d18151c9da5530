// From ownbench's scoreboard, for fs-capacitor 8.0.0.
// Destroy closes the descriptor while a write to it is under way.
// With that package installed, run: deno run -A fs_capacitor_close_during_write.js
// An assertion fails if the bug has been mended.
import assert from "node:assert/strict";
import { once } from "node:events";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { WriteStream } from "fs-capacitor";

const folder = fs.mkdtempSync(join(tmpdir(), "fs-capacitor-"));
process.on("exit", () => fs.rmSync(folder, { recursive: true }));

// The write and the close race. On Node.js a write that loses fails, or goes to the next file that
// is opened. Deno ties a write to its file at once, so there it only ends after the close.
async function writeLoses() {
  const capacitor = new WriteStream({ tmpdir: () => folder });
  await once(capacitor, "ready");
  let isClosed = false;
  const closed = once(capacitor, "close").then(() => isClosed = true);
  const lost = new Promise((resolve) => {
    capacitor.write(
      "some text",
      (error) => resolve("Deno" in globalThis ? isClosed : error?.code === "EBADF"),
    );
  });
  capacitor.destroy();
  await closed;
  return await lost;
}

let shown = false;
for (const end = performance.now() + 2500; !shown && performance.now() < end;) {
  shown = (await Promise.all(Array.from({ length: 16 }, writeLoses))).includes(true);
}
assert.ok(shown);
console.log("The bug is there. Destroy closes the descriptor while a write to it is under way.");

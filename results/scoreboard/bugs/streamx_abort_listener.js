// From ownbench's scoreboard, for streamx 2.28.1.
// A stream's listener stays on its signal after the stream has closed.
// With that package installed, run: deno run -A streamx_abort_listener.js
// An assertion fails if the bug has been mended.
import assert from "node:assert/strict";
import { getEventListeners } from "node:events";
import { Readable } from "streamx";

const { signal } = new AbortController();
for (let count = 0; count < 5; count++) {
  const stream = Readable.from(["some text"], { signal });
  await new Promise((resolve) => stream.on("close", resolve).destroy());
}
assert.equal(getEventListeners(signal, "abort").length, 5);
console.log(
  "The bug is there. A stream's listener stays on its signal after the stream has closed.",
);

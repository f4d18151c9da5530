// From ownbench's scoreboard, for @lumino/polling 2.1.6.
// Dispose does not clear the timer of the next tick, which keeps the process alive until it is due.
// With that package installed, run: deno run -A lumino_poll_timer_after_dispose.js
// An assertion fails if the bug has been mended.
import assert from "node:assert/strict";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import { Poll } from "@lumino/polling";

const poll = new Poll({ factory: () => Promise.resolve(), frequency: { interval: 1500 } });
while (poll.state.phase !== "resolved") await poll.tick;
await sleep(20);
poll.dispose();
const endedAt = performance.now();
process.on("exit", () => {
  assert.ok(performance.now() - endedAt > 1000);
  console.log(
    "The bug is there. Dispose does not clear the timer of the next tick, which keeps the process alive until it is due.",
  );
});

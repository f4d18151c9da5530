// From ownbench's scoreboard, for @tanstack/query-core 5.109.0.
// The wait before a retry outlives the observer and a cleared client, and keeps the process alive.
// With that package installed, run: deno run -A tanstack_query_retry_timer.js
// An assertion fails if the bug has been mended.
import assert from "node:assert/strict";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import { QueryClient, QueryObserver } from "@tanstack/query-core";

const client = new QueryClient();
const observer = new QueryObserver(client, {
  queryKey: ["posts"],
  queryFn: () => Promise.reject(new Error("no posts")),
  retry: 1,
  retryDelay: 1500,
});
observer.subscribe(() => {});
await sleep(20);
observer.destroy();
client.clear();
const endedAt = performance.now();
process.on("exit", () => {
  assert.ok(performance.now() - endedAt > 1000);
  console.log(
    "The bug is there. The wait before a retry outlives the observer and a cleared client, and keeps the process alive.",
  );
});

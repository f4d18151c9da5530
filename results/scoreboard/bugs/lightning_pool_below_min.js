// From ownbench's scoreboard, for lightning-pool 4.14.0.
// A sweep counts a resource that is still being destroyed, and so takes the last one too.
// With that package installed, run: deno run -A lightning_pool_below_min.js
// An assertion fails if the bug has been mended.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { Pool } from "lightning-pool";

let alive = 0;
const factory = { create: () => ({ id: ++alive }), destroy: () => (alive--, sleep(100)) };
const pool = new Pool(factory, { max: 2, min: 1, idleTimeoutMillis: 20, houseKeepInterval: 20 });
const both = [await pool.acquire(), await pool.acquire()];
for (const resource of both) pool.release(resource);
await sleep(500);
assert.equal(alive, 0);
await pool.closeAsync();
console.log(
  "The bug is there. A sweep counts a resource that is still being destroyed, and so takes the last one too.",
);

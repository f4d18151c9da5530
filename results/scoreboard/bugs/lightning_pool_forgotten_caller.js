// From ownbench's scoreboard, for lightning-pool 4.14.0.
// A caller whose resource is being made when the pool closes is never answered.
// With that package installed, run: deno run -A lightning_pool_forgotten_caller.js
// An assertion fails if the bug has been mended.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { Pool } from "lightning-pool";

const pool = new Pool({ create: () => sleep(50, {}), destroy() {} }, { max: 1 });
let answered = false;
pool.acquire().then(() => answered = true, () => answered = true);
await sleep(10);
await pool.closeAsync();
await sleep(200);
assert.equal(answered, false);
console.log(
  "The bug is there. A caller whose resource is being made when the pool closes is never answered.",
);

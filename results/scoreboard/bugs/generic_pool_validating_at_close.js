// From ownbench's scoreboard, for generic-pool 3.9.0.
// A resource that is being validated for a caller who times out survives drain and clear.
// With that package installed, run: deno run -A generic_pool_validating_at_close.js
// An assertion fails if the bug has been mended.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { createPool } from "generic-pool";

let alive = 0;
const factory = {
  create: () => Promise.resolve({ id: ++alive }),
  destroy: () => Promise.resolve(alive--),
  validate: () => sleep(200, true),
};
const pool = createPool(factory, { max: 1, min: 1, testOnBorrow: true, acquireTimeoutMillis: 50 });
await sleep(10);
pool.acquire().catch(() => {});
await pool.drain();
await pool.clear();
await sleep(300);
assert.equal(alive, 1);
console.log(
  "The bug is there. A resource that is being validated for a caller who times out survives drain and clear.",
);

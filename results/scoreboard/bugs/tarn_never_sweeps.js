// From ownbench's scoreboard, for tarn 3.1.2.
// Sweeps begin with the first loan, so a resource made for a caller who has timed out stays for good.
// With that package installed, run: deno run -A tarn_never_sweeps.js
// An assertion fails if the bug has been mended.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { Pool } from "tarn";

const pool = new Pool({
  min: 0,
  max: 1,
  create: () => sleep(100, {}),
  destroy() {},
  acquireTimeoutMillis: 50,
  idleTimeoutMillis: 10,
  reapIntervalMillis: 10,
});
await pool.acquire().promise.catch(() => {});
await sleep(400);
assert.equal(pool.numFree(), 1);
console.log(
  "The bug is there. Sweeps begin with the first loan, so a resource made for a caller who has timed out stays for good.",
);

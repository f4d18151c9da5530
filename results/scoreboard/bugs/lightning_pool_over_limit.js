// From ownbench's scoreboard, for lightning-pool 4.14.0.
// After a create has failed, the refill and the next caller's create run at once, past the maximum.
// With that package installed, run: deno run -A lightning_pool_over_limit.js
// An assertion fails if the bug has been mended.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { Pool } from "lightning-pool";

let [calls, made] = [0, 0];
const create = () =>
  ++calls === 1 ? Promise.reject(new Error("refused")) : sleep(100).then(() => ({ id: ++made }));
const pool = new Pool({ create, destroy() {} }, { max: 1, min: 1 });
pool.on("error", () => {});
await pool.acquire().catch(() => {});
await sleep(20);
pool.acquire().catch(() => {});
await sleep(400);
assert.equal(made, 2);
await pool.close(0);
console.log(
  "The bug is there. After a create has failed, the refill and the next caller's create run at once, past the maximum.",
);

// From ownbench's scoreboard, for pg-pool 3.14.0.
// A caller that is waiting when the pool ends is never served and never rejected.
// With that package installed, run: deno run -A pg_pool_forgotten_waiter.js
// An assertion fails if the bug has been mended.
import assert from "node:assert/strict";
import { EventEmitter } from "node:events";
import { setTimeout } from "node:timers/promises";
import Pool from "pg-pool";

class Client extends EventEmitter {
  connect = (done) => queueMicrotask(done);
  end = (done) => queueMicrotask(done);
}
const pool = new Pool({ max: 1, Client });
const client = await pool.connect();
const waiter = pool.connect().then(() => "served", () => "rejected");
const ended = pool.end();
client.release();
await ended;

assert.equal(await Promise.race([waiter, setTimeout(200, "still waiting")]), "still waiting");
console.log(
  "The bug is there. A caller that is waiting when the pool ends is never served and never rejected.",
);

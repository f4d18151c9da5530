// From ownbench's scoreboard, for pg-pool 3.14.0.
// `end` resolves while a client is still disconnecting.
// With that package installed, run: deno run -A pg_pool_early_end.js
// An assertion fails if the bug has been mended.
import assert from "node:assert/strict";
import { EventEmitter } from "node:events";
import Pool from "pg-pool";

let connected = 0;
class Client extends EventEmitter {
  _queryable = true;
  connect = (done) => queueMicrotask(() => (connected++, done()));
  end = (done) => setTimeout(() => (connected--, done()), 50);
}
const pool = new Pool({ max: 1, Client });
(await pool.connect()).release();
await pool.end();

assert.equal(connected, 1);
console.log("The bug is there. end resolves while a client is still disconnecting.");

// `end` resolves while a client is still disconnecting.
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

// From ownbench's scoreboard, for neo4j-driver-core 6.3.0.
// A caller that waits for a resource times out, although that resource is released and is fit to lend.
// With that package installed, run: deno run -A neo4j_pool_waiter_beside_idle.js
// An assertion fails if the bug has been mended.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import core from "neo4j-driver-core";

const { Pool, PoolConfig } = core.internal.pool;
const address = core.internal.serverAddress.ServerAddress.fromUrl("bolt://database.invalid");
let release;
const pool = new Pool({
  create: (_context, _address, given) => (release = given, sleep(1, {})),
  validateOnAcquire: () => sleep(1, true),
  config: new PoolConfig(1, 300),
});
const resource = await pool.acquire({}, address);
const waiter = pool.acquire({}, address);
release(address, resource);
await assert.rejects(waiter, /timed out/);
console.log(
  "The bug is there. A caller that waits for a resource times out, although that resource is released and is fit to lend.",
);

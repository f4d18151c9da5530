// From ownbench's scoreboard, for neo4j-driver-core 6.3.0.
// When a create fails, the caller who waits behind it is not woken, and times out beside a free place.
// With that package installed, run: deno run -A neo4j_pool_waiter_after_failure.js
// An assertion fails if the bug has been mended.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import core from "neo4j-driver-core";

const { Pool, PoolConfig } = core.internal.pool;
const address = core.internal.serverAddress.ServerAddress.fromUrl("bolt://database.invalid");
let creates = 0;
const create = () =>
  sleep(20).then(() => ++creates === 1 ? Promise.reject(new Error("refused")) : {});
const pool = new Pool({ create, config: new PoolConfig(1, 300) });
const [, second] = await Promise.allSettled([pool.acquire({}, address), pool.acquire({}, address)]);
assert.match(second.reason.message, /timed out/);
assert.equal(creates, 1);
console.log(
  "The bug is there. When a create fails, the caller who waits behind it is not woken, and times out beside a free place.",
);

// From ownbench's scoreboard, for neo4j-driver-core 6.3.0.
// Closing does not wait for a loan to come back.
// With that package installed, run: deno run -A neo4j_pool_early_close.js
// An assertion fails if the bug has been mended.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import core from "neo4j-driver-core";

const { Pool } = core.internal.pool;
const address = core.internal.serverAddress.ServerAddress.fromUrl("bolt://database.invalid");
let destroyed = 0;
const pool = new Pool({ create: () => sleep(1, {}), destroy: () => Promise.resolve(destroyed++) });
await pool.acquire({}, address);
await pool.close();
assert.equal(destroyed, 0);
console.log("The bug is there. Closing does not wait for a loan to come back.");

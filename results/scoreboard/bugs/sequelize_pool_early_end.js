// From ownbench's scoreboard, for sequelize-pool 8.0.1.
// Draining and destroying the pool resolves while an earlier `destroy` is still under way.
// With that package installed, run: deno run -A sequelize_pool_early_end.js
// An assertion fails if the bug has been mended.
import assert from "node:assert/strict";
import { setTimeout } from "node:timers/promises";
import { Pool } from "sequelize-pool";

let open = 0;
const pool = new Pool({
  min: 0,
  max: 1,
  create: () => Promise.resolve({ id: ++open }),
  destroy: () => setTimeout(50).then(() => void open--),
  validate: () => true,
});
pool.destroy(await pool.acquire());
await pool.drain();
await pool.destroyAllNow();

assert.equal(open, 1);
console.log(
  "The bug is there. Draining and destroying the pool resolves while an earlier destroy is still under way.",
);

// From ownbench's scoreboard, for tarn 3.1.2.
// Two calls of destroy that overlap each destroy every free resource.
// With that package installed, run: deno run -A tarn_destroys_twice.js
// An assertion fails if the bug has been mended.
import assert from "node:assert/strict";
import { Pool } from "tarn";

let destroyed = 0;
const pool = new Pool({
  min: 0,
  max: 1,
  create: () => Promise.resolve({}),
  destroy: () => destroyed++,
});
pool.release(await pool.acquire().promise);
await Promise.all([pool.destroy(), pool.destroy()]);
assert.equal(destroyed, 2);
console.log(
  "The bug is there. Two calls of destroy that overlap each destroy every free resource.",
);

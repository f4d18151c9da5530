import assert from "node:assert/strict";
import { Pool } from "./pool.ts";

Deno.test("Pool keeps blanked objects up to its limit", () => {
  const pool = new Pool(() => ({ used: false }), (object) => object.used = false, 2);
  assert.deepEqual(pool.get(), { used: false });
  const objects = [1, 2, 3].map(() => Object.assign(pool.get(), { used: true }));
  for (const object of objects) pool.put(object);
  const again = [1, 2, 3].map(() => pool.get());
  assert.deepEqual(again.map((object) => objects.indexOf(object)), [1, 0, -1]);
  assert.ok(again.every(({ used }) => used === false));
});

import assert from "node:assert/strict";
import { Region } from "./region.ts";

Deno.test("Region forgets members that went early, in linear time, and keeps the rest", () => {
  let [asked, evicted] = [0, []];
  const region = new Region({
    adopt: (value) => value,
    has: (handle) => (asked++, handle % 10 === 0),
    evict: (handles) => evicted = handles,
  });
  for (let value = 0; value < 50_000; value++) region.adopt(value);
  region.close();
  assert.equal(evicted.filter((handle) => handle % 10 === 0).length, 5000);
  assert.ok(evicted.length < 12_000, `${evicted.length} members were kept`);
  assert.ok(asked < 100_000, `${asked} handles were looked at`);
});

import assert from "node:assert/strict";
import { fireAll, fireNext, skewClocks, trackTimers } from "./fake_clock.ts";

Deno.test("timers run early, in their order, and the clocks move with them", () => {
  using _timers = trackTimers();
  using _clocks = skewClocks();
  const [start, fired] = [Date.now(), []];
  for (const hours of [2, 1, 3]) {
    const timer = setTimeout(() => fired.push(hours), hours * 3_600_000);
    if (hours === 3) clearTimeout(timer);
  }
  assert.equal(fireNext(1000), undefined);
  assert.deepEqual([fireNext(), fireNext(), fireNext()], [3_600_000, 3_600_000, undefined]);
  assert.deepEqual([fired, Math.floor((Date.now() - start) / 3_600_000)], [[1, 2], 2]);
});

Deno.test("fireAll runs an interval once each time, until it is cleared", async () => {
  using _timers = trackTimers();
  let ticks = 0;
  const interval = setInterval(() => ticks++, 60_000);
  assert.deepEqual([await fireAll(), await fireAll(), ticks], [true, true, 2]);
  clearInterval(interval);
  assert.equal(await fireAll(), false);
});

import assert from "node:assert/strict";
import { Stopwatch } from "./stopwatch.ts";

Deno.test("the stopwatch leaves out a stopped process and a sleeping machine", () => {
  const clocks = [0, 0];
  using stopwatch = new Stopwatch(() => [...clocks]);
  const after = (monotonic, calendar) => {
    clocks[0] += monotonic;
    clocks[1] += calendar;
    return [stopwatch.ms, stopwatch.pauses];
  };
  assert.deepEqual(after(1000, 1000), [1000, 0]);
  assert.deepEqual(after(9000, 9000), [1000, 1]);
  assert.deepEqual(after(10, 60_000), [1000, 2]);
  assert.deepEqual(after(500, 500), [1500, 2]);
});

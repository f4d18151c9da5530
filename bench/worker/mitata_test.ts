import assert from "node:assert/strict";
import { mitataSampler } from "./mitata.ts";

Deno.test("a rare slow batch, such as one with a collection in it, counts in mitata's sample", async () => {
  let batches = 0;
  function run() {
    const until = performance.now() + (++batches === 10 ? 60 : 1);
    while (performance.now() < until);
  }
  const sample = await mitataSampler(import.meta.resolve("mitata"));
  const ns = await sample({ operations: 1, run }, 100);
  // It goes on until its batches add up to the time asked for, however busy the machine is.
  assert.ok(ns * batches >= 100e6, `${batches} batches of ${ns} ns`);
});

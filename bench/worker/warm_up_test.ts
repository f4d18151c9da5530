import assert from "node:assert/strict";
import { waitForHeapToStopGrowing, warmUp } from "./warm_up.ts";

async function stepsTaken(timeOf) {
  let taken = 0;
  await warmUp(() => Promise.resolve(timeOf(taken++)), 12);
  return taken;
}

Deno.test("a warm-up goes on past a late compilation, and ends even if the times never settle", async () => {
  assert.equal(await stepsTaken((step) => step < 3 ? 500 : 5), 12);
  assert.equal(await stepsTaken((step) => step < 25 && step % 5 ? 500 : 5), 33);
  assert.equal(await stepsTaken((step) => step % 2 ? 500 : 5), 60);
});

Deno.test("a growing heap is waited out, as far as the patience goes", async () => {
  for (
    const [growing, patience, steps, left] of [[0, 18, 1, 18], [4, 18, 5, 10], [99, 18, 10, 0]]
  ) {
    let taken = 0;
    const pages = () => 100 * Math.min(taken, growing);
    assert.equal(
      await waitForHeapToStopGrowing(
        () => Promise.resolve(++taken),
        patience,
        pages,
        () => 2 * taken,
      ),
      left,
    );
    assert.equal(taken, steps);
  }
});

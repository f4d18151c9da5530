import assert from "node:assert/strict";
import { madeUp, near } from "../../dev/testing/made_up.ts";

const curve = (at) => Object.fromEntries([0, 2, 4, 8, 16, 32].map((n) => [`boost/${n}`, at(n)]));

Deno.test("a fit recovers its line, and two lines their crossover", () => {
  const { fits, crossovers } = madeUp({
    few: curve((n) => 10 + 5 * n),
    many: curve((n) => 28 + 2 * n),
    never: curve((n) => 90 + 9 * n),
  });
  near(fits[1].initNs.value, 28);
  near(fits[1].copyNs.value, 2);
  near(fits[1].rSquared, 1);
  assert.ok(fits[1].initNs.error > 0 && fits[1].initNs.error < 0.5);
  assert.deepEqual(crossovers.map((c) => [c.cheaperBelow, c.cheaperAbove]), [["few", "many"]]);
  near(crossovers[0].copies, 6);
});

Deno.test("a curve that is no line shows in the errors and the quality", () => {
  const [fit] = madeUp({ square: curve((n) => 10 + n * n) }).fits;
  assert.ok(fit.rSquared < 0.9 && fit.copyNs.error > fit.copyNs.value / 2);
});

Deno.test("two points give no fit", () => {
  assert.deepEqual(madeUp({ a: { "boost/0": 1, "boost/2": 2 } }).fits, []);
});

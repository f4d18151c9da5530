import assert from "node:assert/strict";
import * as fc from "fast-check";
import { geometricMean, mean, probit } from "simple-statistics";
import { near } from "../../dev/testing/made_up.ts";
import { intervalOf, jackknife, ratio, tMultiplier } from "./estimate.ts";

const fromValues = (values) => jackknife(values, geometricMean);

Deno.test("tMultiplier gives the tabulated values of Student's t", () => {
  const table = { 1: 12.706, 2: 4.303, 3: 3.182, 10: 2.228, 29: 2.045, 120: 1.98 };
  for (const [df, t] of Object.entries(table)) near(tMultiplier(Number(df)), t);
  near(tMultiplier(5, 0.999), 6.869);
});

Deno.test("95% intervals cover the true value, and the true ratio, about 95% of the time", async () => {
  const draws = await fc.sample(fc.noBias(fc.integer({ min: 1, max: 999_999 })), {
    seed: 1,
    numRuns: 20_000,
  });
  const around = (ns) =>
    fromValues(draws.splice(-5).map((draw) => ns * Math.exp(0.1 * probit(draw / 1e6))));
  const covers = ({ low, high }, truth) => Number(low <= truth && truth <= high);
  let [cells, ratios] = [0, 0];
  for (let prepared = 0; prepared < 2000; prepared++) {
    const [a, b] = [around(30), around(10)];
    cells += covers(intervalOf(a), 30);
    ratios += covers(intervalOf(ratio(a, b)), 3);
  }
  near(cells / 2000, 0.95, 0.02);
  near(ratios / 2000, 0.955, 0.02);
});

Deno.test("one process gives no narrow interval", () => {
  const { low, high } = intervalOf(fromValues([5]));
  assert.ok(low < 0.51 && high > 49);
});

Deno.test("a drift that neighbouring rounds share widens the interval", () => {
  const [mixed, drifting] = [(i) => i % 2, (i) => Number(i >= 10)].map((step) =>
    jackknife(Array.from({ length: 20 }, (_, i) => 10 + step(i)), mean)
  );
  assert.ok(drifting.error > 1.8 * mixed.error);
});

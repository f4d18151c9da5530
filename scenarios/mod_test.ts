import assert from "node:assert/strict";
import { outcomeOf } from "../conformance/outcome.ts";
import { whySkipped } from "../conformance/profile.ts";
import { runScenario } from "../conformance/run_scenario.ts";
import { shapeOf } from "../conformance/shape.ts";
import { validate } from "../conformance/validate.ts";
import { documents } from "../dev/testing/broken/documents.ts";
import { optional } from "../dev/testing/broken/optional.ts";
import { shipped } from "../dev/testing/broken/shipped.ts";
import { slips } from "../dev/testing/broken/slips.ts";
import { waiting } from "../dev/testing/broken/waiting.ts";
import { brokenPools } from "../dev/testing/pools.ts";
import { CPP } from "../sandbox/runtimes.ts";
import { scenarios } from "./mod.ts";

const broken = { ...documents, ...shipped, ...slips, ...optional, ...waiting, ...brokenPools };

async function outcome(scenario, impl, options) {
  const profile = validate(shapeOf(impl));
  if (whySkipped(scenario, profile)) return { status: "skipped" };
  return outcomeOf(
    scenario,
    profile,
    await runScenario(scenario, impl, { largeMs: 60_000, timeScale: 0.2, ...options }),
  );
}

/** A hazard that no guarantee covers can only be found unguarded. */
const caught = ({ hazard }) => hazard && !hazard.promisedBy ? "unguarded" : "fail";

for (const [fault, { fails, because, make }] of Object.entries(broken)) {
  Deno.test(`${fails} rejects: ${fault}`, async () => {
    const scenario = scenarios.find(({ id }) => id === fails);
    const { status, expected, happened } = await outcome(scenario, make());
    assert.equal(status, caught(scenario));
    const said = `expected ${expected}, but ${happened}`;
    assert.ok(said.includes(because), said);
  });
}

Deno.test("every scenario catches at least one broken implementation", async () => {
  const toothless = new Set(
    // The rules that only C++ has are tried in conformance/cpp/.
    scenarios.filter(({ id, runtime }) =>
      runtime !== CPP && !Object.values(broken).some(({ fails }) => fails === id)
    ),
  );
  for (const scenario of toothless) {
    for (const { make } of Object.values(broken)) {
      const { status } = await outcome(scenario, make(), { skipCollection: true, largeMs: 2000 });
      if (status === caught(scenario) && toothless.delete(scenario)) break;
    }
  }
  assert.deepEqual([...toothless].map(({ id }) => id), []);
});

Deno.test("scenario ids are distinct", () => {
  assert.equal(new Set(scenarios.map(({ id }) => id)).size, scenarios.length);
});

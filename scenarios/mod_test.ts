import assert from "node:assert/strict";
import { outcomeOf } from "../conformance/outcome.ts";
import { skipReason } from "../conformance/profile.ts";
import { runScenario } from "../conformance/run_scenario.ts";
import { shapeOf } from "../conformance/shape.ts";
import { validate } from "../conformance/validate.ts";
import { documents } from "../testing/broken/documents.ts";
import { shipped } from "../testing/broken/shipped.ts";
import { slips } from "../testing/broken/slips.ts";
import { scenarios } from "./mod.ts";

const broken = { ...documents, ...shipped, ...slips };

function outcome(scenario, impl) {
  const profile = validate(shapeOf(impl));
  if (skipReason(scenario, profile)) return { status: "skipped" };
  return outcomeOf(scenario, profile, runScenario(scenario, impl));
}

for (const [fault, { fails, because, make }] of Object.entries(broken)) {
  Deno.test(`${fails} rejects: ${fault}`, () => {
    const { status, expected, happened } = outcome(
      scenarios.find(({ id }) => id === fails),
      make(),
    );
    assert.equal(status, "fail");
    const said = `expected ${expected}, but ${happened}`;
    assert.ok(said.includes(because), said);
  });
}

Deno.test("every scenario catches at least one broken implementation", () => {
  const aimedAt = Object.values(broken).map(({ fails }) => fails);
  const toothless = scenarios.filter((scenario) => {
    if (aimedAt.includes(scenario.id)) return false;
    // A hazard that no guarantee covers can only be found unguarded.
    const caught = scenario.hazard && !scenario.hazard.promisedBy ? "unguarded" : "fail";
    return !Object.values(broken).some(({ make }) => outcome(scenario, make()).status === caught);
  });
  assert.deepEqual(toothless.map(({ id }) => id), []);
});

Deno.test("scenario ids are distinct", () => {
  assert.equal(new Set(scenarios.map(({ id }) => id)).size, scenarios.length);
});

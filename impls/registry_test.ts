import assert from "node:assert/strict";
import { isBinding, skipReason } from "../conformance/profile.ts";
import { runScenario } from "../conformance/run_scenario.ts";
import { shapeOf } from "../conformance/shape.ts";
import { validate } from "../conformance/validate.ts";
import { scenarios } from "../scenarios/mod.ts";
import { designs, peers } from "./registry.ts";

const COUNTED = "adopt get release copy assign useCount";
const WEAK = "weak weak.create weak.lock weak.release weak.lockOrThrow";
const STALE = "double-release use-after-release";

/** Semantics, guarantees and operations. Dropping an operation would silently skip its scenarios. */
const OFFERS = {
  "naive-refcount": ["shared", "", COUNTED],
  "pooled-refcount": ["shared", "", COUNTED],
  "intrusive": [
    "shared",
    "double-adopt",
    `${COUNTED} precounted precounted.detach precounted.attach`,
  ],
  "linked-list": ["shared", "", COUNTED],
  "arena": ["shared", "use-after-release", `${COUNTED} ${WEAK} openRegion`],
  "control-block": [
    "shared",
    `${STALE} deep-chain`,
    `${COUNTED} ${WEAK} move adoptWith alias fromUnique fromUnique.adopt fromUnique.share`,
  ],
  "checked": [
    "shared",
    `${STALE} double-adopt deep-chain`,
    `${COUNTED} ${WEAK} move adoptWith alias markBorrowed`,
  ],
  "unique": ["unique", STALE, "adopt get release move adoptWith surrender"],
  "value": ["value", "", "adopt get release copy assign createSlice createPool"],
  "isograph": ["shared", STALE, "adopt get release copy adoptWith"],
  "hazae41-box": ["shared", "", "adopt get release copy adoptWith useCount"],
};

for (const [name, [semantics, guarantees, operations]] of Object.entries(OFFERS)) {
  Deno.test(`${name} offers what is documented, and passes the small scenarios`, async () => {
    const impl = await { ...designs, ...peers }[name]();
    const profile = validate(shapeOf(impl));
    assert.deepEqual(
      [profile.name, profile.semantics, profile.guarantees.join(" "), new Set(profile.operations)],
      [name, semantics, guarantees, new Set(operations.split(" "))],
    );
    for (const scenario of scenarios) {
      if (scenario.large || skipReason(scenario, profile) || !isBinding(scenario, profile)) {
        continue;
      }
      assert.equal(runScenario(scenario, impl), undefined, scenario.id);
    }
  });
}

Deno.test("every registered name is listed above", () => {
  assert.deepEqual(Object.keys({ ...designs, ...peers }), Object.keys(OFFERS));
});

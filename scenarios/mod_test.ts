import assert from "node:assert/strict";
import { profileOf } from "../dev/testing/failures.ts";
import { outcomeOf } from "../conformance/verdict/outcome.ts";
import { whySkipped } from "../conformance/verdict/profile.ts";
import { runScenario } from "../conformance/running/run_scenario.ts";
import { documents } from "../dev/testing/broken/documents.ts";
import { optional } from "../dev/testing/broken/optional.ts";
import { shipped } from "../dev/testing/broken/shipped.ts";
import { slips } from "../dev/testing/broken/slips.ts";
import { waiting } from "../dev/testing/broken/waiting.ts";
import { brokenPools } from "../dev/testing/pools.ts";
import { brokenTimedPools } from "../dev/testing/timed_pools.ts";
import { CPP } from "../sandbox/runtimes.ts";
import { SCENARIOS as scenarios } from "../conformance/kinds/rules.ts";
import { subjectOf } from "../conformance/kinds/subjects.ts";

const broken = {
  ...documents,
  ...shipped,
  ...slips,
  ...optional,
  ...waiting,
  ...brokenPools,
  ...brokenTimedPools,
};

async function outcome(scenario, impl, options) {
  const profile = profileOf(impl);
  if (whySkipped(scenario, profile)) return { status: "skipped" };
  return outcomeOf(
    scenario,
    profile,
    await runScenario(scenario, subjectOf(impl), { largeMs: 60_000, timeScale: 0.2, ...options }),
  );
}

/** A hazard that no guarantee covers can only be found unguarded. */
const caught = ({ hazard }) => hazard && !hazard.promisedBy ? "unguarded" : "fail";

for (const [fault, { fails, because, make, options }] of Object.entries(broken)) {
  Deno.test(`${fails} rejects: ${fault}`, async () => {
    const scenario = scenarios.find(({ id }) => id === fails);
    const { status, expected, happened } = await outcome(scenario, make(), options);
    assert.equal(status, caught(scenario));
    const said = `expected ${expected}, but ${happened}`;
    assert.ok(said.includes(because), said);
  });
}

/** For each scenario that no fault above names, one of them that it catches too. */
const ALSO_CAUGHT = {
  "scope-exit-by-exception": "nothing is ever freed",
  "returned-handle-outlives-function": "a shallow copy with no count",
  "member-goes-with-owner": "release does not wait",
  "count-follows-owners": "a copy is not counted",
  "lookup-outlives-removal": "a shallow copy with no count",
  "clear-container": "a copy is not counted",
  "cycle-leaks": "a copy is not counted",
  "weak-back-edge": "a weak handle owns",
  "assign-between-owners": "an assignment that ends with a count of 2",
  "assign-over-another": "an assignment that ends with a count of 2",
  "weak-locks-then-expires": "a lock does not own",
  "observers-see-it-go": "a weak handle owns",
  "deleter-follows-copies": "the deleter is ignored",
  "deleter-any-callable": "nothing is ever freed",
  "array-deleter": "the deleter is ignored",
  "do-nothing-deleter-lends": "the deleter is ignored",
  "deleter-holds-another-pointer": "the first dispose that is seen serves all",
  "count-is-not-the-users": "nothing is ever freed",
  "region-handles-go-stale": "a region only releases",
  "region-loses-no-error": "a region only releases",
  "nested-dispose-throws": "a queue that an error leaves busy",
  "deleter-throws": "a release that swallows the error of a dispose",
  "weak-expires-though-dispose-throws": "a count that falls only after the dispose",
  "assign-over-throwing": "a release that swallows the error of a dispose",
  "implicit-conversion": "a value is shared",
  "foreign-handle": "a shallow copy with no count",
};

for (const [id, fault] of Object.entries(ALSO_CAUGHT)) {
  Deno.test(`${id} rejects: ${fault}`, async () => {
    const scenario = scenarios.find((each) => each.id === id);
    const { status } = await outcome(scenario, broken[fault].make(), { skipCollection: true });
    assert.equal(status, caught(scenario));
  });
}

Deno.test("every scenario has a fault that it catches", () => {
  const named = [...Object.values(broken).map(({ fails }) => fails), ...Object.keys(ALSO_CAUGHT)];
  // dev/tests/slow/cpp_faults_test.ts does the same for the rules that only C++ has.
  const others = scenarios.filter(({ id, runtime }) => runtime !== CPP && !named.includes(id));
  assert.deepEqual(others.map(({ id }) => id), []);
});

Deno.test("scenario ids are distinct", () => {
  assert.equal(new Set(scenarios.map(({ id }) => id)).size, scenarios.length);
});

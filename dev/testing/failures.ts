import assert from "node:assert/strict";
import { validate } from "../../conformance/kinds/kinds.ts";
import { subjectOf } from "../../conformance/kinds/subjects.ts";
import { conformanceSuite } from "../../conformance/suite.ts";

function testsOf(impl, options) {
  const tests = new Map();
  conformanceSuite(impl, {
    describe: (_, body) => body(),
    it: (...t) => tests.set(...t),
    ...options,
  });
  return tests;
}

/** The message of each test that fails, by the test's name. `only` picks one test. */
export async function failures(impl, { only, ...options } = {}) {
  const tests = testsOf(impl, { timeScale: 0.02, ...options });
  // The search and the shrinking have time limits. These are long enough for a busy machine.
  const unhurried = testsOf(impl, { ...options, timeScale: 10 });
  tests.set("generated-programs", unhurried.get("generated-programs"));
  const failed = {};
  for (const [name, test] of tests) {
    if ((only ?? name) === name) await test().catch((error) => failed[name] = error.message);
  }
  assert.ok(tests.size > 20);
  return failed;
}

export const profileOf = (impl) => validate(subjectOf(impl).shape());

import assert from "node:assert/strict";
import { join } from "node:path";
import { folderWith, ROOT, run, testWith } from "../../testing/run.ts";
import { buildDriver } from "../../../conformance/cpp/build/build_driver.ts";
import { findCompiler } from "../../../conformance/cpp/build/compiler.ts";
import { CPP } from "../../../sandbox/runtimes.ts";
import { RuleRunner } from "../../../conformance/rule_runner.ts";
import { inThisProcess } from "../../../conformance/executor.ts";
import { RULES } from "../../../conformance/rules.ts";
import { isForKind, validate } from "../../../conformance/kinds.ts";
import { cppSubject } from "../../../conformance/cpp/subject.ts";

const FAULT = "OWNBENCH_TEST_FAULT";

/** For each header of dev/testing/cpp/, its faults: a rule that each fails, and what the failure says. */
const FAULTS = {
  "shared.h": {
    "an assignment that releases first": [
      "assign-from-owned-successor",
      /freed.* at \S+shared\.h:\d+; it was freed at/,
    ],
    "a copy of an empty pointer that crashes": ["copy-construction", /null pointer.*shared\.h:\d+/],
    "a move that leaves the pointer behind": ["move-construction", /use_count\(\) to give 2/],
    "a move to itself that empties": ["move-assignment", /the same variable/],
    "a reset that leaks": ["reset", /after reset\(\) it was not/],
    "a swap that assigns": ["swap", /swap\(a, b\) destroyed it/],
    "a comparison of blocks": ["comparisons", /operator== to give/],
    "a conversion that keeps the address": ["conversion-to-base", /to (give|hold) .*object 1/],
    "a failed cast that owns": ["pointer-casts", /dynamic_pointer_cast/],
    "a weak copy that does not count": ["weak-construction", /had been freed/],
    "a weak assignment that keeps the old object": [
      "weak-assignment",
      /to give object 2 after lock/,
    ],
    "a deleter that is ignored": ["deleter-replaces-dispose", /it was disposed/],
    "a block that is freed before the destructor has run": [
      "dispose-drops-weak-to-itself",
      /had been freed/,
    ],
    "a block that is never freed": ["own-storage-is-freed", /heap grew by \d+ bytes/],
    "a leak when the block cannot be allocated": ["allocation-throws", /when allocation 2 throws/],
    "a count of 16 bits": ["many-owners", /the count to be 70000/],
    "an endless loop": ["scope-exit-disposes", /never returned.*shared\.h:\d+/],
    "a count that is not atomic": ["threads-copy", /data race.*shared\.h:\d+/],
    "a last release that does not acquire": ["threads-release", /data race/],
    "a lock that checks and then counts": ["threads-lock", /ThreadSanitizer|assertion/],
  },
  "unique.h": {
    "a member that is never set": ["constructors", /Sanitizer/],
    "an assignment that needs an object to replace": ["moved-from-is-usable", /after a move/],
    "a release that keeps the object": ["release-and-detach", /to give null/],
    "a reset that deletes first": ["reset-stores-before-it-deletes", /destructor sees it/],
  },
};
const OTHER_RULES = {
  "copy-assignment": "an assignment that releases first",
  "standard-containers": "an assignment that needs an object to replace",
};

async function runnerFor(file, scratch) {
  const header = {
    path: join(ROOT, "dev/testing/cpp", file),
    type: file === "unique.h" ? "Sole" : undefined,
  };
  const build = await buildDriver(await findCompiler(ROOT), header, scratch);
  return async (fault, rules) => {
    Deno.env.set(FAULT, fault);
    const subject = cppSubject(build);
    const profile = validate(subject.shape());
    const runner = new RuleRunner({ profile }, { largeMs: 1, skipMinimumSize: fault === "none" });
    const outcomes = [];
    for (const rule of rules.filter((rule) => isForKind(rule, profile) && !runner.skipped(rule))) {
      outcomes.push(runner.outcome(rule, await runner.run(rule, inThisProcess(subject))));
    }
    return outcomes;
  };
}

const rulesCalled = (...ids) => RULES.filter(({ id }) => ids.includes(id));

for (const [file, faults] of Object.entries(FAULTS)) {
  testWith(
    ["g++"],
    `${file} conforms, and each of its faults is found and shown by a program`,
    async (t) => {
      using folder = folderWith();
      const outcomesOf = await runnerFor(file, folder.path);
      const sound = await outcomesOf("none", RULES);
      assert.ok(sound.length > 25);
      assert.deepEqual(sound.filter(({ status }) => status === "fail"), []);

      for (const [fault, [id, cause]] of Object.entries(faults)) {
        await t.step(fault, async () => {
          const others = Object.keys(OTHER_RULES).filter((other) => OTHER_RULES[other] === fault);
          for (const { status } of await outcomesOf(fault, rulesCalled(...others))) {
            assert.equal(status, "fail");
          }
          const [{ status, expected, happened, program, build }] = await outcomesOf(
            fault,
            rulesCalled(id),
          );
          assert.equal(status, "fail");
          assert.match(`${expected}, but ${happened}`, cause);
          assert.ok(program.split("\n").length < 60, program);

          Deno.writeTextFileSync(folder.at("repro.cpp"), program);
          const [compile, execute] = build.split(" && ");
          const sh = (script, chosen) =>
            run("sh", ["-c", script], { cwd: folder.path, env: { [FAULT]: chosen } });
          const compiled = await sh(compile, "none");
          assert.equal(compiled.code, 0, program + compiled.err);
          const limit = fault === "an endless loop" ? 0.3 : 60;
          const { code } = await sh(`timeout ${limit} env ${execute}`, fault);
          assert.ok(code !== 0 && (code === 124) === (limit < 1), `exit code ${code}\n${program}`);
          // Plain ThreadSanitizer does not understand the header's fences.
          if (!id.startsWith("threads")) {
            assert.equal((await sh(execute, "none")).code, 0, program);
          }
        });
      }
    },
  );
}

Deno.test("every rule that only C++ has is failed by a fault above, or in cli/cpp_test.ts", () => {
  const failed = [
    ...Object.values(FAULTS).flatMap(Object.values).map(([id]) => id),
    ...Object.keys(OTHER_RULES),
    "members-compile",
  ];
  const rules = RULES.filter(({ runtime, hazard }) => runtime === CPP && !hazard);
  assert.deepEqual(rules.map(({ id }) => id).filter((id) => !failed.includes(id)), []);
});

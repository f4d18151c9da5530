import assert from "node:assert/strict";
import { join } from "node:path";
import { folderWith, ROOT, run, testWith } from "../../testing/run.ts";
import { findInHeader } from "../../../conformance/cpp/find.ts";
import { CPP } from "../../../sandbox/runtimes.ts";
import { RuleRunner } from "../../../conformance/running/rule_runner.ts";
import { inThisProcess } from "../../../conformance/running/executor.ts";
import { RULES } from "../../../conformance/kinds/rules.ts";
import { isForKind, kindOf, validate } from "../../../conformance/kinds/kinds.ts";
import { subjectFor } from "../../../conformance/cpp/subject.ts";

const FAULT = "OWNBENCH_TEST_FAULT";
const CALLS = "generated-programs";
const HAS_MEMBERS = /^(members|children)/;
const THROWS = "exception-safety";

/** For each header of dev/testing/cpp/, its faults: a rule that each fails, and what the failure says. */
const FAULTS = {
  "shared.h": {
    "an assignment that releases first": [
      "assign-from-owned-successor",
      /freed.* at \S+shared\.h:\d+; it was freed at/,
    ],
    "an alias of an empty pointer that crashes": ["constructors", /alias of an empty pointer/],
    "a copy of an empty pointer that crashes": ["copy-construction", /null pointer.*shared\.h:\d+/],
    "a move that leaves the pointer behind": ["move-construction", /use_count\(\) to give 2/],
    "an aliasing move that leaves the block behind": ["move-construction", /aliasing move/],
    "a converting weak assignment that keeps the old block": [
      "weak-assignment",
      /heap grew|converting weak/,
    ],
    "a move to itself that leaks": ["move-assignment", /the same variable/],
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
    "an endless allocation": ["scope-exit-disposes", /more than 1024 MB|never returned/],
    "an increment in two atomic steps": [
      "threads-copy",
      /use_count\(\) gave 3, where any serial order gives 4/,
    ],
    "a lock that tries only once": [
      "threads-lock",
      /lock\(\) gave null, where any serial order gives object 1/,
    ],
    "a block that is lost when an increment is tried again": [
      "threads-copy",
      /a leak.*allocated at \S+shared\.h:\d+/,
    ],
    "a count that is not atomic": ["threads-copy", /data race.*shared\.h:\d+/],
    "a last release that does not acquire": ["threads-release", /data race/],
    "a lock that checks and then counts": ["threads-lock", /ThreadSanitizer|destroyed|freed/],
  },
  "unique.h": {
    "a member that is never set": ["constructors", /Sanitizer/],
    "an assignment that needs an object to replace": ["moved-from-is-usable", /after a move/],
    "a release that keeps the object": ["release-and-detach", /to give null/],
    "a reset that deletes first": ["reset-stores-before-it-deletes", /destructor sees it/],
  },
  "kinds.h --type Box": {
    "a reset of an array with plain delete": ["array-form", /AddressSanitizer.*kinds\.h:\d+/],
    "a move that leaves the deleter behind": [
      "deleter-parameter",
      /by the deleter that it was given/,
    ],
    "a swap that leaves the deleters": ["deleter-parameter", /by the deleter that it was given/],
    "a reset that forgets the deleter": ["deleter-parameter", /in reset\(T\*\)/],
  },
  "cow.h": {
    "an operator* that does not copy": ["writes-stay-apart", /operator\* changed another/],
    "an accessor of its own that does not copy": ["writes-stay-apart", /write through edit\(\)/],
    "a block that is lost if the constructor throws": ["constructor-throws", /heap grew/],
    "a block with malloc's alignment": ["over-aligned-type", /align/],
    "a relaxed test for a sole owner": ["threads-write", /data race/],
  },
  "kinds.h --type Passed": {
    "a hand-over that loses the old object": ["copy-hands-over", /it was not/],
  },
  "kinds.h --observer Watcher --base Watched": {
    "a death that tells only one observer": ["observers-become-null", /null|freed/],
    "an observer that stays on the list": ["observers-become-null", /had been freed/],
  },
  "kinds.h --type Com": {
    "a converting move that keeps its source": ["conversion-to-base", /converting move/],
    "an assignment of a raw pointer that releases first": [
      "from-owned-raw-pointer",
      /the other's own object/,
    ],
    "an assignment of nullptr that leaks": ["reset", /assignment of nullptr/],
    "a Detach that keeps the pointer": ["release-and-detach", /null after Detach/],
    "an Attach that adds a count": ["attach-and-out-parameters", /in Attach/],
    "an Attach that ignores null": ["attach-and-out-parameters", /Attach\(null T\*\)/],
    "an out-parameter that keeps the old pointer": ["attach-and-out-parameters", /with no result/],
    "an out-parameter that does not release": [
      "attach-and-out-parameters",
      /ReleaseAndGetAddressOf/,
    ],
  },
  "kinds.h --type Always": {},
  "kinds.h --type File": {
    "a copy that shares the descriptor": ["copy-construction", /a second time at \S+kinds\.h:\d+/],
    "a buffer that is never freed": [
      "constructors",
      /heap grew by 64 bytes.*allocated at \S+kinds\.h:\d+/,
    ],
    "an assignment that never closes": ["copy-assignment", /each descriptor to be closed/],
    "an assignment that closes first": ["copy-assignment", /a descriptor is open/],
  },
  "members.h --type Small": {
    "a move that forgets its source's elements": [CALLS, /after move constructor.*stayed alive/],
    "a push that reads its argument after it has grown": [
      CALLS,
      /after push_back.*(freed|destroyed)/,
    ],
    "an insert that reads its argument after it has shifted": [CALLS, /after insert, but it holds/],
    "an erase that destroys nothing": [CALLS, /after erase/],
    "a growth that leaks when a copy throws": [
      THROWS,
      /when an element throws.*allocated at \S+members\.h:\d+/,
    ],
  },
  "members.h --type Maybe": {
    "a converting assignment that builds over its value": [CALLS, /built over a live one/],
    "a set that still claims its value when the new one throws": [
      THROWS,
      /after set when.*destroyed twice/,
    ],
  },
  "members.h --type Task": {
    "a large callable that is freed and not destroyed": [CALLS, /stayed alive/],
  },
  "members.h --type Mapped": {
    "a move that loses the mapping": [CALLS, /after move assignment.*mapp/],
    "an open that loses the last file": [CALLS, /after open.*descriptor/],
    "a close that is tried again after it failed": [CALLS, /when close fails.*a second time/],
  },
  "members.h --type Arena": {
    "blocks with no padding": [CALLS, /misaligned/],
    "padding that is not counted": [CALLS, /overlap/],
  },
  "members.h --type Shelf": {
    "a destructor that frees no item": [CALLS, /after addItem.*heap grew/],
    "a label that loses its draft": [CALLS, /after label.*heap grew by 7 bytes/],
    "a stream that loses a descriptor": [CALLS, /after stream.*1 more descriptor/],
    "an index that loses the last one": [CALLS, /after index.*heap grew/],
    "an index that is freed and kept": [CALLS, /after index.*freed memory twice/],
  },
  "children.h --type Garden": {
    "a child that loses its label": [CALLS, /after setLabel.*heap grew/],
    "a setter that frees before it copies": [CALLS, /after setLabel.*had been freed/],
    "a getter that keeps a freed child": [CALLS, /had been freed/],
    "a removal that leaves the child listed": [CALLS, /after uproot.*freed/],
  },
  "children.h --type Tree": {
    "an assignment that clears before it copies": [CALLS, /after copy assignment/],
  },
  "children.h --type Bell": {
    "a loop over listeners that may go": [CALLS, /had been freed/],
  },
  "children.h --type Diary": {
    "a short file that loses its buffer": [CALLS, /after load.*heap grew by 10 bytes/],
    "a second title that loses the first": [CALLS, /after parse.*heap grew by 8 bytes/],
    "a leak after hundreds of calls": [CALLS, /after append.*heap grew by 4 bytes/],
  },
  "children.h --type rope": {
    "a failed malloc that loses the struct": [CALLS, /after rope_new when an allocation or/],
    "a ref that does not count": [CALLS, /after rope_ref.*had been freed/],
    "an unref that forgets a field": [CALLS, /heap grew by 16 bytes/],
  },
  "children.h --type crate": {
    "a failed realloc that loses the block": [CALLS, /after crate_grow when an allocation or/],
  },
  "children.h --type ILamp": {
    "a second light that loses the first": [CALLS, /after Light.*heap grew/],
  },
  "locks.h": {
    "a shared lock around a write": ["threads-copy", /data race/],
    "two locks in either order": ["threads-release", /deadlock/],
    "a condition variable that is never notified": ["threads-copy", /deadlock/],
    "a C11 mutex that is unlocked too soon": ["threads-copy", /data race/],
    "a semaphore that lets two in": ["threads-copy", /data race/],
  },
};
/** What each is found to be. */
const KINDS = {
  "shared.h": "mine::Ref, a shared pointer",
  "unique.h": "Sole, a unique pointer",
  "kinds.h --type Box": "Box, a unique pointer, with its form for T[] and its deleter parameter",
  "cow.h": "Cow, a value that is copied on write",
  "kinds.h --type Passed": "Passed, a pointer that hands its object over when it is copied",
  "kinds.h --observer Watcher --base Watched": "Watcher, an observer",
  "kinds.h --type Com": "Com, a shared pointer",
  "kinds.h --type Always": "Always, a shared pointer, with no empty state",
  "kinds.h --type File": "File, a class that can be copied",
  "members.h --type Small": "Small, a class that cannot be copied",
  "members.h --type Maybe": "Maybe, a class that cannot be copied",
  "members.h --type Task": "Task, a class that cannot be copied",
  "members.h --type Mapped": "Mapped, a class that cannot be copied",
  "members.h --type Arena": "Arena, a class that cannot be copied",
  "members.h --type Shelf": "Shelf, a class that cannot be copied",
  "children.h --type Garden": "Garden, a class that cannot be copied",
  "children.h --type Tree": "Tree, a class that can be copied",
  "children.h --type Bell": "Bell, a class that cannot be copied",
  "children.h --type Diary": "Diary, a class that cannot be copied",
  "children.h --type rope": "rope, an owner that rope_unref ends",
  "children.h --type crate": "crate, an owner that crate_clear ends",
  "children.h --type ILamp": "ILamp, an owner that Release ends",
  "locks.h": "Locked, a shared pointer, with no empty state",
};
/** Switches of a header that are no fault, and the status that each gives a rule. */
const SOUND = {
  "shared.h": {
    "a move to itself that empties": {
      "move-assignment": "pass",
      "self-move-empties": "unguarded",
    },
  },
  "locks.h": Object.fromEntries(
    [
      "a spin lock",
      "__sync",
      "a shared mutex",
      "call_once",
      "a condition variable",
      "a C11 mutex",
      "a semaphore",
    ].map((
      way,
    ) => [way, { "threads-release": "pass" }]),
  ),
};
const OTHER_RULES = {
  "copy-assignment": "an assignment that releases first",
  "standard-containers": "an assignment that needs an object to replace",
};

async function runnerFor(line, scratch) {
  const [file, ...words] = line.split(" ");
  const options = Object.fromEntries(
    words.flatMap((word, i) => i % 2 ? [[words[i - 1].slice(2), word]] : []),
  );
  const hasMembers = HAS_MEMBERS.test(file);
  Deno.env.set(FAULT, "none");
  const flags = { ...options, schedules: 3000, strict: true };
  const [found] = await findInHeader(join(ROOT, "dev/testing/cpp", file), {
    cwd: ROOT,
    scratch,
    flags,
    grants: [],
    timeScale: 1,
  });
  const build = (await found.prepare()).target.data;
  assert.equal(build.kind, KINDS[line]);
  return async (fault, rules) => {
    Deno.env.set(FAULT, fault);
    // A search of members ends when its time is up, which must not happen on a busy machine.
    using subject = subjectFor(build, hasMembers ? 4 : 1);
    const profile = validate(subject.shape());
    const search = { seed: 1, runs: hasMembers ? 300 : 30 };
    const runner = new RuleRunner(kindOf(profile), { profile, target: { data: build } }, {
      search,
      largeMs: 1,
      skipMinimumSize: fault === "none",
    });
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
      assert.ok(sound.length > (HAS_MEMBERS.test(file) ? 2 : 10));
      assert.deepEqual(
        sound.filter(({ status }) => status === "fail" || status === "undecided"),
        [],
      );
      // A value makes no chain, so it would come out guarded against one.
      if (KINDS[file].includes("a value")) assert.ok(!sound.some(({ id }) => id === "deep-chain"));
      for (const [way, statuses] of Object.entries(SOUND[file] ?? {})) {
        const outcomes = await outcomesOf(way, rulesCalled(...Object.keys(statuses)));
        assert.deepEqual(
          Object.fromEntries(outcomes.map(({ id, status }) => [id, status])),
          statuses,
          way,
        );
        assert.doesNotMatch(outcomes[0].covered ?? "", /stress/, way);
      }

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
          assert.ok(
            program.split("\n").length <
              (id.startsWith("threads") || id === CALLS || id === THROWS ? 110 : 60),
            program,
          );

          Deno.writeTextFileSync(folder.at("repro.cpp"), program);
          const [compile, execute] = build.split(" && ");
          const sh = (script, chosen) =>
            run("sh", ["-c", script], { cwd: folder.path, env: { [FAULT]: chosen } });
          const compiled = await sh(compile, "none");
          assert.equal(compiled.code, 0, program + compiled.err);
          const limit = /endless|either order|never notified/.test(fault) ? 0.3 : 60;
          const { code } = await sh(`timeout ${limit} env ${execute}`, fault);
          assert.ok(code !== 0 && (code === 124) === (limit < 1), `exit code ${code}\n${program}`);
          // The order of a schedule fits only the steps of the faulty header.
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
    // A class that breaks this one is undecided.
    "holds-something-visible",
  ];
  const rules = RULES.filter(({ runtime, hazard }) => runtime === CPP && !hazard);
  assert.deepEqual(rules.map(({ id }) => id).filter((id) => !failed.includes(id)), []);
});

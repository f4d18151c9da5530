import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { intrusive } from "../mod.ts";
import { conformanceSuite } from "./suite.ts";
import { documents } from "../dev/testing/broken/documents.ts";
import { aliasOfAlias } from "../dev/testing/broken/shipped.ts";
import { poolWith } from "../dev/testing/pools.ts";
import { failures } from "../dev/testing/failures.ts";
import { counted, sole } from "../dev/testing/sound.ts";
import { waiting } from "../dev/testing/broken/waiting.ts";

const only = "generated-programs";

Deno.test("generated programs find a fault, and shrink it the same way each time", async () => {
  const message = (await failures(aliasOfAlias()))[only];
  assert.deepEqual(message.match(/= impl\.\w+/g), ["= impl.adopt", "= impl.alias", "= impl.alias"]);
  assert.equal((await failures(aliasOfAlias(), { only }))[only], message);
});

Deno.test("generated programs overlap async calls, and a race shrinks to a few lines", async () => {
  const { make } = waiting["the count is read after a wait"];
  const message = (await failures(make(), { only }))[only];
  assert.ok(message.match(/overlap\.\w+\(/g).length <= 6, message);
  assert.equal((await failures(make(), { only }))[only], message);
});

Deno.test("a skipped scenario uses the runner's skip, or else that of the test's context", async () => {
  const [run, skipped] = [new Map(), []];
  const it = (name, test) => run.set(name, test);
  conformanceSuite(sole(), {
    it: Object.assign(it.bind(), { skip: (name) => skipped.push(name) }),
  });
  assert.ok(skipped.some((name) => /many-owners \(skipped: only for shared/.test(name)));
  assert.ok(skipped.every((name) => !run.has(name)));

  conformanceSuite(sole(), { it });
  let skips = 0;
  await run.get(skipped[0])({ skip: () => skips++ });
  await run.get(skipped[0]).call({ skip: () => skips++ });
  assert.equal(skips, 2);
});

Deno.test("a known failure passes its test, and an unexpected pass fails it", async () => {
  const { make, fails } = documents["an assignment that releases before it retains"];
  const knownFailures = [fails, "generated-programs", "assign-to-self"];
  assert.deepEqual(await failures(make(), { knownFailures }), {
    "assign-to-self": "assign-to-self is a known failure, but passed",
  });
});

Deno.test("bad options and a bad shape are refused at once", () => {
  assert.throws(() => conformanceSuite(counted(), { knownFailures: ["deep-chian"] }), /deep-chain/);
  assert.throws(() => conformanceSuite(counted(), { runs: 0 }), RangeError);
  assert.throws(() => conformanceSuite(counted({ get: undefined })), /it has no get/);
});

// Both ways of registering, for real.
conformanceSuite(sole(), { runs: 20, timeScale: 0.02 });
conformanceSuite(intrusive, { describe, it, runs: 20, timeScale: 0.02 });

Deno.test("a pool's generated schedule shrinks to a few steps that a person can read", async () => {
  const message = (await failures(poolWith({}, "no wake-up after a destroy"), { only }))[only];
  const steps = message.match(/monitor\.\w+\(/g);
  assert.ok(
    steps.length <= 8 && /monitor\.acquire\w*\("[\w ]*caller[\w ]*"\)/.test(message),
    message,
  );
});

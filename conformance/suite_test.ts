import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { intrusive } from "../mod.ts";
import { conformanceSuite } from "./suite.ts";
import { documents } from "../dev/testing/broken/documents.ts";
import { aliasOfAlias } from "../dev/testing/broken/shipped.ts";
import { failures } from "../dev/testing/failures.ts";
import { counted, sole } from "../dev/testing/sound.ts";
import { waiting } from "../dev/testing/broken/waiting.ts";

Deno.test("generated programs find a fault, and shrink it", async () => {
  const failed = await failures(aliasOfAlias());

  const calls = failed["generated-programs"].match(/= impl\.\w+/g);
  assert.deepEqual(calls, ["= impl.adopt", "= impl.alias", "= impl.alias"]);
  assert.deepEqual(await failures(aliasOfAlias()), failed);
});

Deno.test("generated programs overlap async calls, and a race shrinks to a few lines", async () => {
  const find = async () =>
    (await failures(waiting["the count is read after a wait"].make()))["generated-programs"];
  const message = await find();
  assert.ok(message.match(/stage\.\w+\(/g).length <= 6, message);
  assert.equal(await find(), message);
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

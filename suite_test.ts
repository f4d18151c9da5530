import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { Checked, intrusive, linkedList } from "./mod.ts";
import { conformanceSuite } from "./suite.ts";
import { documents } from "./testing/broken/documents.ts";
import { aliasOfAlias } from "./testing/broken/shipped.ts";
import { byValue, counted, dispose, queued, slotted, sole } from "./testing/sound.ts";
import { asynchronous, deferring, keyed, reviving } from "./testing/waiting.ts";
import { waiting } from "./testing/broken/waiting.ts";

function testsOf(impl, options) {
  const tests = new Map();
  conformanceSuite(impl, {
    describe: (_, body) => body(),
    it: (...t) => tests.set(...t),
    ...options,
  });
  return tests;
}

/** The message of each test that fails, by the test's name. */
async function failures(impl, options = {}) {
  const tests = testsOf(impl, { timeScale: 0.02, ...options });
  // Finding and shrinking stop when their time is up, which a busy machine must not bring about.
  const unhurried = testsOf(impl, { timeScale: 10, ...options });
  tests.set("generated-programs", unhurried.get("generated-programs"));
  const failed = {};
  for (const [name, test] of tests) await test().catch((error) => failed[name] = error.message);
  assert.ok(tests.size > 70);
  return failed;
}

class FourOperations {
  name = "four-operations";
  semantics = "shared";
  #counts = new Map();
  adopt(resource) {
    this.#counts.set(resource, 1);
    return resource;
  }
  get(resource) {
    return resource;
  }
  copy(resource) {
    this.#counts.set(resource, this.#counts.get(resource) + 1);
    return resource;
  }
  release(resource) {
    const left = this.#counts.get(resource) - 1;
    if (left > 0) return void this.#counts.set(resource, left);
    this.#counts.delete(resource);
    dispose(resource);
  }
}

const allowed = {
  "every operation": counted(),
  "queued nested disposals": queued({ guarantees: ["deep-chain"] }),
  "number handles from 0": slotted(),
  "a class instance with four operations, whose handle is the resource": new FourOperations(),
  "unique semantics with no move": sole({ move: undefined }),
  "keys": keyed(),
  "disposal in a microtask": keyed(deferring(queueMicrotask)),
  "disposal after a minute, with revival": keyed(
    deferring((flush) => setTimeout(flush, 60_000), { weak: reviving }),
    { _isLive: (block) => !block.gone },
  ),
  "disposal at the end of a frame": keyed(deferring()),
  "async disposal": asynchronous(),
  "async calls that sleep, and a successor that waits": asynchronous({
    waits: true,
    pause: () => new Promise((resolve) => setTimeout(resolve, 20)),
  }),
  "value semantics that copy on adoption": byValue(),
  "checked over a linked list": new Checked(linkedList, { places: false }),
};
for (const [what, impl] of Object.entries(allowed)) {
  Deno.test(`no false alarm: ${what}`, async () =>
    assert.deepEqual(await failures(impl, { runs: 100 }), {}));
}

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

import assert from "node:assert/strict";
import { Checked, linkedList } from "../../mod.ts";
import { HABITS, poolWith } from "../../dev/testing/pools.ts";
import { failures } from "../../dev/testing/failures.ts";
import { byValue, counted, dispose, queued, slotted, sole } from "../../dev/testing/sound.ts";
import { asynchronous, deferring, keyed, reviving } from "../../dev/testing/waiting.ts";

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

for (const [what, habits] of Object.entries(HABITS)) {
  Deno.test(`no false alarm: a pool that ${what}`, async () =>
    assert.deepEqual(await failures(poolWith(habits), { runs: 100 }), {}));
}

Deno.test("no false alarm: disposal once the calendar shows that a resource has idled", async () => {
  const evict = (flush) => {
    const since = new Date();
    const sweep = () => new Date() - since >= 5000 ? flush() : setTimeout(sweep, 5000);
    setTimeout(sweep, 5000);
  };
  assert.deepEqual(await failures(deferring(evict), { runs: 20 }), {});
});

import assert from "node:assert/strict";
import { failures, profileOf } from "../dev/testing/failures.ts";
import { designs, peers } from "./registry.ts";

const COUNTED = "adopt get release copy assign useCount";
const WEAK = "weak weak.create weak.lock weak.release weak.lockOrThrow";
const STALE = "double-release use-after-release";
const BOUNDED = "deep-chain no-retention storage-only-grows";
const OBJECTS = "deep-chain no-retention using-a-handle storage-only-grows";
const TABLE = `${COUNTED} ${WEAK} openRegion`;
const SHARED =
  `${COUNTED} ${WEAK} move adoptWith alias fromUnique fromUnique.adopt fromUnique.share`;
const ASYNC = "adopt get release copy move useCount adoptWith";

/** Semantics, guarantees and operations. Dropping an operation would silently skip its scenarios. */
const OFFERS = {
  "naive-refcount": ["shared", OBJECTS, COUNTED],
  "pooled-refcount": ["shared", OBJECTS, COUNTED],
  "intrusive": [
    "shared",
    "double-adopt storage-only-grows",
    `${COUNTED} precounted precounted.detach precounted.attach`,
  ],
  "linked-list": ["shared", OBJECTS, COUNTED],
  "arena": ["shared", `use-after-release ${BOUNDED}`, TABLE],
  "handle-table": ["shared", `${STALE} ${BOUNDED}`, TABLE],
  "cycle-collecting": [
    "shared",
    `use-after-release ${BOUNDED}`,
    `${TABLE} cycles cycles.link cycles.collect`,
  ],
  "control-block": ["shared", `${STALE} ${OBJECTS}`, SHARED],
  "checked": [
    "shared",
    `${STALE} double-adopt ${OBJECTS}`,
    `${COUNTED} ${WEAK} move adoptWith alias markBorrowed`,
  ],
  "shared-map": ["shared", `${STALE} ${OBJECTS}`, `${SHARED} acquire`],
  "async-shared": ["shared", `${STALE} ${OBJECTS}`, ASYNC],
  "async-shared-map": ["shared", `${STALE} ${OBJECTS}`, `${ASYNC} acquire`],
  "async-pool": [
    "pool",
    "pool-keeps-abort-listener pool-call-never-settles",
    "acquire release close acquireOrAbort discard settings min idleTimeout acquireTimeout createTimeout validateTimeout",
  ],
  "unique": ["unique", `${STALE} ${OBJECTS}`, "adopt get release move adoptWith surrender"],
  "value": ["value", "", "adopt get release copy assign createSlice createPool"],
  "isograph": ["shared", STALE, "adopt get release copy adoptWith"],
  "hazae41-box": ["shared", "", "adopt get release copy adoptWith useCount"],
};

for (const [name, [semantics, guarantees, operations]] of Object.entries(OFFERS)) {
  Deno.test(`${name} offers what is documented, and conforms at small sizes`, async () => {
    const impl = await { ...designs, ...peers }[name]();
    const profile = profileOf(impl);
    assert.deepEqual(
      [profile.name, profile.semantics, profile.guarantees.join(" "), new Set(profile.operations)],
      [name, semantics, guarantees, new Set(operations.split(" "))],
    );
    assert.deepEqual(await failures(impl, { runs: 100, timeScale: 0.004 }), {});
  });
}

Deno.test("every registered name is listed above", () => {
  assert.deepEqual(Object.keys({ ...designs, ...peers }), Object.keys(OFFERS));
});

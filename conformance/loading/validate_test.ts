import assert from "node:assert/strict";
import { profileOf } from "../../dev/testing/failures.ts";
import { counted, sole } from "../../dev/testing/sound.ts";
import { callsOf, OPERATIONS } from "../../scenarios/support/operations.ts";

const noop = () => {};
const pool = (methods) => ({
  name: "p",
  semantics: "pool",
  open: () => ({ acquire: noop, release: noop, close: noop, ...methods }),
});
const refused = [
  [undefined, /default export must be an object.*there is none/],
  [Promise.resolve(), /it is of type promise/],
  [counted({ name: " " }), /name must be a string/],
  [counted({ semantics: "shraed" }), /nearest: shared\); choose from shared, unique, value/],
  [counted({ guarantees: ["use-after-free"] }), /nearest: use-after-release/],
  [counted({ guarantees: "deep-chain" }), /guarantees must be a list/],
  [counted({ guarantes: [] }), /did you mean "guarantees"/],
  [counted({ useCount: undefined, use_count: noop }), /did you mean "useCount"/],
  [counted({ assign: undefined, asign: noop }), /did you mean "assign"/],
  [counted({ release: undefined, relaese: noop }), /did you mean "release"/],
  [counted({ weak: { lock: undefined, lok: noop } }), /did you mean "weak.lock"/],
  [counted({ weak: { lock: undefined } }), /it has no weak.lock/],
  [counted({ aquire: noop }), /did you mean "acquire"/],
  [counted({ cycels: { link: noop, collect: noop } }), /did you mean "cycles"/],
  [counted({ cycles: { lnk: noop, colect: noop } }), /did you mean "cycles.link"/],
  [counted({ disposal: "deferred", setle: noop }), /did you mean "settle"/],
  [{ name: "p", semantics: "pool" }, /a pool needs a function open/],
  [pool({ release: undefined }), /what open returns has no release/],
  [pool({ dicsard: noop }), /did you mean "discard"/],
  [{ ...pool(), open: () => Promise.resolve() }, /open must return an object at once/],
  [counted({ cycles: 3 }), /cycles must be of type object/],
  [counted({ move: true }), /move must be of type function/],
  [counted({ copy: undefined }), /it has no copy/],
  [sole({ disposal: "asnyc" }), /nearest: async/],
  [counted({ cycles: { link: noop } }), /it has no cycles.collect/],
  [sole({ copy: noop }), /"unique" semantics have no copy/],
];

for (const [exported, message] of refused) {
  Deno.test(`validate refuses: ${message.source}`, () => {
    assert.throws(() => profileOf(exported), { name: "ContractError", message });
  });
}

Deno.test("validate lets a plug-in have helpers and state of its own", () => {
  const impl = sole({
    grow: noop,
    slots: [],
    counts: new Int32Array(4),
    _asign: noop,
    move: undefined,
    _cycles: 3,
    settled: noop,
    acquired: [],
  });
  assert.deepEqual(profileOf(impl).operations, ["adopt", "get", "release"]);
});

Deno.test("validate refuses a slip in the name of any operation or method", () => {
  const slip = (name) => name.slice(0, 1) + name.slice(2);
  for (const [name, { methods }] of Object.entries(OPERATIONS)) {
    const group = methods && Object.fromEntries(Object.keys(methods).map((key) => [key, noop]));
    const base = { name: "x", semantics: "shared", disposal: "deferred" };
    const refuses = (members, meant) =>
      assert.throws(() => profileOf({ ...base, ...members }), {
        message: new RegExp(`did you mean "${meant}"`),
      });
    refuses({ [slip(name)]: group ?? noop }, name);
    for (const path of methods ? callsOf(name) : []) {
      const method = path.split(".")[1];
      refuses({ [name]: { ...group, [method]: undefined, [slip(method)]: noop } }, path);
    }
  }
});

import assert from "node:assert/strict";
import { failing, Thing, thrownBy } from "../dev/testing/thing.ts";
import { destroy } from "./destroy.ts";

/** Destroys a chain of `length` whose last link runs `atEnd`. Returns the deepest nesting. */
function chain(length, atEnd = () => {}) {
  let [depth, deepest, done] = [0, 0, 0];
  const link = (left) => {
    deepest = Math.max(deepest, ++depth);
    done++;
    if (left > 1) destroy(left - 1, link);
    else atEnd();
    depth--;
  };
  destroy(length, link);
  assert.equal(done, length);
  return deepest;
}

Deno.test("destroy nests 64 deep and no deeper", () => {
  assert.deepEqual([63, 64, 65, 20_000].map((length) => chain(length)), [63, 64, 64, 64]);
});

Deno.test("destroy throws a shallow child's error to its parent", () => {
  const error = new Error("child");
  let caught;
  destroy(new Thing(() => caught = thrownBy(() => destroy(failing(error)))));
  assert.equal(caught, error);
});

Deno.test("destroy loses no error from what waited, and works afterwards", () => {
  const errors = [new Error("outer"), new Error("first"), new Error("second")];
  const last = new Thing();
  const outer = new Thing(() => {
    chain(63, () => [failing(errors[1]), failing(errors[2]), last].forEach((t) => destroy(t)));
    // Neither a nested return nor a nested error may run what waits: the stack is still deep.
    assert.throws(() => destroy(failing(new Error("caught"))), /caught/);
    assert.equal(last.disposals, 0);
    throw errors[0];
  });
  const thrown = thrownBy(() => destroy(outer));
  assert.deepEqual(thrown.errors, errors);
  assert.equal(thrown.message, "Cannot dispose cleanly: 3 disposals threw");
  assert.equal(last.disposals, 1);
  assert.equal(chain(200), 64);
});

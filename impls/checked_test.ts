import assert from "node:assert/strict";
import { failing, Thing } from "../dev/testing/thing.ts";
import { Checked, checked } from "./checked.ts";
import { controlBlock } from "./control_block.ts";
import { noDelete } from "./deleter.ts";
import { intrusive } from "./intrusive.ts";
import { unique } from "./unique.ts";

Deno.test("Checked: a spent or foreign handle names the action that it refuses", () => {
  const owners = new Checked(controlBlock);
  const [spent, live] = [owners.adopt(new Thing()), owners.adopt(new Thing())];
  const spentWeak = owners.weak.create(spent);
  owners.release(spent);
  assert.throws(() => owners.weak.lockOrThrow(spentWeak), {
    name: "ExpiredError",
    message: "Cannot lock the weak handle: it has expired",
  });
  owners.weak.release(spentWeak);
  const { get, copy, alias, move, release, useCount: count, weak } = owners;
  const uses = { read: get, copy, alias, move, release, count, observe: weak.create };
  const foreign = [checked.adopt(new Thing()), owners.weak.create(live), {}, null];
  for (const [action, use] of Object.entries(uses)) {
    const message = `Cannot ${action} the handle: it was released or moved`;
    assert.throws(() => use.call(owners, spent), { name: "ReleasedError", message });
    for (const handle of foreign) {
      const message = `Cannot ${action} the handle: it is not one of this wrapper's`;
      assert.throws(() => use.call(owners, handle), { name: "ForeignHandleError", message });
    }
  }
  for (const action of ["lock", "release"]) {
    const message = `Cannot ${action} the weak handle: it was released or moved`;
    assert.throws(() => weak[action](spentWeak), { message });
  }
  assert.equal(owners.useCount(live), 1);
});

Deno.test("Checked: refuses an owned or borrowed object, but lends either", () => {
  const owners = new Checked(intrusive);
  const [owned, borrowed] = [new Thing(), new Thing()];
  const owner = owners.adopt(owned);
  owners.markBorrowed(borrowed);
  for (const thing of [owned, borrowed]) owners.release(owners.adoptWith(thing, noDelete));
  assert.throws(() => owners.adopt(owned), { name: "DoubleAdoptError", message: /has an owner/ });
  assert.throws(() => owners.adopt(borrowed), { name: "BorrowedError", message: /as borrowed/ });
  assert.throws(() => owners.adopt({}), TypeError);
  owners.release(owner);
  assert.deepEqual([owned.disposals, borrowed.disposals], [1, 0]);
  assert.equal(owners.get(owners.adopt(owned)), owned);
});

Deno.test("Checked: offers what the wrapped implementation does, and wraps only shared ones", () => {
  const bare = new Checked({ ...intrusive, useCount: undefined });
  assert.deepEqual([bare.useCount, bare.weak], [undefined, undefined]);
  assert.throws(() => new Checked(unique), /Cannot check unique: its semantics are not shared/);
});

Deno.test("Checked: releases the wrapped weak handle", () => {
  let released = 0;
  const weak = { ...controlBlock.weak, release: () => released++ };
  const owners = new Checked({ ...controlBlock, weak });
  owners.weak.release(owners.weak.create(owners.adopt(new Thing())));
  assert.equal(released, 1);
});

Deno.test("Checked: lists the live handles, oldest first, whichever ones have gone", () => {
  const owners = new Checked(controlBlock, { places: false });
  const handles = [0, 1, 2, 3, 4, 5].map((n) => owners.adoptWith(n, noDelete));
  owners.weak.release(owners.weak.create(handles[1]));
  const left = new Set(handles.keys());
  for (const n of [2, 1, 5, 0, 4, 3]) {
    owners.release(handles[n]);
    left.delete(n);
    assert.deepEqual(owners.live(), [...left].map((value) => ({ value, place: undefined })));
  }
  assert.equal(checked.live().at(-1)?.place, undefined);
});

Deno.test("Checked: traces a leak to its line", () => {
  const owners = new Checked(controlBlock);
  const line = Number(new Error().stack.match(/:(\d+):\d+\)?$/m)[1]);
  using first = owners.adopt(new Thing());
  (function named() {
    owners.copy(first);
  })();
  const places = owners.live().map(({ place }) => place.replace(/:\d+$/, ""));
  assert.deepEqual(places, [1, 3].map((down) => `${import.meta.url}:${line + down}`));
});

Deno.test("Checked: using releases a handle unless it is spent", () => {
  const owners = new Checked(controlBlock);
  {
    using first = owners.adopt(new Thing());
    using _second = owners.move(first);
  }
  assert.deepEqual(owners.live(), []);
});

Deno.test("Checked: an assign that throws leaks no handle", () => {
  const owners = new Checked(controlBlock);
  const source = owners.adopt(new Thing());
  assert.throws(() => owners.assign(owners.adopt(failing(new Error("failed"))), source), /failed/);
  assert.deepEqual([owners.useCount(source), owners.live().length], [1, 1]);
});

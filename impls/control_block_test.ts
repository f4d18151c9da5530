import assert from "node:assert/strict";
import { Thing } from "../dev/testing/thing.ts";
import { Shared, SharedFromThis } from "./control_block.ts";
import { noDelete } from "./deleter.ts";
import { Unique } from "./unique.ts";

Deno.test("Shared: an empty handle names the action that it refuses", () => {
  using live = Shared.adopt(new Thing());
  const [released, moved] = [live.copy(), live.copy()];
  released.release();
  moved.move().release();
  for (const empty of [released, moved, Shared.empty()]) {
    assert.deepEqual([empty.isEmpty, empty.useCount], [true, 0]);
    const uses = {
      read: () => empty.get(),
      copy: () => empty.copy(),
      alias: () => empty.alias(1),
      move: () => empty.move(),
      observe: () => empty.weak(),
      assign: () => live.assign(empty),
    };
    for (const [action, use] of Object.entries(uses)) {
      const message = `Cannot ${action} the handle: it was released or moved`;
      assert.throws(use, { name: "ReleasedError", message });
    }
  }
  assert.deepEqual([live.isEmpty, live.useCount], [false, 1]);
});

Deno.test("Shared: assign fills an empty handle, and using releases it", () => {
  const thing = new Thing();
  {
    using source = Shared.adopt(thing);
    using target = Shared.empty().assign(source);
    assert.deepEqual([target.get(), target.useCount], [thing, 2]);
  }
  assert.equal(thing.disposals, 1);
});

Deno.test("Shared: swap changes no count, and reset moves a share in", () => {
  const [first, second] = [new Thing(), new Thing()];
  const [a, b] = [Shared.adopt(first), Shared.adopt(second)];
  const kept = a.copy();
  a.swap(b);
  assert.ok(a.get() === second && b.get() === first);
  assert.deepEqual([a.useCount, b.useCount], [1, 2]);
  a.reset(a);
  assert.equal(second.disposals, 0);
  a.reset(b);
  assert.deepEqual([second.disposals, b.isEmpty, kept.useCount], [1, true, 2]);
  a.reset();
  assert.deepEqual([a.isEmpty, kept.useCount], [true, 1]);
});

Deno.test("Shared: what could not be freed is refused", () => {
  assert.throws(() => Shared.adopt({}), TypeError);
});

Deno.test("Shared: from takes a unique pointer's value and deleter", () => {
  const freed = [];
  const source = Unique.adopt(7, (value) => freed.push(value));
  const owner = Shared.from(source);
  assert.ok(source.isEmpty);
  owner.release();
  assert.deepEqual(freed, [7]);
});

Deno.test("Weak: counts, expires and throws a typed error", () => {
  const owner = Shared.adopt(new Thing());
  const [weak, ofUndefined] = [owner.weak(), owner.alias(undefined)];
  assert.deepEqual([weak.useCount, weak.expired], [2, false]);
  {
    using locked = ofUndefined.weak().lockOrThrow();
    assert.equal(locked.get(), undefined);
  }
  owner.release();
  ofUndefined.release();
  assert.deepEqual([weak.useCount, weak.expired], [0, true]);
  const message = "Cannot lock the weak handle: it has expired";
  assert.throws(() => weak.lockOrThrow(), { name: "ExpiredError", message });
});

class Node extends SharedFromThis {
  disposals = 0;
  [Symbol.dispose]() {
    this.disposals++;
  }
}

Deno.test("SharedFromThis: joins its owners, and only while it has some", () => {
  const node = new Node();
  const unowned = { name: "ExpiredError", message: "Cannot share the object: it has no owner" };
  assert.throws(() => node.sharedFromThis(), unowned);
  {
    using owner = Shared.adopt(node);
    using self = node.sharedFromThis();
    assert.deepEqual([self.get(), owner.useCount], [node, 2]);
  }
  assert.equal(node.disposals, 1);
  assert.throws(() => node.sharedFromThis(), unowned);
  using again = Shared.adopt(node);
  assert.equal(again.useCount, 1);
});

Deno.test("SharedFromThis: a second adoption is refused, and lending is not", () => {
  const node = new Node();
  using owner = Shared.adopt(node);
  const source = Unique.adopt(node);
  assert.throws(() => Shared.from(source), { name: "DoubleAdoptError", message: /sharedFromThis/ });
  assert.equal(source.surrender(), node);
  Shared.adopt(node, noDelete).release();
  assert.deepEqual([owner.useCount, node.disposals], [1, 0]);
});

Deno.test("Shared: a plain object may be adopted twice, each time with a count of its own", () => {
  const thing = new Thing();
  using first = Shared.adopt(thing);
  using _second = Shared.adopt(thing, () => {});
  assert.equal(first.useCount, 1);
});

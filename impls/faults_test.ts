/** Faults that any of the types could have, tried on each. */
import assert from "node:assert/strict";
import { inspect } from "node:util";
import { collectAndFinalize } from "../sandbox/garbage_collector.ts";
import * as own from "../mod.ts";
import { Thing } from "../dev/testing/thing.ts";

const {
  Arena,
  AsyncShared,
  Checked,
  controlBlock,
  Counted,
  CycleCollector,
  HandleTable,
  Intrusive,
  Linked,
  Pooled,
  Shared,
  SharedMap,
  Unique,
} = own;
const TABLES = [Arena, HandleTable, CycleCollector];

const inTable = (Table) => (value) => {
  const table = new Table();
  return table.scoped(table.adopt(value));
};
const OWNERS = {
  ...Object.fromEntries(
    [Shared, Unique, Counted, Pooled, Linked].map((
      Type,
    ) => [Type.name, (value) => Type.adopt(value)]),
  ),
  ...Object.fromEntries(TABLES.map((Table) => [Table.name, inTable(Table)])),
  Intrusive: (value) => Intrusive.scoped(Intrusive.adopt(value)),
  Scoped: (value) => Unique.adopt(value).scoped(),
  Checked: (value) => new Checked(controlBlock).adopt(value),
  SharedMap: (value) => new SharedMap().acquire("key", () => value),
};

for (const [name, adopt] of Object.entries(OWNERS)) {
  Deno.test(`${name}: prints its state, disposes once, and then keeps nothing`, async () => {
    const [owner, watched] = (() => {
      const thing = new Thing();
      const owner = adopt(thing);
      assert.match(inspect(owner), /^\w+ \{\s+state: 'live',\s+useCount: 1,\s+value: Thing \{/);
      for (const _ of [1, 2]) owner[Symbol.dispose]();
      assert.equal(thing.disposals, 1);
      return [owner, new WeakRef(thing)];
    })();
    await collectAndFinalize();
    assert.equal(watched.deref(), undefined);
    assert.match(Deno.inspect(owner), /^\w+ \{ state: .empty. \}$/);
  });

  Deno.test(`${name}: refuses what it could not free, and points an async value to AsyncShared`, () => {
    assert.throws(() => adopt({ refs: 0 }), /needs a \[Symbol.dispose\]/);
    assert.throws(() => adopt({ refs: 0, async [Symbol.asyncDispose]() {} }), /use AsyncShared/);
  });
}

for (const Table of TABLES) {
  Deno.test(`${Table.name}: owns plain numbers, and takes nothing else for a handle`, () => {
    const freed = [];
    const table = new Table({ deleter: (n) => freed.push(n) });
    const strays = [
      0,
      -0,
      0.5,
      NaN,
      Infinity,
      "1",
      null,
      undefined,
      ...Array.from({ length: 40 }, (_, n) => -1 - n),
    ];
    for (const pointer of [0, 8, 16]) {
      for (const stray of strays) {
        assert.equal(table.has(stray), false);
        for (const use of ["get", "copy", "release", "useCount", "weak", "scoped"]) {
          assert.throws(() => table[use](stray), {
            name: "ReleasedError",
            message: /is not a handle/,
          });
        }
      }
      const [kept, dropped] = [table.adopt(pointer), table.adopt(pointer + 1)];
      table.release(dropped);
      assert.equal(table.get(kept), pointer);
    }
    table.region().adopt(7);
    assert.deepEqual([freed, table.size], [[1, 9, 17], 4]);
    assert.throws(() => new Table({ deleter: 1 }), TypeError);
  });
}

Deno.test("a handle of another type is refused, and both keep what they have", () => {
  for (
    const [Type, Other] of [[Shared, Unique], [Unique, Shared], [Linked, Counted], [
      Counted,
      Pooled,
    ], [Pooled, Linked]]
  ) {
    for (const operation of ["reset", "assign", "swap"].filter((name) => name in Type.prototype)) {
      const things = [new Thing(), new Thing()];
      const [target, source] = [Type.adopt(things[0]), Other.adopt(things[1])];
      const spare = target.copy?.();
      assert.throws(() => target[operation](source), TypeError);
      spare?.release();
      assert.deepEqual([target.get(), source.get(), things[0].disposals], [...things, 0]);
      for (const owner of [target, source]) owner.release();
      assert.deepEqual(things.map(({ disposals }) => disposals), [1, 1]);
    }
  }
  assert.throws(() => Shared.from(Shared.adopt(new Thing())), /not a Unique/);
});

Deno.test("using ends a weak handle, and a value that holds itself prints", () => {
  const thing = new Thing();
  const owner = thing.field = Shared.adopt(thing);
  assert.match(inspect(owner, { depth: null }), /field: \[Shared\]/);
  const [observer, checked] = [owner.weak(), new Checked(controlBlock)];
  const watcher = checked.weak.create(checked.adopt(new Thing()));
  assert.equal(inspect(observer), "Weak { state: 'observing', useCount: 1 }");
  for (const weak of [observer, observer, watcher, watcher]) weak[Symbol.dispose]();
  assert.deepEqual([observer.expired, owner.useCount], [true, 1]);
  assert.throws(() => checked.weak.lock(watcher), { name: "ReleasedError" });
});

Deno.test("a trace lists the handles that are left, each with the line that made it", async () => {
  const before = Shared.adopt(0, own.noDelete);
  using leaks = own.traceLeaks();
  const line = Number(new Error().stack.match(/:(\d+):\d+\)?$/m)[1]);
  const first = Shared.adopt(1, own.noDelete);
  first.weak().lockOrThrow();
  Unique.adopt(2, own.noDelete).move();
  new SharedMap({ deleter() {} }).acquire("key", () => 3);
  AsyncShared.adopt(4, own.noDelete);
  for (let i = 0; i < 1000; i++) first.copy().release();
  await AsyncShared.adopt(5, own.noDelete).release();
  first.release();
  const found = leaks.live().map((
    { value, place },
  ) => [value, place.match(/:(\d+):\d+$/)[1] - line]);
  assert.deepEqual(found, [[1, 2], [2, 3], [3, 4], [4, 5]]);
  leaks[Symbol.dispose]();
  before.copy();
  assert.equal(leaks.live().length, 4);
});

Deno.test("sameOwner goes by the count, not by the value", () => {
  const [a, b] = [1, 1].map((n) => Shared.adopt(n, own.noDelete));
  assert.deepEqual([
    a.sameOwner(a.alias(2)),
    a.sameOwner(b),
    Shared.empty().sameOwner(Shared.empty()),
  ], [true, false, false]);
});

Deno.test("an object that is only lent can share itself, and can still be adopted", () => {
  const object = new own.SharedFromThis();
  const lender = Shared.adopt(object, own.noDelete);
  assert.ok(object.sharedFromThis().sameOwner(lender));
  const owner = Shared.adopt(object, () => {});
  assert.ok(object.sharedFromThis().sameOwner(owner));
});

Deno.test("Checked sees a double adoption of a frozen object or a number, and leaves no trace", () => {
  const owners = new Checked(controlBlock);
  for (const value of [Object.freeze({}), 7, {}]) {
    const adopt = () => owners.adoptWith(value, () => {});
    const owner = adopt();
    assert.throws(adopt, { name: "DoubleAdoptError" });
    owners.release(owner);
    assert.deepEqual(Reflect.ownKeys(Object(owners.get(adopt()))), []);
  }
});

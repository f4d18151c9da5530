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

for (const Table of TABLES) {
  Deno.test(`${Table.name}: a BigInt or a Symbol is no handle`, () => {
    const table = new Table();
    table.adopt(new Thing());
    for (const stray of [1n, Symbol(), Object.create(null)]) {
      assert.deepEqual([table.has(stray), table.lock(stray)], [false, undefined]);
      for (const use of ["get", "copy", "release", "useCount", "weak", "scoped"]) {
        assert.throws(() => table[use](stray), { name: "ReleasedError", message: /not a handle/ });
      }
    }
  });

  Deno.test(`${Table.name}: 20,000 nested regions close`, () => {
    const table = new Table();
    const outer = table.region();
    for (let i = 0, region = outer; i < 20_000; i++) {
      const inner = table.region();
      region.adopt(inner);
      region = inner;
    }
    outer.close();
    assert.equal(table.size, 0);
  });

  Deno.test(`${Table.name}: every handle, weak or not, is from 1 to maxHandle`, () => {
    const table = new Table({ deleter() {}, maxHandle: 255 });
    const issued = [];
    assert.throws(() => {
      for (;;) {
        const handle = table.adopt(0);
        issued.push(handle, table.weak(handle));
        table.release(handle);
      }
    }, /used up its handle numbers/);
    assert.ok(issued.length >= 254 && issued.every((n) => n >= 1 && n <= 255));
  });
}

Deno.test("CycleCollector: 20,000 disposes that each drop a cycle and collect it", () => {
  const graph = new CycleCollector();
  const drop = (left) => {
    const node = graph.adopt(new Thing(() => left > 0 && drop(left - 1)));
    graph.link(node, node);
    graph.collect();
  };
  drop(20_000);
  assert.equal(graph.size, 0);
});

Deno.test("CycleCollector: an owner can use its member while it goes, in a collection or a region", () => {
  for (const inRegion of [false, true]) {
    const seen = [];
    const graph = new CycleCollector({ deleter: (name) => seen.push(name, graph.has(buffer)) });
    const region = graph.region();
    const [owner, buffer] = ["owner", "buffer"].map((name) => region.adopt(name));
    graph.link(owner, buffer);
    graph.link(owner, owner);
    if (inRegion) region.close();
    else graph.collect();
    // A region makes all its handles stale first.
    assert.deepEqual(seen, ["owner", !inRegion, "buffer", false]);
  }
});

Deno.test("Pool: refuses a limit that it cannot keep, and survives a reset that calls back", () => {
  for (const limit of [NaN, -1, "2", 2n]) {
    assert.throws(() => new own.Pool(Object, Object, limit), RangeError);
  }
  const dropped = [];
  const deleter = (object) => dropped.push(object);
  const closing = new own.Pool(Object, () => closing[Symbol.dispose](), { deleter });
  closing.put({});
  assert.deepEqual([closing.size, dropped.splice(0).length], [0, 1]);
  const chained = new own.Pool(Object, ({ left }) => left && chained.put({ left: left - 1 }), {
    limit: Infinity,
  });
  chained.put({ left: 20_000 });
  assert.equal(chained.size, 20_001);
});

Deno.test("Unique: the deleter outlives a surrender", async () => {
  const pointer = Unique.adopt(1, () => "freed");
  pointer.surrender();
  await collectAndFinalize();
  assert.equal(pointer.deleter(), "freed");
});

for (const Map of [SharedMap, own.AsyncSharedMap]) {
  Deno.test(`${Map.name}: lists its keys, and forgets one while its owners keep the old value`, async () => {
    const freed = [];
    const map = new Map({ deleter: (value) => freed.push(value) });
    const [old, other] = [await map.acquire("a", () => "old"), await map.acquire("b", () => "b")];
    assert.deepEqual([[...map.keys()], map.delete("a"), map.delete("a")], [
      ["a", "b"],
      true,
      false,
    ]);
    const next = await map.acquire("a", () => "new");
    assert.deepEqual([old.get(), next.get(), freed], ["old", "new", []]);
    await old.release();
    const released = other.release();
    assert.deepEqual([[...map.keys()], map.size, map.has("b")], [["a"], 1, false]);
    await released;
    assert.deepEqual(freed, ["old", "b"]);
  });
}

Deno.test("a trace gives each caller of an AsyncSharedMap its own line", async () => {
  const map = new own.AsyncSharedMap({ deleter() {} });
  using leaks = own.traceLeaks();
  const line = Number(new Error().stack.match(/:(\d+):\d+\)?$/m)[1]);
  const maker = map.acquire("key", () => 1);
  const waiter = map.acquire("key", () => 2);
  await Promise.all([maker, waiter]);
  await map.acquire("key", () => 3);
  const lines = leaks.live().map(({ place }) => place.match(/faults_test.ts:(\d+)/)[1] - line);
  assert.deepEqual(lines, [1, 2, 4]);
});

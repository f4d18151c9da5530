/** Each ownership type behind the same few operations, for a test that mixes them all. */

/** `types` is the module under test. A resource has `refs` and a dispose. */
export function kindsOf(types) {
  const objects = (Type, more) => ({
    adopt: (resource) => Type.adopt(resource),
    get: (handle) => handle.get(),
    copy: (handle) => handle.copy(),
    release: (handle) => handle.release(),
    count: (handle) => handle.useCount,
    ...more,
  });
  const plain = { assign: (target, source) => target.assign(source), readsInDispose: true };
  const shared = {
    assign: (target, source) => target.assign(source),
    weak: (handle) => handle.weak(),
    lock: (weak) => weak.lock(),
  };
  const numbers = (table, more) => ({
    table,
    adopt: (resource) => table.adopt(resource),
    get: (handle) => table.get(handle),
    copy: (handle) => table.copy(handle),
    release: (handle) => table.release(handle),
    count: (handle) => table.useCount(handle),
    // Through 32 bits, as a handle in WebAssembly memory would go.
    weak: (handle) => Uint32Array.of(table.weak(handle))[0],
    lock: (weak) => table.lock(weak),
    ...more,
  });
  const [map, checked] = [
    new types.SharedMap(),
    new types.Checked(types.controlBlock, { places: false }),
  ];
  let keys = 0;
  return {
    Shared: objects(types.Shared, shared),
    SharedMap: objects(types.Shared, {
      ...shared,
      adopt: (resource) => map.acquire(keys++, () => resource),
    }),
    Unique: objects(types.Unique, { copy: undefined, count: () => 1 }),
    Counted: objects(types.Counted, plain),
    Pooled: objects(types.Pooled, plain),
    Linked: objects(types.Linked, plain),
    // The handle is the resource itself, so it cannot be told from one that was released.
    Intrusive: {
      ...numbers(types.Intrusive),
      count: (handle) => handle.refs,
      table: undefined,
      weak: undefined,
      copiesAreEqual: true,
      isUnchecked: true,
    },
    Checked: numbers(checked, {
      table: undefined,
      weak: checked.weak.create,
      lock: checked.weak.lock,
    }),
    Arena: numbers(new types.Arena(), { copiesAreEqual: true }),
    HandleTable: numbers(new types.HandleTable({ maxHandle: 2 ** 31 - 1 })),
    CycleCollector: numbers(new types.CycleCollector(), { copiesAreEqual: true, links: true }),
  };
}

/** Makers of conforming implementations, plain enough that a test can break one line of them. */

export const dispose = (resource) => resource[Symbol.dispose]();

/** A control block with every shared operation. */
export function counted(changes = {}) {
  return {
    name: "counted",
    semantics: "shared",
    adoptWith: (resource, deleter) => ({
      block: { owners: 1, resource, deleter },
      gives: resource,
    }),
    adopt(resource) {
      return this.adoptWith(resource, dispose);
    },
    get: (handle) => handle.gives,
    useCount: (handle) => handle.block.owners,
    copy: (handle) => join(handle),
    move: (handle) => ({ ...handle }),
    alias: (owner, gives) => join({ ...owner, gives }),
    release({ block }) {
      if (--block.owners === 0) this._free(block);
    },
    _free: ({ resource, deleter }) => deleter(resource),
    assign(target, source) {
      const next = join(source);
      this.release(target);
      return next;
    },
    ...changes,
    weak: {
      create: (handle) => ({ ...handle }),
      lock: (weak) => weak.block.owners > 0 ? join(weak) : undefined,
      release() {},
      ...changes.weak,
    },
  };
}

export function join({ block, gives }) {
  block.owners++;
  return { block, gives };
}

/** Nested disposals wait in a queue. */
export function queued(changes = {}) {
  const queue = [];
  return counted({
    _free(block) {
      if (queue.push(block) > 1) return;
      const errors = [];
      for (const { resource, deleter } of queue) {
        try {
          deleter(resource);
        } catch (error) {
          errors.push(error);
        }
      }
      queue.length = 0;
      if (errors.length > 0) throw new AggregateError(errors);
    },
    ...changes,
  });
}

/** Number handles, from 0. `generations` and `slots` are where those fields wrap. */
export function slotted({ generations = 2 ** 30, slots = 2 ** 20, ...changes } = {}) {
  const [values, counts, ages, free] = [[], [], [], []];
  const live = (handle) =>
    ages[handle % slots] === Math.floor(handle / slots) && counts[handle % slots] > 0;
  const slotOf = (handle) => {
    if (!live(handle)) throw new Error("stale handle");
    return handle % slots;
  };
  const copy = (handle) => (counts[slotOf(handle)]++, handle);
  return {
    name: "slotted",
    semantics: "shared",
    guarantees: ["use-after-release"],
    adopt(resource) {
      const slot = (free.pop() ?? values.length) % slots;
      [values[slot], counts[slot]] = [resource, 1];
      return (ages[slot] ??= 0) * slots + slot;
    },
    get: (handle) => values[slotOf(handle)],
    copy,
    release(handle) {
      const slot = slotOf(handle);
      if (--counts[slot] > 0) return;
      ages[slot] = (ages[slot] + 1) % generations;
      free.push(slot);
      dispose(values[slot]);
    },
    weak: { create: (h) => h, lock: (weak) => live(weak) ? copy(weak) : undefined, release() {} },
    ...changes,
  };
}

export function sole(changes = {}) {
  return {
    name: "sole",
    semantics: "unique",
    adopt: (resource) => resource,
    get: (resource) => resource,
    move: (resource) => resource,
    release: dispose,
    ...changes,
  };
}

export function byValue(changes = {}) {
  return {
    name: "by-value",
    semantics: "value",
    adopt: (resource) => resource.clone(),
    get: (struct) => struct,
    copy: (struct) => struct.clone(),
    release() {},
    ...changes,
  };
}

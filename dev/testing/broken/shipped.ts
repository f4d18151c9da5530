/** The kinds of fault that real projects have shipped. */
import { counted, dispose, join, queued, slotted } from "../sound.ts";

/** Storage that doubles. */
function growing(release) {
  const state = { counts: new Int32Array(16), values: [] };
  return {
    name: "growing",
    semantics: "shared",
    adopt(resource) {
      const slot = state.values.push(resource) - 1;
      if (slot >= state.counts.length) {
        const old = state.counts;
        (state.counts = new Int32Array(2 * slot)).set(old);
      }
      state.counts[slot] = 1;
      return slot;
    },
    get: (slot) => state.values[slot],
    copy: (slot) => (state.counts[slot]++, slot),
    release: (slot) => release(state, slot),
  };
}

export const shipped = {
  "a table that never reuses a slot": {
    fails: "storage-only-grows",
    because: "expected memory to level off",
    options: { timeScale: 10 },
    make: () => ({
      ...growing(({ counts, values }, slot) => {
        if (--counts[slot] === 0) dispose(values.splice(slot, 1, undefined)[0]);
      }),
      guarantees: ["storage-only-grows"],
    }),
  },
  "a handle whose own dispose frees what others hold": {
    fails: "using-a-handle",
    because: "to be alive",
    make() {
      const design = counted();
      const withDispose = (handle) =>
        Object.assign(handle, { [Symbol.dispose]: () => dispose(design.get(handle)) });
      return {
        ...design,
        guarantees: ["using-a-handle"],
        adopt: (resource) => withDispose(design.adopt(resource)),
        copy: (handle) => withDispose(design.copy(handle)),
      };
    },
  },
  "a queue with room for one nested disposal": {
    fails: "dispose-releases-children",
    because: "expected child 1 to be disposed, but it was not",
    make() {
      let [busy, next] = [false, undefined];
      return counted({
        _free(block) {
          next = block;
          if (busy) return;
          busy = true;
          try {
            for (let now; (now = next);) {
              next = undefined;
              now.deleter(now.resource);
            }
          } finally {
            busy = false;
          }
        },
      });
    },
  },
  "storage put back as it was before a dispose that adopts": {
    fails: "dispose-adopts",
    because: "expected heir 16 to be disposed, but it was not",
    make: () =>
      growing((state, slot) => {
        const { counts } = state;
        if (--counts[slot] === 0) dispose(state.values[slot]);
        state.counts = counts;
      }),
  },
  "a count that falls only after the dispose": {
    fails: "dispose-locks-itself",
    because: "expected lock to give undefined once the last owner has gone, but it gave a handle",
    make: () =>
      counted({
        release({ block }) {
          if (block.owners === 1) this._free(block);
          block.owners--;
        },
      }),
  },
  "a block that a dispose's weak release frees a second time": {
    fails: "dispose-drops-weak-to-itself",
    because: "expected get to give later resource 1, but it gave later resource 2",
    make() {
      const spare = [];
      const recycle = (block) => block.owners === 0 && block.observers === 0 && spare.push(block);
      return counted({
        adoptWith: (resource, deleter) => ({
          block: Object.assign(spare.pop() ?? {}, { owners: 1, observers: 0, resource, deleter }),
        }),
        get: ({ block }) => block.resource,
        alias: undefined,
        _free(block) {
          block.deleter(block.resource);
          recycle(block);
        },
        weak: {
          create: (handle) => (handle.block.observers++, handle),
          release: ({ block }) => (block.observers--, recycle(block)),
        },
      });
    },
  },
  "a weak handle that locks until the queue reaches its resource": {
    fails: "dispose-locks-released-child",
    because: "expected lock to give undefined once the last owner has gone, but it gave a handle",
    make() {
      const gone = new WeakSet();
      return queued({
        adopt(resource) {
          return this.adoptWith(resource, () => (gone.add(resource), dispose(resource)));
        },
        weak: { lock: (weak) => gone.has(weak.block.resource) ? undefined : join(weak) },
      });
    },
  },
  "a release that swallows the error of a dispose": {
    fails: "dispose-throws",
    because: "expected release to throw, but it returned",
    make: () =>
      counted({
        _free({ deleter, resource }) {
          try {
            deleter(resource);
          } catch { /* The fault. */ }
        },
      }),
  },
  "a queue that an error leaves busy": {
    fails: "dispose-throws",
    because: "expected a later resource to be disposed, but it was not",
    make() {
      const queue = [];
      return counted({
        _free(block) {
          if (queue.push(block) > 1) return;
          for (const { deleter, resource } of queue) deleter(resource);
          queue.length = 0;
        },
      });
    },
  },
  "a 16-bit count": {
    fails: "many-owners",
    because: "expected the count to be 70000, but it was 4464",
    make: () => counted({ copy: (handle) => (join(handle).block.owners &= 0xffff, handle) }),
  },
  "a 16-bit generation, seen by a weak handle": {
    fails: "slot-reuse",
    because: "expected lock to give undefined after 65536 reuses, but it gave a handle",
    make: () => slotted({ generations: 2 ** 16 }),
  },
  "a 16-bit generation, seen by a stale handle": {
    fails: "use-after-release",
    because: "expected get after 65536 reuses to throw, but it returned",
    make: () => slotted({ generations: 2 ** 16 }),
  },
  "a 16-bit slot index": {
    fails: "many-live-resources",
    because: "expected get to give resource 1, but it gave a later resource",
    make: () => slotted({ slots: 2 ** 16 }),
  },
  "a weak handle that finds its slot's next occupant": {
    fails: "weak-ignores-next-occupant",
    because: "expected lock to give undefined once the last owner has gone, but it gave a handle",
    make: () => slotted({ generations: 1 }),
  },
  "an unlink that mends only the forward link": {
    fails: "middle-owner-leaves",
    because: "expected the resource to be disposed, but it was not",
    make: () => ({
      name: "ring",
      semantics: "shared",
      adopt(resource) {
        const node = { resource };
        return node.next = node.previous = node;
      },
      get: (node) => node.resource,
      copy(node) {
        const copy = { resource: node.resource, previous: node, next: node.next };
        return node.next = node.next.previous = copy;
      },
      release(node) {
        if (node.next === node) dispose(node.resource);
        node.previous.next = node.next;
      },
    }),
  },
  "a recursive release that promises a deep chain": {
    fails: "deep-chain",
    because: "threw RangeError: Maximum call stack size exceeded",
    make: () => counted({ guarantees: ["deep-chain"] }),
  },
  "a weak handle that forgets an alias's member": {
    fails: "weak-of-alias",
    because: "expected get to give the member, but it gave the pair",
    make: () => counted({ weak: { create: ({ block }) => ({ block, gives: block.resource }) } }),
  },
  "an assignment that skips owners of one block": {
    fails: "assign-alias-over-owner",
    because: "expected get to give the member, but it gave the pair",
    make: () =>
      counted({
        assign(target, source) {
          return target.block === source.block
            ? target
            : counted().assign.call(this, target, source);
        },
      }),
  },
  "a move that forgets an alias's member": {
    fails: "move-alias",
    because: "expected get to give the member, but it gave the pair",
    make: () => counted({ move: ({ block }) => ({ block, gives: block.resource }) }),
  },
  "a move that drops the deleter": {
    fails: "deleter-survives-transfer",
    because: "expected the resource, which has a deleter, to be alive, but it was disposed",
    make: () => counted({ move: (handle) => (handle.block.deleter = dispose, handle) }),
  },
};

/** Passes every fixed scenario: an alias of an alias gives the first one's member. */
export const aliasOfAlias = () =>
  counted({
    alias: (owner, member) =>
      join({ ...owner, gives: owner.gives === owner.block.resource ? member : owner.gives }),
  });

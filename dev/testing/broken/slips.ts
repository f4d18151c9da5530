/** Simple slips, so that each remaining scenario has something to catch. */
import { Slice } from "../../../impls/slice.ts";
import { byValue, counted, dispose, join, slotted, sole } from "../sound.ts";
import { slip } from "./slip.ts";

const DISPOSED = "to be alive, but it was disposed";
const LEAKED = "to be disposed, but it was not";

/** A region that ends its members with `close`. */
const withRegion = (close) =>
  counted({
    openRegion() {
      const members = [];
      return {
        adopt: (resource) => members[members.push(this.adopt(resource)) - 1],
        close: () => close(members, this),
      };
    },
  });

export const slips = {
  "nothing is ever freed": slip("scope-exit-disposes", LEAKED, () => counted({ _free() {} })),
  "a copy is not counted": slip(
    "last-owner-disposes",
    DISPOSED,
    () => counted({ copy: (handle) => handle }),
  ),
  "a copy is a clone": slip(
    "write-through-copied-list",
    "to be 0,7,0, but it was 0,0,0",
    () => counted({ copy: (handle) => join({ ...handle, gives: handle.gives.clone() }) }),
  ),
  "get gives a clone": slip(
    "read-only-handle-writable-resource",
    "the written field to be 7, but it was 0",
    () => counted({ get: (handle) => handle.gives.clone() }),
  ),
  "old resources are evicted": slip("unreleased-handle-keeps-resource", DISPOSED, () => {
    const recent = [];
    return counted({
      adopt(resource) {
        const handle = this.adoptWith(resource, dispose);
        if (recent.push(handle) > 256) this.release(recent.shift());
        return handle;
      },
    });
  }),
  "the first dispose that is seen serves all": slip(
    "derived-runs-own-dispose",
    "the derived dispose to be 1, but it was 0",
    () => {
      let first;
      return counted({
        _free: ({ resource }) => (first ??= resource[Symbol.dispose]).call(resource),
      });
    },
  ),
  "a weak handle owns": slip(
    "weak-adds-no-owner",
    "the count to be 1, but it was 3",
    () => counted({ weak: { create: join } }),
  ),
  "a lock does not own": slip(
    "lock-keeps-resource",
    DISPOSED,
    () => counted({ weak: { lock: (weak) => weak.block.owners > 0 ? weak : undefined } }),
  ),
  "a strict lock never throws": slip(
    "strict-lock-throws",
    "to throw, but it returned",
    () => counted({ weak: { lockOrThrow: join } }),
  ),
  "an alias does not own": slip(
    "alias-keeps-owner",
    "the count to be 2, but it was 1",
    () => counted({ alias: (owner, gives) => ({ ...owner, gives }) }),
  ),
  "the deleter is ignored": slip(
    "deleter-replaces-dispose",
    DISPOSED,
    () => counted({ _free: ({ resource }) => dispose(resource) }),
  ),
  "a move copies": slip("move-leaves-one-owner", "but it was 3", () => counted({ move: join })),
  "a unique pointer shares with itself still counted": slip(
    "move-into-shared",
    "but it was 2",
    () => counted({ fromUnique: { adopt: (resource) => counted().adopt(resource), share: join } }),
  ),
  "attach counts again": slip("attach-adds-no-count", "but it was 2", () => {
    let held;
    return counted({ precounted: { detach: (h) => (held = h).gives, attach: () => join(held) } });
  }),
  "surrender ignores the other owners": slip(
    "no-taking-from-owners",
    "to throw, but it returned",
    () => counted({ surrender: (handle) => handle.gives }),
  ),
  "surrender disposes": slip(
    "surrender-leaves-resource-alive",
    DISPOSED,
    () => sole({ surrender: (resource) => (dispose(resource), resource) }),
  ),
  "a unique pointer can be assigned": slip(
    "unique-has-no-copy",
    "it offers assign",
    () => sole({ assign: (_target, source) => source }),
  ),
  "a region only releases": slip(
    "region-frees-everything",
    LEAKED,
    () => withRegion((members, impl) => members.forEach((handle) => impl.release(handle))),
  ),
  "a value is shared": slip(
    "copied-struct-is-independent",
    "to be 1, but it was 2",
    () => byValue({ copy: (struct) => struct }),
  ),
  "a value is disposed": slip(
    "scope-exit-disposes",
    "a value never to be disposed",
    () => byValue({ release: dispose }),
  ),
  "a copy is deep": slip(
    "copied-map-shares-storage",
    "to be 7, but it was undefined",
    () => byValue({ copy: (s) => Object.assign(s.clone(), { table: new Map(s.table) }) }),
  ),
  "a copied slice has storage of its own": slip(
    "copied-slice-shares-storage",
    "to be 7, but it was 0",
    () =>
      byValue({
        createSlice: (elements) =>
          Object.assign(Slice.from(elements), { copy: () => Slice.from(elements) }),
      }),
  ),
  "append never detaches": slip(
    "append-past-capacity-detaches",
    "past the capacity to be 1, but it was 2",
    () => byValue({ createSlice: (elements) => Slice.from(elements, 1000) }),
  ),
  "a pool does not reset": slip("recycled-object-is-blank", "to be 0, but it was 7", () =>
    byValue({
      createPool(make) {
        const idle = [];
        return { get: () => idle.pop() ?? make(), put: (object) => idle.push(object) };
      },
    })),
  "a double release is promised away": slip(
    "double-release",
    DISPOSED,
    () => slotted({ guarantees: ["double-release"] }),
  ),
  "a double adoption is promised away": slip(
    "double-adopt",
    DISPOSED,
    () => counted({ guarantees: ["double-adopt"] }),
  ),
  "a borrowed mark is ignored": slip(
    "borrowed-adopt",
    DISPOSED,
    () => counted({ markBorrowed() {} }),
  ),
};

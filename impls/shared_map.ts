import type { Implementation, Resource } from "./contract.ts";
import { controlBlock, Shared, type Weak } from "./control_block.ts";
import { type Deleter, type OptionsFor, requireDeletable, runDeleter } from "./deleter.ts";
import { OwnershipError } from "./errors.ts";
import { printsAs } from "./inspect.ts";
import { trace, tracing } from "./leaks.ts";

/**
 * One value for each key, for as long as it has owners: a cache of textures, say. Keys compare as
 * in a `Map`. It waits for neither an async `make` nor an async deleter; `AsyncSharedMap` does.
 *
 * ```ts
 * import assert from "node:assert/strict";
 *
 * const textures = new SharedMap<string, DisposableStack>();
 * {
 *   using first = textures.acquire("grass.png", () => new DisposableStack());
 *   using second = textures.acquire("grass.png", () => assert.fail("made once"));
 *   assert.equal(second.get(), first.get());
 * }
 * assert.equal(textures.size, 0);
 * ```
 */
export class SharedMap<K, T> {
  /** An entry has no observer while its value is being made. */
  readonly #entries = new Map<K, { observer?: Weak<T> }>();
  readonly #deleter: Deleter<T> | undefined;

  static {
    printsAs(this.prototype, "SharedMap", ({ size }) => ({ size }));
  }

  /** An empty map. `deleter` frees each value, in place of its own dispose. */
  constructor(...[{ deleter } = {}]: OptionsFor<T, { deleter?: Deleter<T> }>) {
    if (deleter !== undefined) requireDeletable(undefined as T, deleter);
    this.#deleter = deleter;
  }

  /** How many keys have a value, or are getting one. */
  get size(): number {
    return this.#entries.size;
  }

  /** Whether `key` has a value with an owner. */
  has(key: K): boolean {
    return this.#entries.get(key)?.observer?.expired === false;
  }

  /** The keys for which `has` is true just now. The map may be changed while they are read. */
  keys(): IterableIterator<K> {
    return [...this.#entries.keys()].filter((key) => this.has(key)).values();
  }

  /**
   * Frees `key`, so that the next `acquire` makes a new value. The old value stays with its owners
   * until the last is released. Returns whether the key had a value, or was getting one.
   */
  delete(key: K): boolean {
    const hasExpired = this.#entries.get(key)?.observer?.expired;
    return this.#entries.delete(key) && !hasExpired;
  }

  /**
   * An owner of the value under `key`, or if there is none, of a new one from `make`. If `make`
   * throws, the key stays free. Throws {@linkcode OwnershipError} if `make` acquires its own key.
   */
  acquire(key: K, make: () => T): Shared<T> {
    const entry = this.#entries.get(key);
    if (entry && !entry.observer) {
      throw new OwnershipError("Cannot acquire the key: its own make is running");
    }
    const owner = entry?.observer?.lock() ?? this.#fill(key, make);
    if (tracing.on) trace(owner, this.acquire);
    return owner;
  }

  /** The key may have a successor by now: it was deleted, or in a deep chain the dispose ran late. */
  #forget(key: K, entry: object): void {
    if (this.#entries.get(key) === entry) this.#entries.delete(key);
  }

  #fill(key: K, make: () => T): Shared<T> {
    const entry: { observer?: Weak<T> } = {};
    this.#entries.set(key, entry);
    try {
      const value = make();
      if (value instanceof Promise) {
        throw new TypeError("Cannot adopt the value: it is a promise; use AsyncSharedMap");
      }
      requireDeletable(value, this.#deleter);
      const owner = Shared.adopt(value, (value) => {
        this.#forget(key, entry);
        runDeleter(value, this.#deleter);
      });
      entry.observer = owner.weak();
      return owner;
    } catch (error) {
      this.#forget(key, entry);
      throw error;
    }
  }
}

const map = /* @__PURE__ */ new SharedMap<string, Resource>();

/** One {@linkcode SharedMap} and its handles as the harness sees them. */
export const sharedMap: Implementation<Shared<Resource>, Weak<Resource>> = {
  ...controlBlock,
  name: "shared-map",
  acquire: (key, make) => map.acquire(key, make),
};

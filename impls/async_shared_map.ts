import {
  type AsyncDeleter,
  AsyncShared,
  asyncShared,
  disposeAsync,
  observe,
  requireAsyncDeletable,
} from "./async_shared.ts";
import type { AsyncImplementation, AsyncResource } from "./contract.ts";
import { printsAs } from "./inspect.ts";

interface Entry<T> {
  /** Set once the value is made. */
  lock?(): AsyncShared<T> | undefined;
  /** Until then, the callers who wait for it. */
  waiting: { resolve(owner: AsyncShared<T>): void; reject(error: unknown): void }[];
}

/**
 * One value for each key, for as long as it has owners, where making and freeing take time: a
 * connection for each host, say. Keys compare as in a `Map`. A key is free as soon as its last owner
 * is released, so a successor may be made while the old value is still closing.
 *
 * ```ts
 * import assert from "node:assert/strict";
 *
 * const connections = new AsyncSharedMap<string, AsyncDisposableStack>();
 * const connect = () => Promise.resolve(new AsyncDisposableStack());
 * await using first = await connections.acquire("db", connect);
 * await using second = await connections.acquire("db", connect);
 * assert.equal(second.get(), first.get());
 * ```
 */
export class AsyncSharedMap<K, T> {
  readonly #entries = new Map<K, Entry<T>>();
  readonly #deleter: AsyncDeleter<T> | undefined;

  static {
    printsAs(this.prototype, "AsyncSharedMap", ({ size }) => ({ size }));
  }

  /** An empty map. `deleter` is awaited to free each value, in place of its own dispose. */
  constructor({ deleter }: { deleter?: AsyncDeleter<T> } = {}) {
    if (deleter !== undefined) requireAsyncDeletable(undefined, deleter);
    this.#deleter = deleter;
  }

  /** How many keys have a value, or are getting one. */
  get size(): number {
    return this.#entries.size;
  }

  /** Whether `key` has a value, or is getting one. */
  has(key: K): boolean {
    return this.#entries.has(key);
  }

  /**
   * An owner of the value that is under `key` or is being made, or else of a new one from `make`.
   * An error from `make` reaches everyone who waited, and leaves the key free. A `make` that awaits
   * its own key waits for good.
   */
  acquire(key: K, make: () => T | PromiseLike<T>): Promise<AsyncShared<T>> {
    return new Promise((resolve, reject) => {
      const entry = this.#entries.get(key);
      const owner = entry?.lock?.();
      if (owner) resolve(owner.move());
      else if (entry && !entry.lock) entry.waiting.push({ resolve, reject });
      else this.#fill(key, make, { waiting: [{ resolve, reject }] });
    });
  }

  async #fill(key: K, make: () => T | PromiseLike<T>, entry: Entry<T>): Promise<void> {
    this.#entries.set(key, entry);
    try {
      const value = await make();
      requireAsyncDeletable(value, this.#deleter);
      const first = AsyncShared.adopt(value as T, (value) => {
        if (this.#entries.get(key) === entry) this.#entries.delete(key);
        return (this.#deleter ?? disposeAsync)(value);
      });
      entry.lock = observe(first);
      // Every waiter counts before any of them can release.
      entry.waiting.splice(0).forEach(({ resolve }, index) =>
        resolve(index === 0 ? first : first.copy())
      );
    } catch (error) {
      this.#entries.delete(key);
      for (const { reject } of entry.waiting) reject(error);
    }
  }
}

const map = /* @__PURE__ */ new AsyncSharedMap<string, AsyncResource>();

/** One {@linkcode AsyncSharedMap} and its handles as the harness sees them. */
export const asyncSharedMap: AsyncImplementation<AsyncShared<AsyncResource>> = {
  ...asyncShared,
  name: "async-shared-map",
  acquire: (key, make) => map.acquire(key, make),
};

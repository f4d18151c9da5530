import {
  type AsyncDeleter,
  AsyncShared,
  asyncShared,
  observe,
  requireAsyncDeletable,
} from "./async_shared.ts";
import type { AsyncImplementation, AsyncResource } from "./contract.ts";
import { capturePlace } from "./call_site.ts";
import type { OptionsFor } from "./deleter.ts";
import { printsAs } from "./inspect.ts";
import { traceAt, tracing } from "./leaks.ts";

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
  constructor(
    ...[{ deleter } = {}]: OptionsFor<
      T,
      { deleter?: AsyncDeleter<T> },
      AsyncDisposable | Disposable
    >
  ) {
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

  /** The keys for which `has` is true just now. The map may be changed while they are read. */
  keys(): IterableIterator<K> {
    return [...this.#entries.keys()].values();
  }

  /**
   * Frees `key`, so that the next `acquire` makes a new value. The old value goes to those who wait
   * for it, and stays with its owners until the last is released. Returns whether `has` was true.
   */
  delete(key: K): boolean {
    return this.#entries.delete(key);
  }

  /**
   * An owner of the value that is under `key` or is being made, or else of a new one from `make`.
   * An error from `make` reaches everyone who waited, and leaves the key free. A `make` that awaits
   * its own key waits for good.
   */
  acquire(key: K, make: () => T | PromiseLike<T>): Promise<AsyncShared<T>> {
    const place = tracing.on ? capturePlace(this.acquire) : undefined;
    return new Promise((give, reject) => {
      const resolve = (owner: AsyncShared<T>): void => {
        if (place) traceAt(owner, place);
        give(owner);
      };
      const entry = this.#entries.get(key);
      const owner = entry?.lock?.();
      if (owner) resolve(owner);
      else if (entry) entry.waiting.push({ resolve, reject });
      else this.#fill(key, make, { waiting: [{ resolve, reject }] });
    });
  }

  async #fill(key: K, make: () => T | PromiseLike<T>, entry: Entry<T>): Promise<void> {
    this.#entries.set(key, entry);
    // After a `delete`, the key may have a successor.
    const forget = (): void => void (this.#entries.get(key) === entry && this.#entries.delete(key));
    try {
      const value = await make();
      const first = AsyncShared.adopt(value as T, this.#deleter!);
      entry.lock = observe(first, forget);
      // Every waiter counts before any of them can release.
      entry.waiting.splice(0).forEach(({ resolve }, index) =>
        resolve(index === 0 ? first : first.copy())
      );
    } catch (error) {
      forget();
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

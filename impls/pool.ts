/**
 * Recycles objects, as Go's `sync.Pool` does, and blanks each one that comes back. Go empties its
 * pools during collection; this one has a limit instead. It checks nothing, so put an object back
 * once and do not use it afterwards.
 *
 * ```ts
 * import assert from "node:assert/strict";
 *
 * const pool = new Pool(() => new Uint8Array(4), (bytes) => void bytes.fill(0));
 * const used = pool.get().fill(7);
 * pool.put(used);
 * assert.equal(pool.get(), used);
 * assert.equal(used[0], 0);
 * ```
 */
export class Pool<T extends object> {
  readonly #idle: T[] = [];
  readonly #make: () => T;
  readonly #reset: (object: T) => void;
  readonly #limit: number;

  /** An empty pool that keeps at most `limit` idle objects. */
  constructor(make: () => T, reset: (object: T) => void, limit: number = 1024) {
    this.#make = make;
    this.#reset = reset;
    this.#limit = limit;
  }

  /** A blank object, recycled or new. */
  get(): T {
    return this.#idle.pop() ?? this.#make();
  }

  /** Blanks `object` and keeps it, or leaves it to the collector if the pool is full. */
  put(object: T): void {
    if (this.#idle.length >= this.#limit) return;
    this.#reset(object);
    this.#idle.push(object);
  }
}

import type { Deleter } from "./deleter.ts";
import { throwAll } from "./errors.ts";
import { printsAs } from "./inspect.ts";

/** Options of a {@linkcode Pool}. */
export interface PoolOptions<T> {
  /** The most idle objects to keep. The default is 1,024. */
  limit?: number;
  /** Frees each object that the pool drops. Without one, those are left to the collector. */
  deleter?: Deleter<T>;
}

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
export class Pool<T extends object> implements Disposable {
  readonly #idle: T[] = [];
  readonly #make: () => T;
  readonly #reset: (object: T) => void;
  readonly #deleter: Deleter<T> | undefined;
  #limit: number;

  static {
    printsAs(this.prototype, "Pool", ({ size }) => ({ size }));
  }

  /** An empty pool. `options` may be the limit alone. */
  constructor(make: () => T, reset: (object: T) => void, options: number | PoolOptions<T> = {}) {
    const { limit = 1024, deleter } = typeof options === "number"
      ? { limit: options } as PoolOptions<T>
      : options;
    if (deleter !== undefined && typeof deleter !== "function") {
      throw new TypeError("Cannot make the pool: the deleter must be a function");
    }
    this.#make = make;
    this.#reset = reset;
    this.#limit = limit;
    this.#deleter = deleter;
  }

  /** How many objects are idle. */
  get size(): number {
    return this.#idle.length;
  }

  /** A blank object, recycled or new. */
  get(): T {
    return this.#idle.pop() ?? this.#make();
  }

  /** Blanks `object` and keeps it. It is dropped if the pool is full or disposed, or if `reset` throws. */
  put(object: T): void {
    if (typeof object === "object" ? object === null : typeof object !== "function") {
      throw new TypeError("Cannot put the value in the pool: it is not an object");
    }
    if (this.#idle.length >= this.#limit) return this.#deleter?.(object);
    try {
      this.#reset(object);
    } catch (error) {
      return this.#drop([object], [error]);
    }
    this.#idle.push(object);
  }

  /** Drops every idle object. A deleter that throws does not stop the rest. */
  clear(): void {
    this.#drop(this.#idle.splice(0), []);
  }

  /** Clears the pool for good: whatever is put back later is dropped at once. */
  [Symbol.dispose](): void {
    this.#limit = 0;
    this.clear();
  }

  #drop(objects: T[], errors: unknown[]): void {
    for (const object of objects) {
      try {
        this.#deleter?.(object);
      } catch (error) {
        errors.push(error);
      }
    }
    throwAll(errors);
  }
}

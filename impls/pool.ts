import type { Deleter } from "./deleter.ts";
import { destroy } from "./destroy.ts";
import { throwAll } from "./errors.ts";
import { printsAs } from "./inspect.ts";

/** Options of a {@linkcode Pool}. */
export interface PoolOptions<T> {
  /** The most idle objects to keep. The default is 1,024. */
  limit?: number;
  /** Frees each object that the pool drops. The default is its own dispose, if it has one. */
  deleter?: Deleter<T>;
}

/** An async dispose is started, and not awaited. */
function disposeIfAble(object: Partial<Disposable & AsyncDisposable>): void {
  (object[Symbol.dispose] ?? object[Symbol.asyncDispose])?.call(object);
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
  readonly #deleter: Deleter<T>;
  #limit: number;
  #isResetting = false;

  static {
    printsAs(this.prototype, "Pool", ({ size }) => ({ size }));
  }

  /** An empty pool. `options` may be the limit alone. Throws `RangeError` for a limit that it cannot keep. */
  constructor(make: () => T, reset: (object: T) => void, options: number | PoolOptions<T> = {}) {
    const { limit = 1024, deleter } = typeof options !== "object"
      ? { limit: options } as PoolOptions<T>
      : options;
    if (typeof limit !== "number" || !(limit >= 0)) {
      throw new RangeError("Cannot make the pool: limit must be a number from 0");
    }
    if (deleter !== undefined && typeof deleter !== "function") {
      throw new TypeError("Cannot make the pool: the deleter must be a function");
    }
    this.#make = make;
    this.#reset = reset;
    this.#limit = Math.floor(limit);
    this.#deleter = deleter ?? disposeIfAble;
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
    if (this.#isResetting) this.#keepFromReset(object);
    else this.#keep(object);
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

  #keep(object: T): void {
    if (this.#idle.length < this.#limit) {
      const wasResetting = this.#isResetting;
      this.#isResetting = true;
      try {
        this.#reset(object);
      } catch (error) {
        this.#isResetting = wasResetting;
        return this.#drop([object], [error]);
      }
      this.#isResetting = wasResetting;
    }
    // The reset may have filled the pool, or disposed it.
    if (this.#idle.length < this.#limit) this.#idle.push(object);
    else destroy(object, this.#deleter);
  }

  /** A reset may put back the next object of a long chain, so these nest on a bounded stack as disposals do. */
  #keepFromReset(object: T): void {
    destroy(object, (object) => this.#keep(object));
  }

  #drop(objects: T[], errors: unknown[]): void {
    for (const object of objects) {
      try {
        destroy(object, this.#deleter);
      } catch (error) {
        errors.push(error);
      }
    }
    throwAll(errors);
  }
}

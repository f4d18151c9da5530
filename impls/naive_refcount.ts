import type { Implementation, Resource } from "./contract.ts";

/**
 * The textbook shared pointer: a value and a separately allocated count. It checks nothing, so
 * release each handle once and do not use it afterwards.
 *
 * ```ts
 * import assert from "node:assert/strict";
 *
 * using first = Counted.adopt(new DisposableStack());
 * using second = first.copy();
 * assert.equal(second.useCount, 2);
 * ```
 */
export class Counted<T extends Disposable> implements Disposable {
  #value: T;
  #count: { owners: number };

  private constructor(value: T, count: { owners: number }) {
    this.#value = value;
    this.#count = count;
  }

  /** The first owner of `value`. */
  static adopt<T extends Disposable>(value: T): Counted<T> {
    return new Counted(value, { owners: 1 });
  }

  /** How many owners the value has. */
  get useCount(): number {
    return this.#count.owners;
  }

  /** The value. */
  get(): T {
    return this.#value;
  }

  /** One more owner. */
  copy(): Counted<T> {
    this.#count.owners++;
    return new Counted(this.#value, this.#count);
  }

  /** Joins `source`'s owners, then leaves the old ones: the old value may be what owns `source`. */
  assign(source: Counted<T>): this {
    const value = this.#value;
    const count = this.#count;
    this.#value = source.#value;
    this.#count = source.#count;
    this.#count.owners++;
    if (--count.owners === 0) value[Symbol.dispose]();
    return this;
  }

  /** Ends this owner. The last one disposes the value, and throws what that throws. */
  release(): void {
    if (--this.#count.owners === 0) this.#value[Symbol.dispose]();
  }

  /** Releases at the end of a `using` scope. */
  [Symbol.dispose](): void {
    this.release();
  }
}

/** {@linkcode Counted} as the harness sees it. */
export const naiveRefcount: Implementation<Counted<Resource>> = {
  name: "naive-refcount",
  semantics: "shared",
  adopt: (resource) => Counted.adopt(resource),
  get: (handle) => handle.get(),
  copy: (handle) => handle.copy(),
  release: (handle) => handle.release(),
  assign: (target, source) => target.assign(source),
  useCount: (handle) => handle.useCount,
};

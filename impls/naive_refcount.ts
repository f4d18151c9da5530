import type { Implementation, Resource } from "./contract.ts";
import { requireDeletable } from "./deleter.ts";
import { destroy } from "./destroy.ts";
import { ownerFields, printsAs } from "./inspect.ts";

/**
 * The textbook shared pointer: a value and a separately allocated count. It checks nothing, so
 * release each handle once and do not use it afterwards.
 * It does not wait for an async dispose; `AsyncShared` does.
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
  #value: T | undefined;
  #count: { owners: number };

  static {
    printsAs(this.prototype, "Counted", (owner) => ownerFields(owner.#value !== undefined, owner));
  }

  private constructor(value: T, count: { owners: number }) {
    this.#value = value;
    this.#count = count;
  }

  /** The first owner of `value`. Throws `TypeError` unless it has a `[Symbol.dispose]`. */
  static adopt<T extends Disposable>(value: T): Counted<T> {
    requireDeletable(value);
    return new Counted(value, { owners: 1 });
  }

  /** How many owners the value has. */
  get useCount(): number {
    return this.#count.owners;
  }

  /** The value. */
  get(): T {
    return this.#value!;
  }

  /** One more owner. */
  copy(): Counted<T> {
    this.#count.owners++;
    return new Counted(this.#value!, this.#count);
  }

  /** Joins `source`'s owners, then leaves the old ones: the old value may be what owns `source`. */
  assign(source: Counted<T>): this {
    const value = this.#value;
    const count = this.#count;
    this.#value = source.#value;
    this.#count = source.#count;
    this.#count.owners++;
    if (--count.owners === 0) destroy(value);
    return this;
  }

  /** Ends this owner. The last one disposes the value, and throws what that throws. */
  release(): void {
    const value = this.#value;
    this.#value = undefined;
    if (--this.#count.owners === 0) destroy(value);
  }

  /** Releases at the end of a `using` scope, unless the handle has been released. */
  [Symbol.dispose](): void {
    if (this.#value !== undefined) this.release();
  }
}

/** {@linkcode Counted} as the harness sees it. */
export const naiveRefcount: Implementation<Counted<Resource>> = {
  name: "naive-refcount",
  semantics: "shared",
  guarantees: ["deep-chain", "no-retention"],
  adopt: (resource) => Counted.adopt(resource),
  get: (handle) => handle.get(),
  copy: (handle) => handle.copy(),
  release: (handle) => handle.release(),
  assign: (target, source) => target.assign(source),
  useCount: (handle) => handle.useCount,
};

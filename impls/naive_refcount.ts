import type { Implementation, Resource } from "./contract.ts";
import { requireDeletable } from "./deleter.ts";
import { destroy } from "./destroy.ts";
import { releasedError } from "./errors.ts";
import { ownerFields, printsAs } from "./inspect.ts";

/**
 * The textbook shared pointer: a value and a separately allocated count. It does not catch a
 * second `release`, which takes another owner's share.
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
    printsAs(this.prototype, "Counted", (owner) => ownerFields(Counted.#isLive(owner), owner));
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

  /** The value, up to the end of its dispose. Throws {@linkcode ReleasedError} once this owner is released. */
  get(): T {
    const value = this.#value;
    if (value === undefined) throw releasedError("read");
    return value;
  }

  /** One more owner. Throws {@linkcode ReleasedError} if this one is released. */
  copy(): Counted<T> {
    if (!Counted.#isLive(this)) throw releasedError("copy");
    this.#count.owners++;
    return new Counted(this.#value!, this.#count);
  }

  /** Joins `source`'s owners, then leaves the old ones: the old value may be what owns `source`. */
  assign(source: Counted<T>): this {
    if (!Counted.#isLive(source)) throw releasedError("copy");
    if (!Counted.#isLive(this)) throw releasedError("assign to");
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
    if (--this.#count.owners === 0) destroy(this, Counted.#disposeValue);
    else this.#value = undefined;
  }

  /** Releases at the end of a `using` scope, unless the handle has been released. */
  [Symbol.dispose](): void {
    if (Counted.#isLive(this)) this.release();
  }

  // Static, since a private method would add a field to every handle.
  static #isLive(owner: Counted<Disposable>): boolean {
    return owner.#value !== undefined && owner.#count.owners !== 0;
  }

  /** The last owner keeps the value until this has run, so that the dispose can still get it. */
  static #disposeValue(owner: Counted<Disposable>): void {
    try {
      owner.#value![Symbol.dispose]();
    } finally {
      owner.#value = undefined;
    }
  }
}

/** {@linkcode Counted} as the harness sees it. */
export const naiveRefcount: Implementation<Counted<Resource>> = {
  name: "naive-refcount",
  semantics: "shared",
  guarantees: ["deep-chain", "no-retention", "using-a-handle", "storage-only-grows"],
  adopt: (resource) => Counted.adopt(resource),
  get: (handle) => handle.get(),
  copy: (handle) => handle.copy(),
  release: (handle) => handle.release(),
  assign: (target, source) => target.assign(source),
  useCount: (handle) => handle.useCount,
};

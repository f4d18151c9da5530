import type { Implementation, Resource } from "./contract.ts";
import { requireDeletable } from "./deleter.ts";
import { destroy } from "./destroy.ts";
import { releasedError } from "./errors.ts";
import { ownerFields, printsAs } from "./inspect.ts";

/**
 * A shared pointer whose owners form a ring. There is no count: the owner that finds itself alone
 * is the last. Release each handle once.
 * It does not wait for an async dispose; `AsyncShared` does.
 *
 * ```ts
 * import assert from "node:assert/strict";
 *
 * using first = Linked.adopt(new DisposableStack());
 * first.copy().release();
 * assert.equal(first.get().disposed, false);
 * ```
 */
export class Linked<T extends Disposable> implements Disposable {
  #value: T | undefined;
  /** The last owner has none once it is released. */
  #previous: Linked<T> | undefined = this;
  #next: Linked<T> = this;

  static {
    printsAs(this.prototype, "Linked", (owner) => ownerFields(Linked.#isLive(owner), owner));
  }

  private constructor(value: T) {
    this.#value = value;
  }

  /** The first owner of `value`. Throws `TypeError` unless it has a `[Symbol.dispose]`. */
  static adopt<T extends Disposable>(value: T): Linked<T> {
    requireDeletable(value);
    return new Linked(value);
  }

  /** How many owners the value has. Walks the ring, so it takes linear time. */
  get useCount(): number {
    let owners = 1;
    for (let owner = this.#next; owner !== this; owner = owner.#next) owners++;
    return owners;
  }

  /** The value, up to the end of its dispose. Throws {@linkcode ReleasedError} once this owner is released. */
  get(): T {
    const value = this.#value;
    if (value === undefined) throw releasedError("read");
    return value;
  }

  /** One more owner. Throws {@linkcode ReleasedError} if this one is released. */
  copy(): Linked<T> {
    if (!Linked.#isLive(this)) throw releasedError("copy");
    const copy = new Linked(this.#value!);
    copy.#join(this);
    return copy;
  }

  /** Moves to `source`'s ring, and only then disposes the old value, which may own `source`. */
  assign(source: Linked<T>): this {
    if (!Linked.#isLive(source)) throw releasedError("copy");
    if (!Linked.#isLive(this)) throw releasedError("assign to");
    if (source === this) return this;
    const value = this.#value;
    this.#value = source.#value;
    const wasLast = this.#leave();
    this.#join(source);
    if (wasLast) destroy(value);
    return this;
  }

  /** Ends this owner. The last one disposes the value, and throws what that throws. */
  release(): void {
    if (!this.#leave()) return void (this.#value = undefined);
    if (!Linked.#isLive(this)) return;
    this.#previous = undefined;
    destroy(this, Linked.#disposeValue);
  }

  /** Releases at the end of a `using` scope, unless the handle has been released. */
  [Symbol.dispose](): void {
    if (Linked.#isLive(this)) this.release();
  }

  // Static, since a private method would add a field to every handle.
  static #isLive(owner: Linked<Disposable>): boolean {
    return owner.#value !== undefined && owner.#previous !== undefined;
  }

  /** The last owner keeps the value until this has run, so that the dispose can still get it. */
  static #disposeValue(owner: Linked<Disposable>): void {
    try {
      owner.#value![Symbol.dispose]();
    } finally {
      owner.#value = undefined;
    }
  }

  #join(owner: Linked<T>): void {
    const next = owner.#next;
    this.#previous = owner;
    this.#next = next;
    next.#previous = this;
    owner.#next = this;
  }

  /** Returns whether this was the only owner. */
  #leave(): boolean {
    const next = this.#next;
    if (next === this) return true;
    next.#previous = this.#previous;
    this.#previous!.#next = next;
    // A dead handle that kept its links would keep a chain of other dead handles from the collector.
    this.#previous = this.#next = this;
    return false;
  }
}

/** {@linkcode Linked} as the harness sees it. */
export const linkedList: Implementation<Linked<Resource>> = {
  name: "linked-list",
  semantics: "shared",
  guarantees: ["deep-chain", "no-retention", "using-a-handle", "storage-only-grows"],
  adopt: (resource) => Linked.adopt(resource),
  get: (handle) => handle.get(),
  copy: (handle) => handle.copy(),
  release: (handle) => handle.release(),
  assign: (target, source) => target.assign(source),
  useCount: (handle) => handle.useCount,
};

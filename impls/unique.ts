import type { Implementation, Resource } from "./contract.ts";
import { type Deleter, requireDeletable } from "./deleter.ts";
import { releasedError } from "./errors.ts";
import { destroy } from "./destroy.ts";
import { ownerFields, printsAs } from "./inspect.ts";
import { trace, traceSwap, tracing } from "./leaks.ts";

/** `scoped_ptr`: a sole owner that can be neither copied nor moved. */
export interface Scoped<T> extends Disposable {
  /** The value. Throws {@linkcode ReleasedError} once the scope has ended. */
  get(): T;
}

/** Stands for no value, since `undefined` and `0` are values that a deleter may own. */
const EMPTY = Symbol();

/** The prototype of a {@linkcode Scoped}. */
const SCOPED = {} as Scoped<unknown>;
printsAs(SCOPED, "Scoped", (scoped) => {
  try {
    return ownerFields(true, scoped);
  } catch {
    return ownerFields(false, scoped);
  }
});

/**
 * `unique_ptr`: the only owner of a value. It moves and never copies. A handle that was released,
 * moved or surrendered is empty: releasing it does nothing and using it throws. It does not
 * wait for an async deleter; `AsyncShared` does.
 *
 * ```ts
 * import assert from "node:assert/strict";
 *
 * const freed: number[] = [];
 * {
 *   using first = Unique.adopt(0x1000, (address) => void freed.push(address));
 *   using second = first.move();
 *   assert.ok(first.isEmpty);
 *   assert.equal(second.get(), 0x1000);
 * }
 * assert.deepEqual(freed, [0x1000]);
 * ```
 */
export class Unique<T> implements Disposable {
  #value: T | typeof EMPTY;
  // Holds a `Deleter<T>`. The wider type lets a `Unique<Derived>` pass for a `Unique<Base>`.
  #deleter: Deleter<never> | undefined;

  static {
    printsAs(this.prototype, "Unique", (owner) => ownerFields(!owner.isEmpty, owner));
  }

  private constructor(value: T, deleter: Deleter<never> | undefined) {
    this.#value = value;
    this.#deleter = deleter;
  }

  /** The owner of a disposable value. */
  static adopt<T extends Disposable>(value: T, deleter?: Deleter<T>): Unique<T>;
  /** The owner of any value, which `deleter` frees. */
  static adopt<T>(value: T, deleter: Deleter<T>): Unique<T>;
  static adopt<T>(value: T, deleter?: Deleter<T>): Unique<T> {
    requireDeletable(value, deleter);
    const owner = new Unique(value, deleter);
    if (tracing.on) trace(owner, Unique.adopt);
    return owner;
  }

  /** Whether the handle owns nothing. */
  get isEmpty(): boolean {
    return this.#value === EMPTY;
  }

  /** The deleter that was given at adoption, if any. It stays after `surrender`, and goes with a move or a release. */
  get deleter(): Deleter<never> | undefined {
    return this.#deleter;
  }

  /** The value. Throws {@linkcode ReleasedError} if the handle is empty. */
  get(): T {
    return this.#require("read");
  }

  /** A new owner; this one is empty afterwards. Throws {@linkcode ReleasedError} if it is empty. */
  move(): Unique<T> {
    const moved = new Unique(this.#require("move"), this.deleter);
    this.#value = EMPTY;
    this.#deleter = undefined;
    if (tracing.on) trace(moved, this.move);
    return moved;
  }

  /** Moves the value into an owner that cannot pass it on. */
  scoped(): Scoped<T> {
    const owner = this.move();
    if (tracing.on) trace(owner, this.scoped);
    const scoped = { get: () => owner.get(), [Symbol.dispose]: () => owner.release() };
    return Object.setPrototypeOf(scoped, SCOPED);
  }

  /** Gives the value up undisposed; freeing it is now the caller's job. Throws if empty. */
  surrender(): T {
    const value = this.#require("surrender");
    this.#value = EMPTY;
    return value;
  }

  /** Exchanges values and deleters with `other`. Either may be empty. */
  swap(other: Unique<T>): void {
    const value: T | typeof EMPTY = this.#value;
    this.#value = other.#value;
    other.#value = value;
    [this.#deleter, other.#deleter] = [other.#deleter, this.#deleter];
    if (tracing.on) traceSwap(this, other);
  }

  /**
   * Moves `source`'s value in, if one is given, and then frees the old value. Throws, and changes
   * nothing, unless `source` is a `Unique` with a value.
   */
  reset(source?: Unique<T>): void {
    if (source === undefined) return this.release();
    if (!(source instanceof Unique)) {
      throw new TypeError("Cannot reset the handle: the source is not a Unique");
    }
    const other = source.move();
    this.swap(other);
    if (tracing.on) trace(this, this.reset);
    other.release();
  }

  /** Frees the value, and throws what that throws. The handle is empty either way. */
  release(): void {
    const value = this.#value;
    if (value === EMPTY) return;
    const deleter = this.#deleter as Deleter<T> | undefined;
    this.#value = EMPTY;
    this.#deleter = undefined;
    destroy(value, deleter);
  }

  /** Releases at the end of a `using` scope. */
  [Symbol.dispose](): void {
    this.release();
  }

  #require(action: string): T {
    const value = this.#value;
    if (value === EMPTY) {
      throw releasedError(action, "it was released or moved");
    }
    return value;
  }
}

/** {@linkcode Unique} as the harness sees it. */
export const unique: Implementation<Unique<Resource>> = {
  name: "unique",
  semantics: "unique",
  guarantees: [
    "double-release",
    "use-after-release",
    "deep-chain",
    "no-retention",
    "using-a-handle",
    "storage-only-grows",
  ],
  adopt: (resource) => Unique.adopt(resource),
  adoptWith: (resource, deleter) => Unique.adopt(resource, deleter),
  get: (handle) => handle.get(),
  move: (handle) => handle.move(),
  surrender: (handle) => handle.surrender(),
  release: (handle) => handle.release(),
};

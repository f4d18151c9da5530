import type { Implementation, Resource } from "./contract.ts";
import { requireDeletable } from "./deleter.ts";
import { destroy } from "./destroy.ts";
import { releasedError } from "./errors.ts";
import { ownerFields, printsAs } from "./inspect.ts";

const NONE = -1;

/** The counts of every `Pooled` value. A free cell holds the index of the next free one. */
const pool = { cells: new Int32Array(1024), used: 0, free: NONE };

function takeCell(): number {
  let cell = pool.free;
  if (cell !== NONE) {
    pool.free = pool.cells[cell]!;
  } else {
    cell = pool.used;
    if (cell === pool.cells.length) {
      const cells = new Int32Array(cell * 2);
      cells.set(pool.cells);
      pool.cells = cells;
    }
    pool.used++;
  }
  pool.cells[cell] = 1;
  return cell;
}

/** Takes one off a count. Returns whether that was the last, and the cell is free again. */
function drop(cell: number): boolean {
  const cells = pool.cells;
  if (--cells[cell]! !== 0) return false;
  cells[cell] = pool.free;
  pool.free = cell;
  return true;
}

/**
 * Boost's "special counted" pointer: the counts come from a free list, which grows and never
 * shrinks. It does not catch a second `release`, and all values share the list, so one
 * can corrupt the count of an unrelated value.
 * It does not wait for an async dispose; `AsyncShared` does.
 *
 * ```ts
 * import assert from "node:assert/strict";
 *
 * using first = Pooled.adopt(new DisposableStack());
 * using second = first.copy();
 * assert.equal(second.get(), first.get());
 * ```
 */
export class Pooled<T extends Disposable> implements Disposable {
  #value: T | undefined;
  // Starts as a number, so that V8 stores the field as a small integer and checks nothing on a load.
  // The last owner inverts it when it is released.
  #cell = 0;

  static {
    printsAs(this.prototype, "Pooled", (owner) => ownerFields(Pooled.#isLive(owner), owner));
  }

  private constructor(value: T, cell: number) {
    this.#value = value;
    this.#cell = cell;
  }

  /** The first owner of `value`. Throws `TypeError` unless it has a `[Symbol.dispose]`. */
  static adopt<T extends Disposable>(value: T): Pooled<T> {
    requireDeletable(value);
    return new Pooled(value, takeCell());
  }

  /** How many owners the value has. */
  get useCount(): number {
    return pool.cells[this.#cell < 0 ? ~this.#cell : this.#cell]!;
  }

  /** The value, up to the end of its dispose. Throws {@linkcode ReleasedError} once this owner is released. */
  get(): T {
    const value = this.#value;
    if (value === undefined) throw releasedError("read");
    return value;
  }

  /** One more owner. Throws {@linkcode ReleasedError} if this one is released. */
  copy(): Pooled<T> {
    if (!Pooled.#isLive(this)) throw releasedError("copy");
    pool.cells[this.#cell]!++;
    return new Pooled(this.#value!, this.#cell);
  }

  /** Joins `source`'s owners, then leaves the old ones: the old value may be what owns `source`. */
  assign(source: Pooled<T>): this {
    if (!Pooled.#isLive(source)) throw releasedError("copy");
    if (!Pooled.#isLive(this)) throw releasedError("assign to");
    const value = this.#value;
    const cell = this.#cell;
    this.#value = source.#value;
    this.#cell = source.#cell;
    pool.cells[this.#cell]!++;
    if (drop(cell)) destroy(value);
    return this;
  }

  /** Ends this owner. The last one disposes the value, and throws what that throws. */
  release(): void {
    if (!drop(this.#cell)) return void (this.#value = undefined);
    this.#cell = ~this.#cell;
    destroy(this, Pooled.#disposeValue);
  }

  /** Releases at the end of a `using` scope, unless the handle has been released. */
  [Symbol.dispose](): void {
    if (Pooled.#isLive(this)) this.release();
  }

  // Static, since a private method would add a field to every handle.
  static #isLive(owner: Pooled<Disposable>): boolean {
    return owner.#value !== undefined && owner.#cell >= 0;
  }

  /** The last owner keeps the value until this has run, so that the dispose can still get it. */
  static #disposeValue(owner: Pooled<Disposable>): void {
    try {
      owner.#value![Symbol.dispose]();
    } finally {
      owner.#value = undefined;
    }
  }
}

/** {@linkcode Pooled} as the harness sees it. */
export const pooledRefcount: Implementation<Pooled<Resource>> = {
  name: "pooled-refcount",
  semantics: "shared",
  guarantees: ["deep-chain", "no-retention", "using-a-handle", "storage-only-grows"],
  adopt: (resource) => Pooled.adopt(resource),
  get: (handle) => handle.get(),
  copy: (handle) => handle.copy(),
  release: (handle) => handle.release(),
  assign: (target, source) => target.assign(source),
  useCount: (handle) => handle.useCount,
};

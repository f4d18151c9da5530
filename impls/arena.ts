import type { Implementation, Resource } from "./contract.ts";
import { type Deleter, type OptionsFor, undeletable } from "./deleter.ts";
import { destroy } from "./destroy.ts";
import { CapacityError, orExpired } from "./errors.ts";
import { printsAs } from "./inspect.ts";
import {
  type ArenaOptions,
  couldBeHandle,
  resolveOptions,
  scopeOf,
  staleError,
  viewOf,
} from "./number_handles.ts";
import { Region } from "./region.ts";
import { Slots } from "./slots.ts";

/** One share of a value in an {@linkcode Arena}. It means something only to the arena that made it. */
export type ArenaHandle<T> = number & { readonly "~arena": T };

/** Observes a value in an {@linkcode Arena}. It needs no release. */
export type ArenaWeak<T> = number & { readonly "~arenaWeak": T };

/** Makes all of `handles` stale first, then frees their values, the last first. */
export let evict: <T>(arena: Arena<T>, handles: readonly number[]) => void;

/**
 * Counted slots with number handles. A stale handle throws, and never reaches a new occupant.
 * Copies of a handle are the same number, so the arena cannot see one share being released twice;
 * `HandleTable` can. It does not wait for an async deleter; `AsyncShared` does.
 *
 * ```ts
 * import assert from "node:assert/strict";
 *
 * const freed: number[] = [];
 * const arena = new Arena<number>({ deleter: (address) => void freed.push(address) });
 * const old = arena.adopt(0x1000);
 * arena.release(old);
 * arena.adopt(0x2000);
 * assert.throws(() => arena.get(old), { name: "ReleasedError" });
 * assert.deepEqual(freed, [0x1000]);
 * ```
 */
export class Arena<T = Disposable> {
  /** Each slot's word is its count. */
  readonly #slots = new Slots<T>();
  readonly #limit: number;
  // The wider type lets an arena of a subclass pass for one of its base.
  readonly #deleter: Deleter<never> | undefined;

  static {
    evict = (arena, handles) => arena.#evict(handles);
    printsAs(this.prototype, "Arena", ({ size }) => ({ size }));
  }

  /** An empty arena. Throws `RangeError` for a limit that it cannot keep. */
  constructor(...[options = {}]: OptionsFor<T, ArenaOptions<T>>) {
    const { deleter, limit, maxHandle } = resolveOptions(options, "arena");
    this.#slots.start(limit, maxHandle);
    this.#limit = limit;
    this.#deleter = deleter;
  }

  /** How many values are live. */
  get size(): number {
    return this.#slots.used;
  }

  /**
   * The first owner of `value`. Throws `TypeError` if it could not be freed, and
   * {@linkcode CapacityError} when full; either changes nothing.
   */
  adopt(value: T): ArenaHandle<T> {
    if (
      this.#deleter === undefined && typeof (value as Disposable)?.[Symbol.dispose] !== "function"
    ) throw undeletable(value);
    const slots = this.#slots;
    if (slots.free === 0 || slots.room === 0) this.#makeRoom();
    slots.values[slots.free & slots.mask] = value;
    return slots.take(1) as ArenaHandle<T>;
  }

  /** Whether the handle's value is still here. */
  has(handle: ArenaHandle<T> | ArenaWeak<T>): boolean {
    return this.#slots.find(handle) >= 0;
  }

  /** The value. Throws {@linkcode ReleasedError} for a stale handle, or for what is no handle. */
  get(handle: ArenaHandle<T>): T {
    return this.#slots.values[this.#slot(handle, "read")]!;
  }

  /** How many owners the value has. Throws {@linkcode ReleasedError} for a stale handle. */
  useCount(handle: ArenaHandle<T>): number {
    return this.#slots.cells[2 * this.#slot(handle, "count") + 1]!;
  }

  /** One more owner. Throws {@linkcode ReleasedError} for a stale handle. */
  copy(handle: ArenaHandle<T>): ArenaHandle<T> {
    if (typeof handle !== "number") throw staleError("copy", handle);
    const slots = this.#slots;
    const at = 2 * (handle & slots.mask);
    if (slots.cells[at] !== handle) throw staleError("copy", handle);
    const count = slots.cells[at + 1]!;
    if (count === 0x7fffffff) slots.widen();
    slots.cells[at + 1] = count + 1;
    return handle;
  }

  /**
   * Ends one owner. The last one frees the value, and throws what that throws. A stale handle
   * throws {@linkcode ReleasedError}, except while a region is being disposed.
   */
  release(handle: ArenaHandle<T>): void {
    if (typeof handle !== "number") return this.#refuse(handle);
    const { cells, mask } = this.#slots;
    const slot = handle & mask;
    if (cells[2 * slot] !== handle) return this.#refuse(handle);
    const count = cells[2 * slot + 1]!;
    if (count === 1) destroy(this.#slots.remove(slot, handle), this.#deleter as Deleter<T>);
    else cells[2 * slot + 1] = count - 1;
  }

  /** Hands `handle` to a `using` scope, which releases it once. */
  scoped(handle: ArenaHandle<T>): Disposable & { readonly value: T } {
    return scopeOf(this, handle);
  }

  /** An observer of the value. Throws {@linkcode ReleasedError} for a stale handle. */
  weak(handle: ArenaHandle<T>): ArenaWeak<T> {
    this.#slot(handle, "observe");
    return handle as number as ArenaWeak<T>;
  }

  /** A new owner, or `undefined` once the value has gone. */
  lock(weak: ArenaWeak<T>): ArenaHandle<T> | undefined {
    return this.has(weak) ? this.copy(weak as number as ArenaHandle<T>) : undefined;
  }

  /** A new owner. Throws {@linkcode ExpiredError} once the value has gone. */
  lockOrThrow(weak: ArenaWeak<T>): ArenaHandle<T> {
    return orExpired(this.lock(weak));
  }

  /** A new, empty region of this arena. */
  region(): Region<T, ArenaHandle<T>> {
    return new Region({
      adopt: (value) => this.adopt(value),
      has: (handle) => this.has(handle),
      evict: (handles) => this.#evict(handles),
    });
  }

  #slot(handle: number, action: string): number {
    const slot = this.#slots.find(handle);
    if (slot < 0) throw staleError(action, handle);
    return slot;
  }

  #refuse(handle: number): void {
    if (this.#slots.evicting === 0 || !couldBeHandle(handle)) throw staleError("release", handle);
  }

  #evict(handles: readonly number[]): void {
    this.#slots.evict(handles, this.#deleter as Deleter<T>);
  }

  #makeRoom(): void {
    if (this.#slots.room === 0) {
      throw new CapacityError(
        `Cannot adopt the value: the arena holds its limit of ${this.#limit}`,
      );
    }
    this.#slots.grow("Cannot adopt the value: the arena");
  }
}

const slots = /* @__PURE__ */ new Arena<Resource>();

/** One {@linkcode Arena} as the harness sees it. */
export const arena: Implementation<ArenaHandle<Resource>, ArenaWeak<Resource>> = {
  name: "arena",
  adopt: (resource) => slots.adopt(resource),
  get: (handle) => slots.get(handle),
  copy: (handle) => slots.copy(handle),
  release: (handle) => slots.release(handle),
  ...viewOf(slots),
};

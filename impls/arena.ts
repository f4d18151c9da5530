import type { Implementation, Resource } from "./contract.ts";
import { CapacityError, ExpiredError, ReleasedError, throwAll } from "./errors.ts";
import { Region } from "./region.ts";

/** One share of a value in an {@linkcode Arena}. It means something only to the arena that made it. */
export type ArenaHandle<T> = number & { readonly "~arena": T };

/** Observes a value in an {@linkcode Arena}. It needs no release. */
export type ArenaWeak<T> = number & { readonly "~arenaWeak": T };

/** Limits of an {@linkcode Arena}. */
export interface ArenaOptions {
  /** The most values that may be live at once. The default and the maximum are 16,777,216. */
  limit?: number;
  /** The largest number to use as a handle. The default and the maximum are 2^53 - 1. */
  maxHandle?: number;
}

const MAX_SLOTS = 2 ** 24;
const MAX_INT32 = 2 ** 31 - 1;
const NONE = -1;

function requireWithin(name: string, value: number, max: number): number {
  if (Number.isInteger(value) && value >= 1 && value <= max) return value;
  throw new RangeError(`Cannot make the arena: ${name} must be an integer from 1 to ${max}`);
}

/**
 * Counted slots with number handles. A stale handle throws, and never reaches a new occupant.
 *
 * A handle is `generation * capacity + slot`. The split moves as the arena doubles, so handles stay
 * small integers, which V8 does not allocate, for as long as they can. No number is issued twice:
 * a slot whose next handle would pass `maxHandle` is retired, and another takes its place.
 *
 * Copies of a handle are the same number, so the arena cannot see one share being released twice.
 *
 * ```ts
 * import assert from "node:assert/strict";
 *
 * const arena = new Arena<DisposableStack>();
 * const old = arena.adopt(new DisposableStack());
 * arena.release(old);
 * arena.adopt(new DisposableStack());
 * assert.throws(() => arena.get(old), { name: "ReleasedError" });
 * ```
 */
export class Arena<T extends Disposable> {
  /**
   * Two cells a slot. Occupied: the handle, and the count. Free: minus the slot's next handle, and
   * the next free slot. Integers are faster, and serve until a handle or a count outgrows them.
   */
  #cells: Int32Array | Float64Array = Int32Array.of(-1, NONE);
  /** The largest handle that may be issued and that fits in a cell. */
  #ceiling = 0;
  #values: (T | undefined)[] = [undefined];
  #mask = 0;
  #free = 0;
  #size = 0;
  #limit = 0;
  readonly #maxHandle: number;
  /** How many regions are being disposed. Their members may still release handles to each other. */
  #closing = 0;

  /** An empty arena. Throws `RangeError` for a limit that it cannot keep. */
  constructor({ limit = MAX_SLOTS, maxHandle = Number.MAX_SAFE_INTEGER }: ArenaOptions = {}) {
    this.#limit = requireWithin("limit", limit, MAX_SLOTS);
    this.#maxHandle = requireWithin("maxHandle", maxHandle, Number.MAX_SAFE_INTEGER);
    this.#ceiling = Math.min(this.#maxHandle, MAX_INT32);
  }

  /** How many values are live. */
  get size(): number {
    return this.#size;
  }

  /** The first owner of `value`. When full, throws {@linkcode CapacityError} and changes nothing. */
  adopt(value: T): ArenaHandle<T> {
    if (this.#free === NONE || this.#size === this.#limit) this.#makeRoom();
    const slot = this.#free;
    const cells = this.#cells;
    // Not `-x`, for which V8 would allow for minus zero and leave integer arithmetic.
    const handle = 0 - cells[2 * slot]!;
    this.#free = cells[2 * slot + 1]! | 0;
    cells[2 * slot] = handle;
    cells[2 * slot + 1] = 1;
    this.#values[slot] = value;
    this.#size++;
    return handle as ArenaHandle<T>;
  }

  /** Whether the handle's value is still here. */
  has(handle: ArenaHandle<T> | ArenaWeak<T>): boolean {
    return this.#cells[2 * (handle & this.#mask)] === handle;
  }

  /** The value. Throws {@linkcode ReleasedError} for a stale handle. */
  get(handle: ArenaHandle<T>): T {
    return this.#values[this.#slot(handle, "read")]!;
  }

  /** How many owners the value has. Throws {@linkcode ReleasedError} for a stale handle. */
  useCount(handle: ArenaHandle<T>): number {
    return this.#cells[2 * this.#slot(handle, "count") + 1]!;
  }

  /** One more owner. Throws {@linkcode ReleasedError} for a stale handle. */
  copy(handle: ArenaHandle<T>): ArenaHandle<T> {
    const at = 2 * this.#slot(handle, "copy") + 1;
    const count = this.#cells[at]!;
    if (count === MAX_INT32) this.#widen();
    this.#cells[at] = count + 1;
    return handle;
  }

  /**
   * Ends one owner. The last one disposes the value, and throws what that throws. A stale handle
   * throws {@linkcode ReleasedError}, except while a region is being disposed.
   */
  release(handle: ArenaHandle<T>): void {
    const slot = handle & this.#mask;
    const cells = this.#cells;
    if (cells[2 * slot] !== handle) {
      if (this.#closing > 0) return;
      throw staleError("release");
    }
    const count = cells[2 * slot + 1]!;
    if (count === 1) this.#vacate(slot, handle)[Symbol.dispose]();
    else cells[2 * slot + 1] = count - 1;
  }

  /** Hands `handle` to a `using` scope, which releases it. */
  scoped(handle: ArenaHandle<T>): Disposable & { readonly value: T } {
    return { value: this.get(handle), [Symbol.dispose]: () => this.release(handle) };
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
    const owner = this.lock(weak);
    if (owner === undefined) throw new ExpiredError("Cannot lock the weak handle: it has expired");
    return owner;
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
    const slot = handle & this.#mask;
    if (this.#cells[2 * slot] !== handle) throw staleError(action);
    return slot;
  }

  /** Frees the slot before its value is disposed, because a dispose may call back. */
  #vacate(slot: number, handle: number): T {
    const value = this.#values[slot]!;
    this.#values[slot] = undefined;
    this.#size--;
    this.#offer(slot, handle + (this.#mask + 1));
    return value;
  }

  #offer(slot: number, nextHandle: number): void {
    if (nextHandle > this.#ceiling) return this.#offerLarge(slot, nextHandle);
    const cells = this.#cells;
    cells[2 * slot] = 0 - nextHandle;
    cells[2 * slot + 1] = this.#free;
    this.#free = slot;
  }

  /** A slot whose next handle is past the maximum is retired: it is free, but on no list. */
  #offerLarge(slot: number, nextHandle: number): void {
    this.#widen();
    if (nextHandle > this.#maxHandle) this.#cells[2 * slot] = -nextHandle;
    else this.#offer(slot, nextHandle);
  }

  #widen(): void {
    if (this.#cells instanceof Int32Array) this.#cells = Float64Array.from(this.#cells);
    this.#ceiling = this.#maxHandle;
  }

  /** Makes all of `handles` stale first, then disposes their values, newest first. */
  #evict(handles: readonly ArenaHandle<T>[]): void {
    const values = new Array<T>(handles.length);
    let left = 0;
    for (const handle of handles) {
      if (this.has(handle)) values[left++] = this.#vacate(handle & this.#mask, handle);
    }
    const errors: unknown[] = [];
    this.#closing++;
    while (left > 0) {
      try {
        values[--left]![Symbol.dispose]();
      } catch (error) {
        errors.push(error);
      }
    }
    this.#closing--;
    throwAll(errors);
  }

  #makeRoom(): void {
    if (this.#size === this.#limit) {
      throw new CapacityError(
        `Cannot adopt the value: the arena holds its limit of ${this.#limit}`,
      );
    }
    const capacity = this.#mask + 1;
    // With no slot free, only an occupied one can yield a new number when it splits in two.
    const splits = (slot: number): boolean => {
      const handle = this.#cells[2 * slot]!;
      return handle > 0 && handle + capacity <= this.#maxHandle;
    };
    if (capacity === MAX_SLOTS || !this.#values.some((_, slot) => splits(slot))) {
      throw new CapacityError("Cannot adopt the value: the arena has used up its handle numbers");
    }
    this.#double();
  }

  /** Splits each slot in two: one keeps its number, the other starts at the number after it. */
  #double(): void {
    const capacity = this.#mask + 1;
    const cells = this.#cells;
    const values = this.#values;
    this.#cells = new (cells instanceof Int32Array ? Int32Array : Float64Array)(4 * capacity);
    this.#values = new Array<T | undefined>(2 * capacity).fill(undefined);
    this.#mask = 2 * capacity - 1;
    for (let old = capacity - 1; old >= 0; old--) {
      const number = Math.abs(cells[2 * old]!);
      // A retired slot's number may be past 2^53 and inexact, so the twin is found by position.
      const slot = old | (number & capacity);
      this.#cells[2 * slot] = cells[2 * old]!;
      this.#cells[2 * slot + 1] = cells[2 * old + 1]!;
      this.#values[slot] = values[old];
      this.#offer(slot ^ capacity, number + capacity);
    }
  }
}

function staleError(action: string): ReleasedError {
  return new ReleasedError(`Cannot ${action} the handle: its value was released`);
}

const slots = new Arena<Resource>();

/** One {@linkcode Arena} as the harness sees it. */
export const arena: Implementation<ArenaHandle<Resource>, ArenaWeak<Resource>> = {
  name: "arena",
  semantics: "shared",
  guarantees: ["use-after-release"],
  adopt: (resource) => slots.adopt(resource),
  get: (handle) => slots.get(handle),
  copy: (handle) => slots.copy(handle),
  release: (handle) => slots.release(handle),
  useCount: (handle) => slots.useCount(handle),
  assign(target, source) {
    const next = slots.copy(source);
    slots.release(target);
    return next;
  },
  weak: {
    create: (handle) => slots.weak(handle),
    lock: (weak) => slots.lock(weak),
    lockOrThrow: (weak) => slots.lockOrThrow(weak),
    release() {},
  },
  openRegion: () => slots.region(),
};

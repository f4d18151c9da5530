import type { Implementation, Resource } from "./contract.ts";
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
import { type Deleter, type OptionsFor, undeletable } from "./deleter.ts";
import { destroy } from "./destroy.ts";

/** One owner of a value in a {@linkcode HandleTable}. It means something only to that table. */
export type TableHandle<T> = number & { readonly "~table": T };

/** Observes a value in a {@linkcode HandleTable}. It needs no release. */
export type TableWeak<T> = number & { readonly "~tableWeak": T };

// A value stays in the slot of its first owner, whose word is the count times `OWNER`, plus these
// flags. The word of any further owner is minus the first owner's number.
const OWNER = 4;
/** The first owner has been released, and its slot is kept for the others. */
const FIRST_RELEASED = 2;
/** The value has a weak handle. */
const OBSERVED = 1;

/**
 * An `Arena` in which each owner has a number of its own, so that a second release is
 * caught with no object for each owner. No number is issued twice. It holds up to 16,777,216 live
 * handles. It does not wait for an async deleter; `AsyncShared` does.
 *
 * ```ts
 * import assert from "node:assert/strict";
 *
 * const table = new HandleTable<number>({ deleter: (address) => console.log("free", address) });
 * const first = table.adopt(0x1000);
 * const second = table.copy(first);
 * table.release(first);
 * assert.throws(() => table.release(first), { name: "ReleasedError" });
 * assert.equal(table.get(second), 0x1000);
 * ```
 */
export class HandleTable<T = Disposable> {
  readonly #slots = new Slots<T>();
  /** How many slots are those of further owners. */
  #further = 0;
  /** How many of those owners have lost their value to a region. They keep their slots until those are needed. */
  #orphans = 0;
  readonly #firstOfWeak = new Map<number, number>();
  readonly #weakOfFirst = new Map<number, number>();
  readonly #deleter: Deleter<never> | undefined;
  readonly #limit: number;

  static {
    printsAs(this.prototype, "HandleTable", ({ size }) => ({ size }));
  }

  /** An empty table. Throws `RangeError` for a limit that it cannot keep. */
  constructor(...[options = {}]: OptionsFor<T, ArenaOptions<T>>) {
    const { deleter, limit, maxHandle } = resolveOptions(options, "table");
    this.#deleter = deleter;
    this.#limit = limit;
    this.#slots.start(limit, maxHandle);
  }

  /** How many values are live. */
  get size(): number {
    return this.#slots.used - this.#further;
  }

  /**
   * The first owner of `value`. Throws `TypeError` if it could not be freed, and
   * {@linkcode CapacityError} when full; either changes nothing.
   */
  adopt(value: T): TableHandle<T> {
    if (
      this.#deleter === undefined && typeof (value as Disposable)?.[Symbol.dispose] !== "function"
    ) throw undeletable(value);
    const slots = this.#slots;
    if (slots.free === 0 || slots.room === 0) this.#makeRoom("adopt the value");
    slots.values[slots.free & slots.mask] = value;
    return slots.take(OWNER) as TableHandle<T>;
  }

  /** Whether an owner is live, or a weak handle's value is still here. */
  has(handle: TableHandle<T> | TableWeak<T>): boolean {
    return this.#firstOf(handle) > 0 || this.#firstOfWeak.has(handle);
  }

  /** The value. Throws {@linkcode ReleasedError} for a released handle, or for what is no handle. */
  get(handle: TableHandle<T>): T {
    return this.#slots.values[this.#require(handle, "read") & this.#slots.mask]!;
  }

  /** How many owners the value has. Throws {@linkcode ReleasedError} for a released handle. */
  useCount(handle: TableHandle<T>): number {
    return this.#slots.cells[this.#wordOf(this.#require(handle, "count"))]! >> 2;
  }

  /** One more owner, with a new number. Throws {@linkcode ReleasedError} or {@linkcode CapacityError}. */
  copy(handle: TableHandle<T>): TableHandle<T> {
    return this.#join(this.#require(handle, "copy"));
  }

  /**
   * Ends this owner. The last one frees the value, and throws what that throws. A released handle
   * throws {@linkcode ReleasedError}, except while a region is being disposed.
   */
  release(handle: TableHandle<T>): void {
    if (typeof handle !== "number") return this.#refuse(handle);
    const { cells, mask } = this.#slots;
    const slot = handle & mask;
    if (cells[2 * slot] !== handle) return this.#refuse(handle);
    const word = cells[2 * slot + 1]!;
    if (word === OWNER) destroy(this.#slots.remove(slot, handle), this.#deleter as Deleter<T>);
    else if (word < 0) this.#releaseFurther(slot, handle, 0 - word);
    else this.#releaseFirst(handle, word);
  }

  /** Hands `handle` to a `using` scope, which releases it once. */
  scoped(handle: TableHandle<T>): Disposable & { readonly value: T } {
    return scopeOf(this, handle);
  }

  /**
   * An observer of the value. It takes a number that no owner will have, and does not count against
   * the limit. Throws {@linkcode ReleasedError} for a released handle.
   */
  weak(handle: TableHandle<T>): TableWeak<T> {
    const [slots, first] = [this.#slots, this.#require(handle, "observe")];
    if (!this.#weakOfFirst.has(first)) {
      if (slots.free === 0) this.#findFreeSlot("observe the value");
      const weak = slots.take(0);
      slots.vacate(weak & slots.mask, weak);
      slots.cells[this.#wordOf(first)]! |= OBSERVED;
      this.#firstOfWeak.set(weak, first);
      this.#weakOfFirst.set(first, weak);
    }
    return this.#weakOfFirst.get(first) as TableWeak<T>;
  }

  /** A new owner, or `undefined` once the value has gone. */
  lock(weak: TableWeak<T>): TableHandle<T> | undefined {
    const first = this.#firstOfWeak.get(weak);
    return first === undefined ? undefined : this.#join(first);
  }

  /** A new owner. Throws {@linkcode ExpiredError} once the value has gone. */
  lockOrThrow(weak: TableWeak<T>): TableHandle<T> {
    return orExpired(this.lock(weak));
  }

  /** A new, empty region of this table. */
  region(): Region<T, TableHandle<T>> {
    return new Region({
      adopt: (value) => this.adopt(value),
      has: (first) => this.#slots.find(first) >= 0,
      evict: (members) => this.#evict(members),
    });
  }

  /** The index of the cell with the word of a number that is in use. */
  #wordOf(number: number): number {
    return 2 * (number & this.#slots.mask) + 1;
  }

  /** For a live owner, the number of its value's first owner. For anything else, 0. */
  #firstOf(handle: number): number {
    if (typeof handle !== "number") return 0;
    const { cells, mask } = this.#slots;
    const at = 2 * (handle & mask);
    if (cells[at] !== handle) return 0;
    const word = cells[at + 1]!;
    if (word > 0) return word & FIRST_RELEASED ? 0 : handle;
    // Not `-word`, for which V8 would allow for minus zero and leave integer arithmetic.
    const first = 0 - word;
    return cells[2 * (first & mask)] === first ? first : 0;
  }

  #require(handle: number, action: string): number {
    const first = this.#firstOf(handle);
    if (first === 0) throw this.#staleError(action, handle);
    return first;
  }

  #staleError(action: string, handle: number): Error {
    const isWeak = this.#firstOfWeak.has(handle);
    return staleError(
      action,
      handle,
      isWeak ? `${handle} is not a handle that owns; lock it first` : "it was released",
    );
  }

  #refuse(handle: number): void {
    if (this.#slots.evicting === 0 || !couldBeHandle(handle) || this.#firstOfWeak.has(handle)) {
      throw this.#staleError("release", handle);
    }
  }

  #join(first: number): TableHandle<T> {
    const slots = this.#slots;
    if (slots.free === 0 || slots.room === 0) this.#makeRoom("add an owner");
    slots.cells[2 * (first & slots.mask) + 1]! += OWNER;
    this.#further++;
    return slots.take(0 - first) as TableHandle<T>;
  }

  #releaseFirst(first: number, word: number): void {
    if (word & FIRST_RELEASED) return this.#refuse(first);
    if (word < 2 * OWNER) return this.#free(first);
    this.#slots.cells[this.#wordOf(first)] = word - OWNER + FIRST_RELEASED;
    // The limit is on handles, and this slot is no longer one.
    this.#slots.addToLimit(1);
  }

  #releaseFurther(slot: number, handle: number, first: number): void {
    const slots = this.#slots;
    const at = 2 * (first & slots.mask);
    if (slots.cells[at] !== first) return this.#refuse(handle);
    slots.vacate(slot, handle);
    this.#further--;
    const word = slots.cells[at + 1]!;
    if (word >= 2 * OWNER) slots.cells[at + 1] = word - OWNER;
    else this.#free(first);
  }

  #free(first: number): void {
    const slots = this.#slots;
    this.#undoFlags(first, slots.cells[this.#wordOf(first)]!);
    destroy(slots.remove(first & slots.mask, first), this.#deleter as Deleter<T>);
  }

  /** Takes back what the flags of a value stand for, just before it goes. */
  #undoFlags(first: number, word: number): void {
    if (word & FIRST_RELEASED) this.#slots.addToLimit(-1);
    if (word & OBSERVED) {
      this.#firstOfWeak.delete(this.#weakOfFirst.get(first)!);
      this.#weakOfFirst.delete(first);
    }
  }

  #makeRoom(action: string): void {
    const slots = this.#slots;
    if (slots.room === 0 && this.#orphans > 0) this.#sweep();
    if (slots.room === 0) {
      throw new CapacityError(
        `Cannot ${action}: the table holds its limit of ${this.#limit} handles`,
      );
    }
    if (slots.free === 0) this.#findFreeSlot(action);
  }

  #findFreeSlot(action: string): void {
    const slots = this.#slots;
    // A sweep visits every slot, so it has to be worth that, or be the only way.
    if (this.#orphans > 0 && (4 * this.#orphans >= slots.capacity || !slots.canGrow)) this.#sweep();
    if (slots.free === 0) slots.grow(`Cannot ${action}: the table`);
  }

  /** Frees the slots of the orphans. */
  #sweep(): void {
    const slots = this.#slots;
    for (let slot = 0; slot < slots.capacity; slot++) {
      const [handle, word] = [slots.cells[2 * slot]!, slots.cells[2 * slot + 1]!];
      if (handle > 0 && word < 0 && slots.find(-word) < 0) slots.vacate(slot, handle);
    }
    this.#further -= this.#orphans;
    this.#orphans = 0;
  }

  #evict(members: readonly number[]): void {
    const slots = this.#slots;
    for (const first of members) {
      const slot = slots.find(first);
      if (slot < 0) continue;
      const word = slots.cells[2 * slot + 1]!;
      this.#orphans += (word >> 2) - (word & FIRST_RELEASED ? 0 : 1);
      this.#undoFlags(first, word);
    }
    slots.evict(members, this.#deleter as Deleter<T>);
  }
}

const table = /* @__PURE__ */ new HandleTable<Resource>();

/** One {@linkcode HandleTable} as the harness sees it. */
export const handleTable: Implementation<TableHandle<Resource>, TableWeak<Resource>> = {
  name: "handle-table",
  adopt: (resource) => table.adopt(resource),
  get: (handle) => table.get(handle),
  copy: (handle) => table.copy(handle),
  release: (handle) => table.release(handle),
  ...viewOf(table, "double-release"),
};

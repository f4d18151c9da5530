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
import { type Deleter, undeletable } from "./deleter.ts";
import { destroy, destroyAll } from "./destroy.ts";

/** One owner of a value in a {@linkcode HandleTable}. It means something only to that table. */
export type TableHandle<T> = number & { readonly "~table": T };

/** Observes a value in a {@linkcode HandleTable}. It needs no release. */
export type TableWeak<T> = number & { readonly "~tableWeak": T };

/** An entry's state is twice its count, plus one if it has a weak handle. */
const OWNER = 2;
const OBSERVED = 1;
/** The state of an entry whose region has closed, while its owners still hold their slots. */
const EVICTED = 0;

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
  /** Each owner's word is the index of its entry. There is room for as many entries as owners. */
  readonly #owners = new Slots();
  #values: (T | undefined)[] = [undefined];
  /** For a free entry, this is the index of the next free one. */
  #states = Int32Array.of(1);
  #freeEntry = 0;
  #size = 0;
  /** Weak handles count down from -2, so that none is an owner's number, or -1. */
  #lastWeak = -1;
  readonly #entryOfWeak = new Map<number, number>();
  readonly #weakOfEntry = new Map<number, number>();
  readonly #deleter: Deleter<never> | undefined;
  /** How many more owners there may be. */
  #room = 0;
  readonly #limit: number;
  /** Owners whose region has closed. They keep their slots until those are needed. */
  #orphans = 0;
  #closing = 0;

  static {
    printsAs(this.prototype, "HandleTable", ({ size }) => ({ size }));
  }

  /** An empty table. Throws `RangeError` for a limit that it cannot keep. */
  constructor(options: ArenaOptions<T> = {}) {
    const { deleter, limit, maxHandle } = resolveOptions(options, "table");
    this.#deleter = deleter;
    this.#owners.limitTo(maxHandle);
    this.#room = this.#limit = limit;
  }

  /** How many values are live. */
  get size(): number {
    return this.#size;
  }

  /**
   * The first owner of `value`. Throws `TypeError` if it could not be freed, and
   * {@linkcode CapacityError} when full; either changes nothing.
   */
  adopt(value: T): TableHandle<T> {
    if (
      this.#deleter === undefined && typeof (value as Disposable)?.[Symbol.dispose] !== "function"
    ) throw undeletable(value);
    const owners = this.#owners;
    if (owners.free < 0 || this.#room === 0) this.#makeRoom("adopt the value");
    const entry = this.#freeEntry;
    const states = this.#states;
    this.#freeEntry = states[entry]!;
    states[entry] = OWNER;
    this.#values[entry] = value;
    this.#size++;
    this.#room--;
    return owners.take(entry) as TableHandle<T>;
  }

  /** Whether an owner is live, or a weak handle's value is still here. */
  has(handle: TableHandle<T> | TableWeak<T>): boolean {
    const slot = this.#owners.find(handle);
    return slot < 0
      ? this.#entryOfWeak.has(handle)
      : this.#states[this.#owners.cells[2 * slot + 1]!] !== EVICTED;
  }

  /** The value. Throws {@linkcode ReleasedError} for a released handle, or for what is no handle. */
  get(handle: TableHandle<T>): T {
    return this.#values[this.#entry(handle, "read")]!;
  }

  /** How many owners the value has. Throws {@linkcode ReleasedError} for a released handle. */
  useCount(handle: TableHandle<T>): number {
    return this.#states[this.#entry(handle, "count")]! >> 1;
  }

  /** One more owner, with a new number. Throws {@linkcode ReleasedError} or {@linkcode CapacityError}. */
  copy(handle: TableHandle<T>): TableHandle<T> {
    return this.#join(this.#entry(handle, "copy"));
  }

  /**
   * Ends this owner. The last one frees the value, and throws what that throws. A released handle
   * throws {@linkcode ReleasedError}, except while a region is being disposed.
   */
  release(handle: TableHandle<T>): void {
    const owners = this.#owners;
    const { cells, mask } = owners;
    const slot = handle & mask;
    if (cells[2 * slot] !== handle || handle < 0) return this.#refuse(handle);
    const entry = cells[2 * slot + 1]! | 0;
    const states = this.#states;
    const state = states[entry]!;
    if (state === EVICTED) return this.#refuse(handle);
    owners.offer(slot, handle + (mask + 1));
    this.#room++;
    if (state >= 2 * OWNER) return void (states[entry] = state - OWNER);
    if (state !== OWNER) this.#expire(entry);
    // The entry is free before its value is disposed, because a dispose may call back.
    states[entry] = this.#freeEntry;
    this.#freeEntry = entry;
    destroy(this.#empty(entry), this.#deleter as Deleter<T>);
  }

  /** Hands `handle` to a `using` scope, which releases it once. */
  scoped(handle: TableHandle<T>): Disposable & { readonly value: T } {
    return scopeOf(this, handle);
  }

  /** An observer of the value. Throws {@linkcode ReleasedError} for a released handle. */
  weak(handle: TableHandle<T>): TableWeak<T> {
    const entry = this.#entry(handle, "observe");
    if ((this.#states[entry]! & OBSERVED) === 0) {
      this.#states[entry]! |= OBSERVED;
      this.#entryOfWeak.set(--this.#lastWeak, entry);
      this.#weakOfEntry.set(entry, this.#lastWeak);
    }
    return this.#weakOfEntry.get(entry) as TableWeak<T>;
  }

  /** A new owner, or `undefined` once the value has gone. */
  lock(weak: TableWeak<T>): TableHandle<T> | undefined {
    const entry = this.#entryOfWeak.get(weak);
    return entry === undefined ? undefined : this.#join(entry);
  }

  /** A new owner. Throws {@linkcode ExpiredError} once the value has gone. */
  lockOrThrow(weak: TableWeak<T>): TableHandle<T> {
    return orExpired(this.lock(weak));
  }

  /** A new, empty region of this table. */
  region(): Region<T, TableHandle<T>> {
    return new Region({
      adopt: (value) => this.adopt(value),
      // A member outlives its first owner.
      remember: (handle) => this.weak(handle) as number as TableHandle<T>,
      has: (weak) => this.has(weak),
      evict: (members) => this.#evict(members),
    });
  }

  #entry(handle: number, action: string): number {
    const { cells, mask } = this.#owners;
    const at = 2 * (handle & mask);
    const entry = cells[at + 1]! | 0;
    if (cells[at] === handle && handle > 0 && this.#states[entry] !== EVICTED) return entry;
    throw staleError(action, handle, "it was released");
  }

  #refuse(handle: number): void {
    if (this.#closing === 0 || !couldBeHandle(handle)) {
      throw staleError("release", handle, "it was released");
    }
  }

  #join(entry: number): TableHandle<T> {
    const owners = this.#owners;
    if (owners.free < 0 || this.#room === 0) this.#makeRoom("add an owner");
    this.#states[entry]! += OWNER;
    this.#room--;
    return owners.take(entry) as TableHandle<T>;
  }

  #empty(entry: number): T {
    const values = this.#values;
    const value = values[entry]!;
    values[entry] = undefined;
    this.#size--;
    return value;
  }

  #expire(entry: number): void {
    this.#entryOfWeak.delete(this.#weakOfEntry.get(entry)!);
    this.#weakOfEntry.delete(entry);
  }

  #makeRoom(action: string): void {
    const owners = this.#owners;
    // A sweep visits every slot, so it has to be worth that, or be the only way.
    if (this.#orphans > 0 && (this.#room === 0 || 4 * this.#orphans >= owners.capacity)) {
      this.#sweep();
    }
    if (this.#room === 0) {
      throw new CapacityError(
        `Cannot ${action}: the table holds its limit of ${this.#limit} handles`,
      );
    }
    if (owners.free >= 0) return;
    const [states, values] = [this.#states, this.#values];
    owners.grow(`Cannot ${action}: the table`);
    // The list of free entries ends at the old capacity, so it runs on into the new ones.
    this.#states = new Int32Array(owners.capacity).map((_, entry) => states[entry] ?? entry + 1);
    this.#values = values.concat(new Array(values.length).fill(undefined));
  }

  #sweep(): void {
    const owners = this.#owners;
    const evicted = new Set<number>();
    for (let slot = 0; slot < owners.capacity; slot++) {
      const [handle, entry] = [owners.cells[2 * slot]!, owners.cells[2 * slot + 1]!];
      if (handle < 0 || this.#states[entry] !== EVICTED) continue;
      owners.offer(slot, handle + owners.capacity);
      evicted.add(entry);
      this.#room++;
    }
    for (const entry of evicted) [this.#states[entry], this.#freeEntry] = [this.#freeEntry, entry];
    this.#orphans = 0;
  }

  #evict(members: readonly number[]): void {
    const values = members.flatMap((weak) => this.#entryOfWeak.get(weak) ?? []).map((entry) => {
      this.#orphans += this.#states[entry]! >> 1;
      this.#states[entry] = EVICTED;
      this.#expire(entry);
      return this.#empty(entry);
    });
    this.#closing++;
    try {
      destroyAll(values, this.#deleter as Deleter<T>);
    } finally {
      this.#closing--;
    }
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

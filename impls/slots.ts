import type { Deleter } from "./deleter.ts";
import { destroyAll, whenAllIsDisposed } from "./destroy.ts";
import { CapacityError } from "./errors.ts";

export const MAX_SLOTS: number = 2 ** 24;
const MAX_INT32 = 2 ** 31 - 1;

/**
 * Hands out numbers, each with a word and a value of its own, and never the same one twice.
 *
 * A number is `generation * capacity + slot`. The split moves as the capacity doubles, so numbers
 * stay small integers, which V8 does not allocate, for as long as they can. A slot whose next number
 * would pass the maximum is retired, and another takes its place.
 *
 * The hot paths of `Arena` and `HandleTable` read the fields themselves. Through methods, they would
 * be too large for V8 to inline.
 */
export class Slots<T> {
  /**
   * Two cells a slot. Occupied: its number and its word. Free: `~slot`, which belongs to another slot
   * and so matches no lookup, and the next free number. Integers serve until one outgrows them.
   */
  cells: Int32Array | Float64Array = Int32Array.of(~0, 0, ~1, 0);
  /** It grows in place, since V8 is faster with a field that never changes. */
  readonly values: (T | undefined)[] = [undefined, undefined];
  mask = 1;
  /** The number that `take` will give, or 0 if no slot is free. */
  free = 0;
  /** How many more slots the limit allows. */
  room = 0;
  /** How many evictions are being disposed. Their values may still release handles to each other. */
  evicting = 0;
  #limit = 0;
  #max = 0;
  /** The largest number that may be issued and that fits in a cell. */
  #ceiling = 0;

  /** Call before the first `take`. It is no constructor so that a holder's field can be a constant to V8. */
  start(limit: number, maxNumber: number): void {
    this.#max = maxNumber;
    this.#ceiling = Math.min(maxNumber, MAX_INT32);
    for (const number of [2, 1]) this.#offer(number & 1, number);
    this.addToLimit(limit);
  }

  get capacity(): number {
    return this.mask + 1;
  }

  get used(): number {
    return this.#limit - this.room;
  }

  addToLimit(slots: number): void {
    this.#limit += slots;
    this.room += slots;
  }

  /** The slot of a number that is in use. For anything else it is negative. */
  find(number: number): number {
    if (typeof number !== "number") return -1;
    const slot = number & this.mask;
    return this.cells[2 * slot] === number ? slot : -1;
  }

  /** A new number. There must be a free slot. */
  take(word: number): number {
    const { cells, free: number } = this;
    const at = 2 * (number & this.mask);
    this.free = cells[at + 1]!;
    this.room--;
    cells[at] = number;
    cells[at + 1] = word;
    return number;
  }

  /** Frees the slot of `number`. */
  vacate(slot: number, number: number): void {
    this.room++;
    this.#offer(slot, number + (this.mask + 1));
  }

  /** Frees the slot and returns its value. That comes before the dispose, which may call back. */
  remove(slot: number, number: number): T {
    const values = this.values;
    const value = values[slot]!;
    values[slot] = undefined;
    this.vacate(slot, number);
    return value;
  }

  /** Frees the slots of those `numbers` that are in use, and then their values, the last first. */
  evict(numbers: readonly number[], deleter: Deleter<T> | undefined): void {
    const values = new Array<T>(numbers.length);
    let left = 0;
    for (const number of numbers) {
      const slot = this.find(number);
      if (slot >= 0) values[left++] = this.remove(slot, number);
    }
    values.length = left;
    this.evicting++;
    try {
      destroyAll(values, deleter);
    } finally {
      whenAllIsDisposed(() => this.evicting--);
    }
  }

  /** Whether `grow` would yield a free slot. Only an occupied one can, when it splits. */
  get canGrow(): boolean {
    const { capacity } = this;
    return (capacity < MAX_SLOTS || this.used >= MAX_SLOTS) &&
      this.cells.some((number, at) => at % 2 === 0 && number > 0 && number + capacity <= this.#max);
  }

  /** Splits each slot in two: one keeps its number, the other starts at the number after it. None may be free. */
  grow(refusal: string): void {
    if (!this.canGrow) throw new CapacityError(`${refusal} has used up its handle numbers`);
    const { capacity, cells, values } = this;
    this.cells = new (cells instanceof Int32Array ? Int32Array : Float64Array)(4 * capacity);
    values.length = 2 * capacity;
    values.fill(undefined, capacity);
    this.mask = 2 * capacity - 1;
    for (let slot = 0; slot <= this.mask; slot++) this.cells[2 * slot] = ~slot;
    for (let old = capacity - 1; old >= 0; old--) {
      const number = cells[2 * old]!;
      if (number < 0) continue;
      const slot = number & this.mask;
      this.cells[2 * slot] = number;
      this.cells[2 * slot + 1] = cells[2 * old + 1]!;
      values[slot] = values[old];
      values[slot ^ capacity] = undefined;
      this.#offer(slot ^ capacity, number + capacity);
    }
  }

  /** Makes room for numbers and words past 2^31. */
  widen(): void {
    if (this.cells instanceof Int32Array) this.cells = Float64Array.from(this.cells);
    this.#ceiling = this.#max;
  }

  /** Puts a slot on the free list, with `next` for its number. */
  #offer(slot: number, next: number): void {
    const cells = this.cells;
    cells[2 * slot] = ~slot;
    if (next > this.#ceiling) return this.#offerLarge(slot, next);
    cells[2 * slot + 1] = this.free;
    this.free = next;
  }

  /** A slot whose next number is past the maximum is retired: it is free, but on no list. */
  #offerLarge(slot: number, next: number): void {
    if (next > this.#max) return;
    this.widen();
    this.#offer(slot, next);
  }
}

import { CapacityError } from "./errors.ts";

export const MAX_SLOTS: number = 2 ** 24;
const MAX_INT32 = 2 ** 31 - 1;
const NONE = -1;

/**
 * Hands out numbers, each with a word of its own, and never the same one twice.
 *
 * A number is `generation * capacity + slot`. The split moves as the capacity doubles, so numbers
 * stay small integers, which V8 does not allocate, for as long as they can. A slot whose next number
 * would pass the maximum is retired, and another takes its place.
 *
 * The hot paths of `Arena` and `HandleTable` read the fields themselves. Through methods, they would
 * be too large for V8 to inline.
 */
export class Slots {
  /**
   * Two cells a slot. Occupied: its number, and its word. Free: minus its next number, and the next
   * free slot. Integers are faster, and serve until a number or a word outgrows them.
   */
  cells: Int32Array | Float64Array = Int32Array.of(-1, NONE);
  /** The largest number that may be issued and that fits in a cell. */
  #ceiling = 0;
  mask = 0;
  free = 0;
  #max = 0;

  /** Call before the first `take`. It is no constructor so that a holder's field can be a constant to V8. */
  limitTo(max: number): void {
    this.#max = max;
    this.#ceiling = Math.min(max, MAX_INT32);
  }

  get capacity(): number {
    return this.mask + 1;
  }

  /** The slot of a number that is in use. For anything else it is negative. */
  find(number: number): number {
    const slot = number & this.mask;
    return this.cells[2 * slot] === number && number > 0 ? slot : NONE;
  }

  /** A new number. There must be a free slot. */
  take(word: number): number {
    const at = 2 * this.free;
    const cells = this.cells;
    // Not `-x`, for which V8 would allow for minus zero and leave integer arithmetic.
    const number = 0 - cells[at]!;
    this.free = cells[at + 1]! | 0;
    cells[at] = number;
    cells[at + 1] = word;
    return number;
  }

  /** Splits each slot in two: one keeps its number, the other starts at the number after it. */
  grow(refusal: string): void {
    const { capacity } = this;
    const cells = this.cells;
    // With no slot free, only an occupied one can yield a new number when it splits.
    const splits = (number: number, at: number): boolean =>
      at % 2 === 0 && number > 0 && number + capacity <= this.#max;
    if (capacity === MAX_SLOTS || !cells.some(splits)) {
      throw new CapacityError(`${refusal} has used up its handle numbers`);
    }
    this.cells = new (cells instanceof Int32Array ? Int32Array : Float64Array)(4 * capacity);
    this.mask = 2 * capacity - 1;
    for (let old = capacity - 1; old >= 0; old--) {
      const number = Math.abs(cells[2 * old]!);
      // A retired slot's number may be past 2^53 and inexact, so the twin is found by position.
      const slot = old | (number & capacity);
      this.cells[2 * slot] = cells[2 * old]!;
      this.cells[2 * slot + 1] = cells[2 * old + 1]!;
      this.offer(slot ^ capacity, number + capacity);
    }
  }

  /** Frees a slot, whose next number is to be `next`. */
  offer(slot: number, next: number): void {
    if (next > this.#ceiling) return this.#offerLarge(slot, next);
    const cells = this.cells;
    cells[2 * slot] = 0 - next;
    cells[2 * slot + 1] = this.free;
    this.free = slot;
  }

  /** A slot whose next number is past the maximum is retired: it is free, but on no list. */
  #offerLarge(slot: number, next: number): void {
    this.widen();
    if (next > this.#max) this.cells[2 * slot] = -next;
    else this.offer(slot, next);
  }

  widen(): void {
    if (this.cells instanceof Int32Array) this.cells = Float64Array.from(this.cells);
    this.#ceiling = this.#max;
  }
}

/** A struct that can copy itself field by field. */
export interface Cloneable<T> {
  /** An independent, shallow copy. */
  clone(): T;
}

/**
 * A Go slice of structs: a view of storage that other slices may share. Elements go in by value.
 *
 * ```ts
 * import assert from "node:assert/strict";
 *
 * class Cell {
 *   clone(): Cell {
 *     return new Cell();
 *   }
 * }
 * const short = Slice.from([new Cell()], 2);
 * const full = short.append(new Cell());
 * assert.equal(full.at(0), short.at(0));
 * assert.notEqual(full.append(new Cell()).at(0), short.at(0));
 * ```
 */
export class Slice<T extends Cloneable<T>> {
  readonly #storage: T[];
  readonly #start: number;
  /** How many elements the view shows. */
  readonly length: number;
  /** How long the view can grow before `append` moves it to new storage. */
  readonly capacity: number;

  private constructor(storage: T[], start: number, length: number, capacity: number) {
    this.#storage = storage;
    this.#start = start;
    this.length = length;
    this.capacity = capacity;
  }

  /** A slice of copies of `elements`. Throws `RangeError` if `capacity` cannot hold them. */
  static from<T extends Cloneable<T>>(
    elements: readonly T[],
    capacity: number = elements.length,
  ): Slice<T> {
    requireBetween("capacity", capacity, elements.length, Infinity);
    return new Slice(elements.map((element) => element.clone()), 0, elements.length, capacity);
  }

  /** The element itself, as Go's `&s[index]`. Throws `RangeError` outside the view. */
  at(index: number): T {
    requireBetween("index", index, 0, this.length - 1);
    return this.#storage[this.#start + index]!;
  }

  /** Another view of the same elements: what assigning a slice does in Go. */
  copy(): Slice<T> {
    return this.slice(0, this.length);
  }

  /** Go's `s[start:end]`, on the same storage. Throws `RangeError` outside the view. */
  slice(start: number, end: number): Slice<T> {
    requireBetween("start", start, 0, this.length);
    requireBetween("end", end, start, this.length);
    return new Slice(this.#storage, this.#start + start, end - start, this.capacity - start);
  }

  /**
   * A view with a copy of `element` at the end. Within the capacity it writes to the shared storage.
   * Past it, the elements are copied to storage twice the size, and old references stay behind.
   */
  append(element: T): Slice<T> {
    const { length, capacity } = this;
    if (length === capacity) return Slice.from([...this, element], Math.max(1, 2 * capacity));
    this.#storage[this.#start + length] = element.clone();
    return new Slice(this.#storage, this.#start, length + 1, capacity);
  }

  /** The elements themselves, in order. */
  *[Symbol.iterator](): Iterator<T> {
    for (let index = 0; index < this.length; index++) yield this.at(index);
  }
}

function requireBetween(name: string, value: number, min: number, max: number): void {
  if (Number.isInteger(value) && value >= min && value <= max) return;
  throw new RangeError(`Cannot use ${value} as the ${name}: it must be from ${min} to ${max}`);
}

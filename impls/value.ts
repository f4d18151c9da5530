import type { Implementation, Resource } from "./contract.ts";
import { noDelete } from "./deleter.ts";
import { Pool } from "./pool.ts";
import { type Cloneable, Slice } from "./slice.ts";

/** A struct held by value. At run time it is the struct; the type keeps it apart from a reference. */
export interface Struct<T> {
  /** Exists in the type alone. */
  readonly "~value": T;
}

/**
 * Go's value semantics: a copy is independent, there is no count and no destructor, and the
 * collector reclaims everything. Not for anything that must be closed or freed.
 *
 * ```ts
 * import assert from "node:assert/strict";
 *
 * class Point {
 *   x = 1;
 *   clone(): Point {
 *     return Object.assign(new Point(), this);
 *   }
 * }
 * const first = Value.of(new Point());
 * Value.get(Value.copy(first)).x = 2;
 * assert.equal(Value.get(first).x, 1);
 * ```
 */
export class Value {
  /** Takes `struct` as the first value, without copying it. */
  static of<T extends Cloneable<T>>(struct: T): Struct<T> {
    return struct as unknown as Struct<T>;
  }

  /** The struct, to read or write in place. */
  static get<T>(value: Struct<T>): T {
    return value as unknown as T;
  }

  /** An independent copy. A field that is a slice, a map or a pointer still shares its storage. */
  static copy<T extends Cloneable<T>>(value: Struct<T>): Struct<T> {
    return (value as unknown as T).clone() as unknown as Struct<T>;
  }
}

/** {@linkcode Value}, {@linkcode Slice} and {@linkcode Pool} as the harness sees them. */
export const value: Implementation<Struct<Resource>> = {
  name: "value",
  semantics: "value",
  adopt: Value.of,
  get: Value.get,
  copy: Value.copy,
  release() {},
  assign: (_target, source) => Value.copy(source),
  createSlice: (elements, capacity) => Slice.from(elements, capacity),
  createPool: (make, reset) => new Pool(make, reset, { deleter: noDelete }),
};

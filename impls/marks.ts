/** A set of values that is several times as fast as a `Set` for short-lived objects. */
export interface Marks {
  has(value: unknown): boolean;
  add(value: unknown): void;
  delete(value: unknown): void;
}

/** A subclass of this puts its private fields on the object that it is given. */
class ReturnsItsArgument {
  constructor(object: object) {
    return object;
  }
}

/** An object is marked by a private field, which nothing else can see. The rest go in a `Set`. */
export function newMarks(): Marks {
  const others = new Set<unknown>();
  const isObject = (value: unknown): value is object => typeof value === "object" && value !== null;
  return class Marked extends ReturnsItsArgument {
    #marked = true;

    static has(value: unknown): boolean {
      return isObject(value) && #marked in value
        ? value.#marked
        : others.size > 0 && others.has(value);
    }

    static add(value: unknown): void {
      if (isObject(value) && #marked in value) value.#marked = true;
      else if (isObject(value) && Object.isExtensible(value)) new Marked(value);
      else others.add(value);
    }

    static delete(value: unknown): void {
      if (isObject(value) && #marked in value) value.#marked = false;
      else others.delete(value);
    }
  };
}

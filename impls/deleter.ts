/** Frees a value, in place of its own dispose. */
export type Deleter<T> = (value: T) => void;

/** The deleter that does nothing, to lend an object that is owned elsewhere. */
export function noDelete(): void {}

/** Refuses, while the caller still owns it, a value that could not be freed later. */
export function requireDeletable<T>(value: T, deleter: Deleter<T> | undefined): void {
  const free = deleter === undefined ? (value as Partial<Disposable>)?.[Symbol.dispose] : deleter;
  if (typeof free !== "function") {
    throw new TypeError("Cannot adopt the value: it needs a [Symbol.dispose] method or a deleter");
  }
}

/** Runs the deleter, or without one the value's own dispose. */
export function runDeleter<T>(value: T, deleter: Deleter<T> | undefined): void {
  if (deleter === undefined) (value as Disposable)[Symbol.dispose]();
  else deleter(value);
}

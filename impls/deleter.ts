/** Frees a value, in place of its own dispose. A promise from it is not awaited: see `AsyncShared`. */
export type Deleter<T> = (value: T) => void;

/**
 * Fits a list of no or one argument if `T` is an `Own`, and otherwise fits none. Unlike a plain
 * conditional type, this also works where `T` is a type parameter that extends `Own`.
 */
export type HasDisposeOrDeleter<T, Own> = {
  length: keyof (T extends Own ? Record<0 | 1, T> : 0 extends 1 & T ? Record<0 | 1, T> : unknown);
};

/** The arguments of a constructor whose `Options` must have a deleter, unless `T` has a dispose of its own. */
export type OptionsFor<T, Options, Own = Disposable> =
  | [options: Options & { deleter: object }]
  | [options?: Options] & HasDisposeOrDeleter<T, Own>;

/** The deleter that does nothing, to lend an object that is owned elsewhere. */
export function noDelete(): void {}

/** Refuses, while the caller still owns it, a value that could not be freed later. */
export function requireDeletable<T>(value: T, deleter?: Deleter<T>): void {
  const free = deleter === undefined ? (value as Partial<Disposable>)?.[Symbol.dispose] : deleter;
  if (typeof free !== "function") throw undeletable(value, deleter);
}

/** The error of {@linkcode requireDeletable}, for a hot path that makes the test itself. */
export function undeletable(value: unknown, deleter?: unknown): TypeError {
  const isAsync = deleter === undefined && typeof Object(value)[Symbol.asyncDispose] === "function";
  return new TypeError(
    isAsync
      ? "Cannot adopt the value: it has only [Symbol.asyncDispose], which this type cannot wait for; use AsyncShared"
      : "Cannot adopt the value: it needs a [Symbol.dispose] method or a deleter",
  );
}

/** Runs the deleter, or without one the value's own dispose. */
export function runDeleter<T>(value: T, deleter: Deleter<T> | undefined): void {
  if (deleter === undefined) (value as Disposable)[Symbol.dispose]();
  else deleter(value);
}

import type { AsyncDeleter } from "./async_shared.ts";

/** Options of an `AsyncPool`. Times are in milliseconds, and each is off unless it is given. */
export interface AsyncPoolOptions<T> {
  /** The most values that may exist at once, those that are being made or freed included. */
  limit: number;
  /**
   * Makes a value. If it fails, the caller who has waited longest gets the error. `signal` aborts if
   * the call times out or the pool closes meanwhile, and never once the call has ended.
   */
  create(signal: AbortSignal): T | PromiseLike<T>;
  /** Frees a value, in place of its own dispose. */
  deleter?: AsyncDeleter<T>;
  /** Asked before a value is lent again. If it gives false or throws, the value is freed. `signal` is as for `create`. */
  validate?(value: T, signal: AbortSignal): boolean | PromiseLike<boolean>;
  /** The pool makes this many values at once, and replaces any that it loses. The default is 0. */
  min?: number;
  /** A value above `min` is freed once it has been idle this long. */
  idleTimeout?: number;
  /** A caller that has waited this long gets an `AcquireTimeoutError`. */
  acquireTimeout?: number;
  /**
   * A `create` that takes longer fails with a `CreateTimeoutError`, and no longer counts against the
   * limit. If it gives a value after all, that is freed.
   */
  createTimeout?: number;
  /** A `validate` that takes longer counts as having given false, and `onError` gets a `ValidateTimeoutError`. */
  validateTimeout?: number;
  /** A value that is this old is not lent again. It is freed when it is idle, and never during a loan. */
  maxLifetime?: number;
  /** How many callers may wait with no value on its way to them. One more gets a `QueueFullError`. */
  maxWaiting?: number;
  /**
   * Hears each error that has no caller: of a refill, a `validate` or a deleter. Without it, `close`
   * throws those of deleters, and the others are dropped.
   */
  onError?(error: unknown): void;
}

/** Options must have a deleter, unless what they create has a dispose of its own. */
export type DisposeOrDeleter<T> =
  | { deleter: AsyncDeleter<T> }
  | { create(signal: AbortSignal): Disposes | PromiseLike<Disposes> };

/** A value with either kind of dispose. */
export type Disposes = AsyncDisposable | Disposable;

export const TIMES = [
  "idleTimeout",
  "acquireTimeout",
  "createTimeout",
  "validateTimeout",
  "maxLifetime",
] as const;

export type Settings<T> =
  & AsyncPoolOptions<T>
  & Record<typeof TIMES[number] | "min" | "maxWaiting", number>;

/** The options with their defaults. Throws `RangeError` or `TypeError` for one that a pool cannot keep. */
export function settingsOf<T>(options: AsyncPoolOptions<T>): Settings<T> {
  const { limit, create, deleter, validate, onError, min = 0, maxWaiting = Infinity } = options;
  const {
    idleTimeout = Infinity,
    acquireTimeout = Infinity,
    createTimeout = Infinity,
    validateTimeout = Infinity,
    maxLifetime = Infinity,
  } = options;
  const settings = {
    limit,
    create,
    deleter,
    validate,
    onError,
    min,
    maxWaiting,
    idleTimeout,
    acquireTimeout,
    createTimeout,
    validateTimeout,
    maxLifetime,
  };
  const require = (
    isValid: boolean,
    rule: string,
    Refusal: ErrorConstructor = RangeError,
  ): void => {
    if (!isValid) throw new Refusal(`Cannot make the pool: ${rule}`);
  };
  const isCount = (count: number, least: number): boolean =>
    (Number.isInteger(count) || count === Infinity) && count >= least;
  require(isCount(limit, 1), "limit must be an integer from 1, or Infinity");
  require(
    Number.isInteger(min) && min >= 0 && min <= limit,
    "min must be an integer from 0 to limit",
  );
  require(isCount(maxWaiting, 0), "maxWaiting must be an integer from 0, or Infinity");
  for (const name of TIMES) {
    require(
      typeof settings[name] === "number" && settings[name] > 0,
      `${name} must be a number of milliseconds above 0`,
    );
  }
  for (
    const [name, value] of Object.entries({ create: create ?? null, deleter, validate, onError })
  ) {
    require(
      value === undefined || typeof value === "function",
      `${name} must be a function`,
      TypeError,
    );
  }
  return settings;
}

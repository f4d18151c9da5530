import { type AsyncDeleter, disposeAsync, requireAsyncDeletable } from "./async_shared.ts";
import type { PoolImplementation, Resource } from "./contract.ts";
import { ReleasedError, throwAll } from "./errors.ts";
import { ownerFields, printsAs } from "./inspect.ts";
import { WaitQueue } from "./wait_queue.ts";

/** Options of an {@linkcode AsyncPool}. */
export interface AsyncPoolOptions<T> {
  /** The most values that may exist at once, those that are being made or freed included. */
  limit: number;
  /** Makes a value. If it fails, the caller who has waited longest gets the error. */
  create(): T | PromiseLike<T>;
  /** Frees a value, in place of its own dispose. */
  deleter?: AsyncDeleter<T>;
  /** Asked before a value is lent again. If it gives false or throws, the value is freed. */
  validate?(value: T): boolean | PromiseLike<boolean>;
}

/** The use of one value of an {@linkcode AsyncPool}. `using` and `await using` release it. */
export interface Loan<T> extends Disposable, AsyncDisposable {
  /** The value. Throws {@linkcode ReleasedError} once the loan has ended. */
  get(): T;
  /** Gives the value back. Throws {@linkcode ReleasedError} if the loan has ended. */
  release(): void;
  /** Ends the loan and frees the value, and settles as that does. Rejects if the loan has ended. */
  discard(): Promise<void>;
}

interface Lender<T> {
  takeBack(value: T): void;
  free(value: T): Promise<void>;
}

class PoolLoan<T> implements Loan<T> {
  #lender: Lender<T> | undefined;
  #value: T | undefined;

  static {
    printsAs(this.prototype, "Loan", (loan) => ownerFields(!!loan.#lender, loan));
  }

  constructor(lender: Lender<T>, value: T) {
    this.#lender = lender;
    this.#value = value;
  }

  get(): T {
    this.#require("read");
    return this.#value as T;
  }

  release(): void {
    this.#require("release").takeBack(this.#end());
  }

  async discard(): Promise<void> {
    await this.#require("discard").free(this.#end());
  }

  [Symbol.dispose](): void {
    if (this.#lender) this.release();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return Promise.resolve(this[Symbol.dispose]());
  }

  #require(action: string): Lender<T> {
    if (this.#lender === undefined) {
      throw new ReleasedError(`Cannot ${action} the loan: it has ended`);
    }
    return this.#lender;
  }

  #end(): T {
    const value = this.#value as T;
    this.#lender = this.#value = undefined;
    return value;
  }
}

/**
 * A pool with a limit, for what takes time to make and to close, such as connections. Callers are
 * served in order. Every operation takes constant time, however many wait.
 *
 * ```ts
 * import assert from "node:assert/strict";
 *
 * await using pool = new AsyncPool({ limit: 1, create: () => new AsyncDisposableStack() });
 * {
 *   await using loan = await pool.acquire();
 *   assert.equal(loan.get().disposed, false);
 *   await assert.rejects(pool.acquire({ signal: AbortSignal.timeout(5) }), { name: "TimeoutError" });
 * }
 * assert.equal(pool.idle, 1);
 * ```
 */
export class AsyncPool<T> implements AsyncDisposable {
  readonly #options: AsyncPoolOptions<T>;
  readonly #idle: T[] = [];
  readonly #waiters = new WaitQueue<Loan<T>>();
  readonly #lender: Lender<T> = {
    takeBack: (value) => this.#takeBack(value),
    free: (value) => this.#free(value),
  };
  /** The errors of deleters that had no caller. `close` throws them. */
  readonly #errors: unknown[] = [];
  #size = 0;
  /** How many values are being made or validated for those who wait. */
  #coming = 0;
  #closing: Promise<void> | undefined;
  #onEmpty: (() => void) | undefined;

  static {
    printsAs(this.prototype, "AsyncPool", ({ size, idle, waiting }) => ({ size, idle, waiting }));
  }

  /** An empty pool. Throws `RangeError` or `TypeError` for an option that it cannot keep. */
  constructor({ limit, create, deleter, validate }: AsyncPoolOptions<T>) {
    if (!(Number.isInteger(limit) || limit === Infinity) || limit < 1) {
      throw new RangeError("Cannot make the pool: limit must be an integer from 1, or Infinity");
    }
    for (const [name, value] of Object.entries({ create: create ?? null, deleter, validate })) {
      if (value === undefined || typeof value === "function") continue;
      throw new TypeError(`Cannot make the pool: ${name} must be a function`);
    }
    this.#options = { limit, create, deleter, validate };
  }

  /** How many values count against the limit. */
  get size(): number {
    return this.#size;
  }

  /** How many values wait for a caller. */
  get idle(): number {
    return this.#idle.length;
  }

  /** How many callers wait for a value. */
  get waiting(): number {
    return this.#waiters.size;
  }

  /**
   * A loan, once a value is free. It takes a signal, bare or as an option, and rejects with its
   * reason if that aborts first. Rejects with {@linkcode ReleasedError} if the pool is closed.
   */
  acquire(abort?: AbortSignal | { signal?: AbortSignal }): Promise<Loan<T>> {
    const signal = abort && "aborted" in abort ? abort : abort?.signal;
    if (signal?.aborted) return Promise.reject(signal.reason);
    if (this.#closing) return Promise.reject(closedError());
    if (this.#idle.length > 0 && this.#waiters.size === 0 && !this.#options.validate) {
      return Promise.resolve(new PoolLoan(this.#lender, this.#idle.pop() as T));
    }
    const loan = this.#waiters.wait(signal);
    this.#supply();
    return loan;
  }

  /**
   * Rejects those who wait, and frees each value as its loan ends. Settles when all are gone. It
   * rejects if a deleter has failed with no caller to tell: several errors come as an `AggregateError`.
   */
  close(): Promise<void> {
    if (this.#closing) return this.#closing;
    this.#closing = new Promise<void>((resolve) => this.#onEmpty = resolve).then(() =>
      throwAll(this.#errors)
    );
    const error = closedError();
    while (this.#waiters.size > 0) this.#waiters.rejectFirst(error);
    for (const value of this.#idle.splice(0)) this.#drop(value);
    this.#supply();
    return this.#closing;
  }

  /** Closes at the end of an `await using` scope. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** Gets a value under way for each caller who has none coming, as far as the limit allows. */
  #supply(): void {
    while (this.#waiters.size > this.#coming) {
      if (this.#idle.length > 0) this.#reuse(this.#idle.pop() as T);
      else if (this.#size < this.#options.limit) this.#make();
      else break;
    }
    if (this.#size === 0) this.#onEmpty?.();
  }

  /** Lends a value that is fit to lend, or keeps it if nobody waits any more. */
  #offer(value: T): void {
    if (this.#waiters.size > 0) this.#waiters.resolveFirst(new PoolLoan(this.#lender, value));
    else if (this.#closing) this.#drop(value);
    else this.#idle.push(value);
  }

  #takeBack(value: T): void {
    if (this.#closing) return this.#drop(value);
    this.#idle.push(value);
    this.#supply();
  }

  async #make(): Promise<void> {
    const { create, deleter } = this.#options;
    this.#size++;
    this.#coming++;
    try {
      // From a fresh stack, so that a create that throws at once does not nest with the next.
      await undefined;
      const value = await create();
      requireAsyncDeletable(value, deleter);
      this.#coming--;
      this.#offer(value);
    } catch (error) {
      this.#size--;
      if (this.#waiters.size > --this.#coming) this.#waiters.rejectFirst(error);
    }
    this.#supply();
  }

  #reuse(value: T): void {
    const { validate } = this.#options;
    if (validate === undefined) return this.#offer(value);
    this.#coming++;
    let verdict: ReturnType<typeof validate> = false;
    try {
      verdict = validate(value);
    } catch {
      // A validate that throws has failed the value.
    }
    Promise.resolve(verdict).then(
      (isFit) => this.#validated(value, isFit),
      () => this.#validated(value, false),
    );
  }

  #validated(value: T, isFit: boolean): void {
    this.#coming--;
    if (isFit) this.#offer(value);
    else this.#drop(value);
    this.#supply();
  }

  #drop(value: T): void {
    this.#free(value, this.#errors);
  }

  /** With `errors`, the deleter's error goes there, before anyone can hear that the value has gone. */
  async #free(value: T, errors?: unknown[]): Promise<void> {
    const { deleter = disposeAsync } = this.#options;
    try {
      await undefined;
      await deleter(value);
    } catch (error) {
      if (!errors) throw error;
      errors.push(error);
    } finally {
      this.#size--;
      this.#supply();
    }
  }
}

function closedError(): ReleasedError {
  return new ReleasedError("Cannot acquire a value: the pool is closed");
}

/** {@linkcode AsyncPool} as the harness sees it. */
export const asyncPool: PoolImplementation = {
  name: "async-pool",
  semantics: "pool",
  open({ max, create, destroy, validate }) {
    const pool = new AsyncPool({ limit: max, create, deleter: destroy, validate });
    // The contract names a loan by its resource.
    const loans = new WeakMap<Resource, Loan<Resource>>();
    const lend = (loan: Loan<Resource>): Resource => (loans.set(loan.get(), loan), loan.get());
    return {
      acquire: () => pool.acquire().then(lend),
      acquireOrAbort: (signal) => pool.acquire(signal).then(lend),
      release: (resource) => loans.get(resource)!.release(),
      discard: (resource) => loans.get(resource)!.discard(),
      close: () => pool.close(),
    };
  },
};

import { Alarm } from "./alarm.ts";
import {
  type AsyncPoolOptions,
  type DisposeOrDeleter,
  type Settings,
  settingsOf,
  TIMES,
} from "./async_pool_options.ts";
import { disposeAsync, requireAsyncDeletable } from "./async_shared.ts";
import { capturePlace } from "./call_site.ts";
import { type Call, CallsUnderWay, NO_CALL } from "./calls_under_way.ts";
import { POOL_GUARANTEES, type PoolImplementation, type Resource } from "./contract.ts";
import {
  AcquireTimeoutError,
  CreateTimeoutError,
  QueueFullError,
  ReleasedError,
  throwAll,
  ValidateTimeoutError,
} from "./errors.ts";
import { printsAs } from "./inspect.ts";
import { traceAt, tracing } from "./leaks.ts";
import { type Entry, type Lender, type Loan, PoolLoan } from "./loan.ts";
import { WaitQueue } from "./wait_queue.ts";

/** After a `create` has failed, a refill waits this long, and twice as long after each further failure. */
const BACK_OFF_MS = { first: 100, most: 30_000 };

interface Create extends Call {
  isRefill: boolean;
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
  readonly #settings: Settings<T>;
  /** The one that has been idle longest comes first. */
  #idle: Entry<T>[] = [];
  readonly #waiters = new WaitQueue<Loan<T>>(() => (this.#abandon(true), this.#supply()));
  readonly #lender: Lender<T> = {
    takeBack: (entry) => this.#takeBack(entry),
    free: ({ value }) => this.#free(value),
  };
  readonly #creates = new CallsUnderWay<Create>();
  readonly #validations = new CallsUnderWay<Entry<T>>();
  /** How many calls have begun. */
  #calls = 0;
  /** How many validations are newer than any that has ended or been abandoned. An older one may never end. */
  #promptValidations = 0;
  #promptFrom = 0;
  /** A new signal costs more than a loan. So if `validate` has no parameter for one, each value keeps the same. */
  readonly #takesSignal: boolean;
  /** The errors of deleters that had no caller and no handler. `close` throws them. */
  readonly #errors: unknown[] = [];
  /** Only a pool with a minimum or a time has one, and only such a pool reads the clock. */
  readonly #alarm: Alarm | undefined;
  #size = 0;
  #freeing = 0;
  #backOffMs = 0;
  #refillAt = 0;
  #closing: Promise<void> | undefined;
  #onEmpty: (() => void) | undefined;

  static {
    printsAs(this.prototype, "AsyncPool", ({ size, idle, waiting }) => ({ size, idle, waiting }));
  }

  /** A pool that starts to make its minimum. Throws `RangeError` or `TypeError` for an option that it cannot keep. */
  constructor(options: AsyncPoolOptions<T> & DisposeOrDeleter<T>) {
    const settings = this.#settings = settingsOf(options);
    this.#takesSignal = (settings.validate?.length ?? 0) > 1;
    if (settings.min > 0 || TIMES.some((name) => settings[name] < Infinity)) {
      this.#alarm = new Alarm(() => this.#onAlarm());
      this.#supply();
    }
  }

  /** How many values count against the limit. */
  get size(): number {
    return this.#size;
  }

  /** How many values wait for a caller. */
  get idle(): number {
    return this.#idle.length;
  }

  /** How many values are on loan. */
  get lent(): number {
    return this.#kept - this.#idle.length - this.#validations.size;
  }

  /** How many values are being made. */
  get creating(): number {
    return this.#creates.size;
  }

  /** How many callers wait for a value. */
  get waiting(): number {
    return this.#waiters.size;
  }

  /**
   * A loan, once a value is free. It takes a signal, bare or as an option, and rejects with its
   * reason if that aborts first. Rejects with {@linkcode ReleasedError} if the pool is closed, and as
   * its options say with {@linkcode QueueFullError}, {@linkcode AcquireTimeoutError} or
   * {@linkcode CreateTimeoutError}.
   */
  acquire(abort?: AbortSignal | { signal?: AbortSignal }): Promise<Loan<T>> {
    const signal = abort && "aborted" in abort ? abort : abort?.signal;
    if (signal?.aborted) return Promise.reject(signal.reason);
    if (this.#closing) return Promise.reject(closedError());
    const isAtHand = this.#idle.length > 0 && this.#waiters.size === 0 &&
      !this.#settings.validate && !(this.#alarm && this.#isTooOld(this.#idle.at(-1)!));
    const loan = isAtHand
      ? Promise.resolve(new PoolLoan(this.#lender, this.#idle.pop()!))
      : this.#wait(signal);
    if (!tracing.on) return loan;
    const place = capturePlace(this.acquire);
    return loan.then((loan) => (traceAt(loan as PoolLoan<T>, place), loan));
  }

  #wait(signal: AbortSignal | undefined): Promise<Loan<T>> {
    const { limit, maxWaiting, acquireTimeout } = this.#settings;
    const isFull = this.#idle.length === 0 && this.#size >= limit;
    if (isFull && this.#waiters.size - this.#creates.size - this.#validations.size >= maxWaiting) {
      return Promise.reject(
        new QueueFullError(
          `Cannot acquire a value: all are in use, and ${maxWaiting} callers may wait`,
        ),
      );
    }
    const loan = this.#waiters.wait(signal, this.#deadlineIn(acquireTimeout));
    this.#supply();
    return loan;
  }

  /**
   * Rejects those who wait, aborts the calls that are under way, and frees each value as its loan ends.
   * Settles when all are gone. It rejects if a deleter has failed with no caller to tell: several errors come as an `AggregateError`.
   */
  close(): Promise<void> {
    if (this.#closing) return this.#closing;
    this.#closing = new Promise<void>((resolve) => this.#onEmpty = resolve).then(() =>
      throwAll(this.#errors)
    );
    const error = closedError();
    while (this.#waiters.size > 0) this.#waiters.rejectFirst(error);
    for (const entry of this.#idle.splice(0)) this.#drop(entry);
    for (const call of this.#creates.all()) call.controller!.abort(error);
    for (const entry of this.#validations.all()) {
      entry.controller!.abort(error);
      // One that has outlasted its caller may never end.
      if (entry.state === "abandoned") this.#validated(entry, false);
    }
    this.#supply();
    return this.#closing;
  }

  /** Closes at the end of an `await using` scope. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** How many values are being made or validated, for those who wait. */
  get #coming(): number {
    return this.#creates.awaited + this.#validations.awaited;
  }

  /** How many values have been made, and are not being freed. */
  get #kept(): number {
    return this.#size - this.#creates.size - this.#freeing;
  }

  #isTooOld({ expiresAt }: Entry<T>): boolean {
    return expiresAt < Infinity && performance.now() >= expiresAt;
  }

  /** Called after every change. It is kept small, so that V8 inlines it. */
  #supply(): void {
    if (this.#waiters.size > this.#promptValidations) this.#serve();
    if (this.#alarm) this.#keepTime(this.#alarm);
    if (this.#size === 0) this.#onEmpty?.();
  }

  /** Gets a value under way for each caller who has none coming, as far as the limit allows. */
  #serve(): void {
    while (this.#waiters.size > this.#promptValidations) {
      // Nobody waits for a create, or for a slow validation, while a value is idle.
      if (this.#idle.length > 0) this.#reuse(this.#idle.pop()!);
      else if (this.#waiters.size > this.#coming && this.#size < this.#settings.limit) {
        this.#make(false);
      } else break;
    }
  }

  /** Stops counting on the oldest calls, while there are more calls than callers. They may never end. */
  #abandon(hasCallerGivenUp: boolean): void {
    while (this.#coming > this.#waiters.size) {
      const [create, entry] = [this.#creates.oldestAwaited(), this.#validations.oldestAwaited()];
      if (entry && !(create && create.order < entry.order)) {
        this.#validations.abandon(entry);
        this.#passOver(entry);
      } else if (hasCallerGivenUp || !create!.isRefill) this.#creates.abandon(create!);
      else break;
    }
  }

  /** Takes this validation and all older ones out of those that are prompt. */
  #passOver(entry: Entry<T>): void {
    for (
      let call: Call | undefined = entry;
      call && call.order >= this.#promptFrom;
      call = call.previous
    ) {
      this.#promptValidations--;
    }
    this.#promptFrom = Math.max(this.#promptFrom, entry.order + 1);
  }

  /** Refills to the minimum, and has the alarm keep the process alive only for someone who waits. */
  #keepTime(alarm: Alarm): void {
    const { min, limit } = this.#settings;
    while (this.#size - this.#freeing < min && this.#size < limit && !this.#closing) {
      // While creates fail, we try one at a time.
      if (this.#backOffMs > 0 && this.#creates.size > 0) break;
      if (performance.now() < this.#refillAt) {
        alarm.ringBy(this.#refillAt);
        break;
      }
      this.#make(true);
    }
    if (this.#closing && this.#creates.size + this.#validations.size === 0) alarm.cancel();
    alarm.keepAlive(this.#waiters.size > 0 || this.#closing !== undefined);
  }

  #onAlarm(): void {
    const now = performance.now();
    const { acquireTimeout, createTimeout, validateTimeout } = this.#settings;
    while (this.#waiters.firstDeadline <= now) {
      this.#waiters.rejectFirst(
        new AcquireTimeoutError(
          `Cannot acquire a value: none was free within ${acquireTimeout} ms`,
        ),
      );
      this.#abandon(true);
    }
    const dueAt = ({ first }: { first?: Call }): number => first?.deadline ?? Infinity;
    while (dueAt(this.#creates) <= now) {
      const create = this.#creates.first!;
      const error = new CreateTimeoutError(
        `Cannot make a value: create took more than ${createTimeout} ms`,
      );
      this.#createFailed(create, error);
      create.controller!.abort(error);
    }
    while (dueAt(this.#validations) <= now) {
      const entry = this.#validations.first!;
      const error = new ValidateTimeoutError(
        `Cannot lend a value: validate took more than ${validateTimeout} ms`,
      );
      entry.controller!.abort(error);
      this.#report(error);
      this.#validated(entry, false);
    }
    this.#alarm!.ringBy(
      Math.min(
        this.#sweep(now),
        this.#waiters.firstDeadline,
        dueAt(this.#creates),
        dueAt(this.#validations),
      ),
    );
    this.#supply();
  }

  /** Frees the idle values that have expired, and returns when to look again. */
  #sweep(now: number): number {
    const { min, idleTimeout, maxLifetime } = this.#settings;
    const expiry = ({ expiresAt, idleSince }: Entry<T>): number =>
      this.#kept > min ? Math.min(expiresAt, idleSince + idleTimeout) : expiresAt;
    this.#idle = this.#idle.filter((entry) => expiry(entry) > now || (this.#drop(entry), false));
    const next = this.#idle.reduce((soonest, entry) => Math.min(soonest, expiry(entry)), Infinity);
    // Values that expire close together go in one sweep, so a large pool is not searched for each.
    return Math.max(next, now + Math.min(idleTimeout, maxLifetime) / 16);
  }

  /** Lends a value that is fit to lend, or keeps it if nobody waits any more. */
  #offer(entry: Entry<T>): void {
    if (this.#waiters.size === 0) return this.#keep(entry);
    this.#waiters.resolveFirst(new PoolLoan(this.#lender, entry));
    if (this.#coming > this.#waiters.size) this.#abandon(false);
  }

  #keep(entry: Entry<T>): void {
    if (this.#closing) return this.#drop(entry);
    if (this.#alarm) {
      entry.idleSince = performance.now();
      if (entry.idleSince >= entry.expiresAt) return this.#drop(entry);
      this.#alarm.ringBy(Math.min(entry.expiresAt, entry.idleSince + this.#settings.idleTimeout));
    }
    this.#idle.push(entry);
  }

  #takeBack(entry: Entry<T>): void {
    if (this.#alarm || this.#closing) {
      this.#keep(entry);
      this.#supply();
    } else {
      // A pool with no times skips their checks, which would cost it several percent.
      this.#idle.push(entry);
      if (this.#waiters.size > 0) this.#serve();
    }
  }

  async #make(isRefill: boolean): Promise<void> {
    const { create, deleter, createTimeout, idleTimeout, maxLifetime } = this.#settings;
    const controller = new AbortController();
    const attempt: Create = {
      ...NO_CALL,
      controller,
      order: this.#calls++,
      deadline: this.#deadlineIn(createTimeout),
      isRefill,
    };
    this.#size++;
    this.#creates.add(attempt);
    try {
      // From a fresh stack, so that a create that throws at once does not nest with the next.
      await undefined;
      const value = await create(controller.signal);
      requireAsyncDeletable(value, deleter);
      if (!this.#creates.remove(attempt)) {
        return await this.#delete(value).catch((error) => this.#report(error, this.#errors));
      }
      const now = this.#alarm ? performance.now() : 0;
      this.#backOffMs = 0;
      this.#refillAt = 0;
      // With one more, an idle value that only the minimum kept may go.
      this.#alarm?.ringBy(now + idleTimeout);
      this.#offer({ ...NO_CALL, value, expiresAt: now + maxLifetime, idleSince: now });
    } catch (error) {
      if (attempt.state !== "over") this.#createFailed(attempt, error);
      else this.#reportUnlessAborted(error, attempt);
    }
    this.#supply();
  }

  #deadlineIn(ms: number): number | undefined {
    if (ms === Infinity) return undefined;
    const deadline = performance.now() + ms;
    this.#alarm!.ringBy(deadline);
    return deadline;
  }

  #createFailed(attempt: Create, error: unknown): void {
    this.#creates.remove(attempt);
    this.#size--;
    if (this.#waiters.size > this.#coming) this.#waiters.rejectFirst(error);
    else this.#reportUnlessAborted(error, attempt);
    if (!this.#alarm || performance.now() < this.#refillAt) return;
    this.#backOffMs = Math.min(BACK_OFF_MS.most, 2 * this.#backOffMs || BACK_OFF_MS.first);
    this.#refillAt = performance.now() + this.#backOffMs;
  }

  #reuse(entry: Entry<T>): void {
    const { validate, validateTimeout } = this.#settings;
    if (this.#isTooOld(entry)) return this.#drop(entry);
    if (validate === undefined) return this.#offer(entry);
    const { signal } = entry.controller ??= new AbortController();
    entry.order = this.#calls++;
    entry.deadline = this.#deadlineIn(validateTimeout);
    this.#validations.add(entry);
    this.#promptValidations++;
    let verdict: ReturnType<typeof validate> = false;
    try {
      verdict = validate(entry.value, signal);
    } catch (error) {
      this.#report(error);
    }
    Promise.resolve(verdict).then(
      (isFit) => this.#validated(entry, isFit),
      (error) => (this.#reportUnlessAborted(error, entry), this.#validated(entry, false)),
    );
  }

  #validated(entry: Entry<T>, isFit: boolean): void {
    if (entry.state === "over") return;
    this.#passOver(entry);
    this.#validations.remove(entry);
    if (isFit && this.#takesSignal) entry.controller = undefined;
    if (isFit && !this.#isTooOld(entry)) this.#offer(entry);
    else this.#drop(entry);
    this.#supply();
  }

  /** A call that gives up because we have aborted it has nothing new to say. */
  #reportUnlessAborted(error: unknown, { controller }: Call): void {
    const reason = controller?.signal.reason;
    const { cause, name } = Object(error);
    if (!reason || (error !== reason && cause !== reason && name !== "AbortError")) {
      this.#report(error);
    }
  }

  /** Gives an error to the handler, from a stack of its own, or else keeps it in `kept`. */
  #report(error: unknown, kept?: unknown[]): void {
    const { onError } = this.#settings;
    if (onError) queueMicrotask(() => onError(error));
    else kept?.push(error);
  }

  #drop({ value }: Entry<T>): void {
    this.#free(value, true);
  }

  async #delete(value: T): Promise<void> {
    const { deleter = disposeAsync } = this.#settings;
    await undefined;
    await deleter(value);
  }

  /** With no caller, the deleter's error is reported before anyone can hear that the value has gone. */
  async #free(value: T, hasNoCaller: boolean = false): Promise<void> {
    this.#freeing++;
    try {
      await this.#delete(value);
    } catch (error) {
      if (!hasNoCaller) throw error;
      this.#report(error, this.#errors);
    } finally {
      this.#freeing--;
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
  settings: ["min", "idleTimeout", "acquireTimeout", "createTimeout", "validateTimeout"],
  guarantees: POOL_GUARANTEES,
  open({ max, destroy, validate, skipValidation, ...rest }) {
    const pool = new AsyncPool({
      ...rest,
      limit: max,
      deleter: destroy,
      validate: skipValidation ? undefined : validate,
    });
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

import type { AnyImplementation } from "../../impls/contract.ts";
import { throwAll } from "../../impls/errors.ts";
import { eventLoopTurn, fireAll, fireNext, sleep } from "../../sandbox/fake_clock.ts";
import { counters, noteProgress, PROGRESS } from "../../sandbox/progress.ts";
import { describeThrown, unwrapped } from "../../sandbox/thrown.ts";
import { type Action, perform } from "./steps.ts";
import { type LogOptions, StepLog } from "./step_log.ts";
import { TooLarge, ViolationError } from "./violation.ts";

/** What can stop a large scenario short of its full size. */
export type Limit = "time" | "memory" | "capacity";

export interface CallOptions {
  /** Multiplies the real time that a promise gets once nothing else is left to run. */
  timeScale?: number;
  /** Real time to wait for deferred disposal, if it depends on a timer that the fake clock missed. */
  realWaitMs?: number;
  /** How to log the steps, for a failure to show. Without it, they are not logged. */
  log?: LogOptions;
  /** Says which limit has been reached, if any. It is asked now and then, with the calls so far. */
  limitReached?(calls: number): Limit | undefined;
}

/** A timer may set itself again for ever, so we stop after this many rounds that dispose nothing. */
const IDLE_ROUNDS = 8;
/** While we wait for a promise, we stop running timers after this many that change nothing. */
const IDLE_TIMERS = 2000;
/** The real wait for a promise is counted in short sleeps, so that a pause of the process costs none. */
const [SLEEPS, SLEEP_MS] = [100, 15];

/**
 * Follows the calls that a scenario makes. Under deferred and async disposal, it also runs the event
 * loop and the fake clock until the disposals of a call are due.
 */
export class CallTracker {
  /** How many disposes have begun, and how many have thrown. */
  disposals = 0;
  throws = 0;
  /** Set once the scenario has turned out too large. */
  limitReached: Limit | undefined;
  /** The last operation that was called and that is not a mere read. */
  lastChange: string | undefined;
  readonly log: StepLog | undefined;
  readonly #impl: AnyImplementation;
  readonly #options: CallOptions;
  readonly #pending = new Set<{ call: string }>();
  /** The rest of each dispose that an async implementation called by its synchronous method. */
  #unawaited: Promise<unknown>[] = [];
  #calls = 0;
  /** What the disposes have thrown. An error can keep its resource alive, so those are held weakly. */
  readonly #errors = new WeakSet<object>();
  readonly #thrownValues = new Set<unknown>();
  /** Above 0 within a dispose or `withoutWaiting`, where a release must return at once. */
  #nesting = 0;

  constructor(impl: AnyImplementation, options: CallOptions) {
    this.#impl = impl;
    this.#options = options;
    this.log = options.log && new StepLog(options.log);
  }

  get timeScale(): number {
    return this.#options.timeScale ?? 1;
  }

  /** Tells the watchdog that the work goes on, and ends a scenario that has grown too large. */
  beforeCall(): void {
    noteProgress();
    if ((++this.#calls & 63) === 0) this.limitReached ??= this.#options.limitReached?.(this.#calls);
    if (this.limitReached) throw new TooLarge(this.limitReached);
  }

  /** Remembers which call `promise` came from, to name it if it never settles. */
  track<T>(call: string, promise: Promise<T>): Promise<T> {
    const entry = { call };
    this.#pending.add(entry);
    return promise.finally(() => this.#pending.delete(entry));
  }

  /** Makes a call that may dispose a resource, and gives its result once that disposal is due. */
  callAndWaitForDisposal(call: () => unknown): unknown {
    if (this.#impl.disposal === "async") return this.#callAndAwaitDisposes(call);
    const { throws } = this;
    let result: unknown;
    try {
      result = call();
    } catch (error) {
      // Under deferred disposal the error of a dispose may go anywhere, this call included.
      if (this.throws === throws) throw error;
    }
    return this.#nesting > 0 ? result : this.waitForDisposals().then(() => result);
  }

  /** Runs `action`, whose releases then return at once and leave deferred disposal waiting. */
  withoutWaiting<T>(action: () => T): T {
    this.#nesting++;
    try {
      return action();
    } finally {
      this.#nesting--;
    }
  }

  /** Whether `error` is what one of the scenario's disposes threw, or wraps that. */
  isFromDispose(error: unknown): boolean {
    return [...unwrapped(error)].some((each) =>
      this.#errors.has(each as object) || this.#thrownValues.has(each)
    );
  }

  #noteThrown(error: unknown): void {
    if (Object(error) === error) this.#errors.add(error as object);
    else this.#thrownValues.add(error);
    this.log?.add(`  the dispose throws ${describeThrown(error)}`);
  }

  /** Runs what a scenario wants done in a dispose. With `awaited` false, nobody waits for its end. */
  withinDispose(action: Action, awaited: boolean): unknown {
    let result: unknown;
    this.#nesting++;
    try {
      result = this.log ? this.log.nested(() => perform(action)) : perform(action);
    } catch (error) {
      if (error instanceof TooLarge) return undefined;
      this.throws++;
      this.#noteThrown(error);
      throw error;
    } finally {
      this.#nesting--;
    }
    if (result instanceof Promise) {
      result.catch((error) => this.#noteThrown(error));
      if (!awaited) this.#unawaited.push(result);
    }
    return result;
  }

  /** Runs microtasks, timers and `settle`. It repeats that while disposals follow, up to `passes` times. */
  async waitForDisposals(passes: number = Infinity): Promise<void> {
    for (let before = -1; passes-- > 0 && before !== this.disposals;) {
      before = this.disposals;
      await this.#runTimers();
      if (this.#options.realWaitMs) await sleep(this.#options.realWaitMs);
      if (this.#impl.disposal !== "deferred" || !this.#impl.settle) continue;
      const { throws } = this;
      try {
        await this.track("settle", Promise.resolve(this.#impl.settle()));
      } catch (error) {
        if (this.throws === throws) throw error;
      }
      await this.#runTimers();
    }
  }

  /** Lets `ms` go by on the fake clock. */
  async wait(ms: number): Promise<void> {
    for (let waited: number | undefined = 0; waited !== undefined; waited = fireNext(ms)) {
      ms -= waited;
      for (let turns = 0; turns < 4; turns++) await this.#eventLoopTurn();
    }
  }

  /** Keeps timers running until `work` settles. If it never does, names the calls that it waits for. */
  async runUntilSettled(work: Promise<unknown>): Promise<unknown> {
    let done = false;
    work.then(() => done = true, () => done = true);
    const limit = IDLE_TIMERS + SLEEPS * this.timeScale;
    for (let [idle, before] = [0, counters[PROGRESS]]; !done;) {
      await eventLoopTurn();
      await eventLoopTurn();
      if (counters[PROGRESS] !== before) [idle, before] = [0, counters[PROGRESS]];
      else if (++idle > limit) throw this.#neverSettled();
      else if (!done && fireNext() === undefined) idle = Math.max(idle, IDLE_TIMERS);
      // With no timers left there may be real input or output, which usually takes only a few turns.
      for (let turns = 0; idle >= IDLE_TIMERS && !done && turns < 100; turns++) {
        if (counters[PROGRESS] === before) await eventLoopTurn();
      }
      if (idle > IDLE_TIMERS && !done && counters[PROGRESS] === before) {
        await sleep(idle < IDLE_TIMERS + 10 ? 1 : SLEEP_MS);
      }
    }
    return work;
  }

  #neverSettled(): ViolationError {
    const [first = "the last call", ...others] = new Set(
      [...this.#pending].map(({ call }) => call),
    );
    const more = others.length > 0 ? `, nor did those of ${others.slice(0, 3).join(", ")}` : "";
    const error = new ViolationError(
      `the promise of ${first} to settle`,
      `it never settled${more}`,
      "never-settles",
    );
    error.timedOut = true;
    return error;
  }

  #eventLoopTurn(): Promise<void> {
    noteProgress();
    return eventLoopTurn();
  }

  async #runTimers(): Promise<void> {
    for (let idle = 0; idle < IDLE_ROUNDS; idle++) {
      const before = this.disposals;
      await this.#eventLoopTurn();
      const fired = await fireAll();
      if (this.disposals !== before) idle = -1;
      else if (!fired && idle > 0) return;
    }
  }

  /**
   * An async implementation may call a resource's synchronous dispose, whose steps can go on after it
   * has returned. An error from those steps has no caller, so the outermost call throws it.
   */
  async #callAndAwaitDisposes(call: () => unknown): Promise<unknown> {
    const errors: unknown[] = [];
    const nested = this.#nesting > 0;
    let result: unknown;
    try {
      result = await call();
    } catch (error) {
      errors.push(error);
    }
    while (!nested && this.#unawaited.length > 0) {
      await this.#unawaited.pop()!.catch((error) => errors.push(error));
    }
    throwAll(errors);
    return result;
  }
}

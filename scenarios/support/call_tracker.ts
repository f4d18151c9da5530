import type { AnyImplementation } from "../../impls/contract.ts";
import { counters, noteProgress, PROGRESS } from "../../sandbox/progress.ts";
import { eventLoopTurn, fireAll, fireNext, sleep } from "../../sandbox/fake_clock.ts";
import { TooLarge, ViolationError } from "./violation.ts";
import { type Action, perform } from "./steps.ts";
import type { Calls } from "./instrument.ts";

export interface CallOptions {
  /** Multiplies the real time that a promise gets once nothing else is left to run. */
  timeScale?: number;
  /** Real time to wait for deferred disposal, where it hangs on a timer that cannot be seen. */
  realWaitMs?: number;
  /** Says what has run short, if anything has. It is asked now and then, with the calls so far. */
  limitReached?(calls: number): string | undefined;
}

/** Timers that set themselves again never run out, so this many fruitless rounds of them is all. */
const IDLE_ROUNDS = 8;
const IDLE_TIMERS = 2000;
/** The real wait for a promise, in ticks: a paused process misses none of it. */
const [TICKS, TICK_MS] = [100, 15];

/** Decides when a call's disposal is due, and runs the event loop until then. */
export class CallTracker implements Calls {
  /** How many disposes have begun, and how many have thrown. */
  disposals = 0;
  throws = 0;
  /** Set once the scenario has turned out too large. */
  limitReached: string | undefined;
  readonly #impl: AnyImplementation;
  readonly #options: CallOptions;
  readonly #owed = new Set<{ call: string }>();
  /** The rest of each dispose that an async implementation called by its synchronous method. */
  #unawaited: Promise<unknown>[] = [];
  #calls = 0;
  #nesting = 0;

  constructor(impl: AnyImplementation, options: CallOptions) {
    this.#impl = impl;
    this.#options = options;
  }

  starting(): void {
    noteProgress();
    if ((++this.#calls & 63) === 0) this.limitReached ??= this.#options.limitReached?.(this.#calls);
    if (this.limitReached) throw new TooLarge(this.limitReached);
  }

  owed(call: string, promise: Promise<unknown>): Promise<unknown> {
    const entry = { call };
    this.#owed.add(entry);
    return promise.finally(() => this.#owed.delete(entry));
  }

  ending(call: () => unknown): unknown {
    if (this.#impl.disposal === "async") return this.#withUnawaited(call);
    const { throws } = this;
    let result: unknown;
    try {
      result = call();
    } catch (error) {
      if (this.throws === throws) throw error;
    }
    return this.#nesting > 0 ? result : this.settled().then(() => result);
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

  withinDispose(action: Action, awaited: boolean): unknown {
    let result: unknown;
    this.#nesting++;
    try {
      result = perform(action);
    } catch (error) {
      if (error instanceof TooLarge) return undefined;
      this.throws++;
      throw error;
    } finally {
      this.#nesting--;
    }
    if (result instanceof Promise && !awaited) {
      result.catch(() => {});
      this.#unawaited.push(result);
    }
    return result;
  }

  /** Runs microtasks, timers and `settle`, again while disposals follow, or `passes` times. */
  async settled(passes: number = Infinity): Promise<void> {
    for (let before = -1; passes-- > 0 && before !== this.disposals;) {
      before = this.disposals;
      await this.#runTimers();
      if (this.#options.realWaitMs) await sleep(this.#options.realWaitMs);
      if (this.#impl.disposal !== "deferred" || !this.#impl.settle) continue;
      const { throws } = this;
      try {
        await this.owed("settle", Promise.resolve(this.#impl.settle()));
      } catch (error) {
        if (this.throws === throws) throw error;
      }
      await this.#runTimers();
    }
  }

  /** Lets `ms` of virtual time go by. */
  async wait(ms: number): Promise<void> {
    for (let waited: number | undefined = 0; waited !== undefined; waited = fireNext(ms)) {
      ms -= waited;
      for (let turns = 0; turns < 4; turns++) await this.#turn();
    }
  }

  /** Keeps timers running until `work` settles. Names the promise that it waits for in vain. */
  async outcomeOf(work: Promise<unknown>): Promise<unknown> {
    let done = false;
    work.then(() => done = true, () => done = true);
    const limit = IDLE_TIMERS + TICKS * (this.#options.timeScale ?? 1);
    for (let [idle, before] = [0, counters[PROGRESS]]; !done;) {
      await eventLoopTurn();
      await eventLoopTurn();
      if (counters[PROGRESS] !== before) [idle, before] = [0, counters[PROGRESS]];
      else if (++idle > limit) throw this.#neverSettled();
      else if (!done && fireNext() === undefined) idle = Math.max(idle, IDLE_TIMERS);
      // Past the timers there may be real input or output, which is usually done within a few turns.
      for (let turns = 0; idle >= IDLE_TIMERS && !done && turns < 100; turns++) {
        if (counters[PROGRESS] === before) await eventLoopTurn();
      }
      if (idle > IDLE_TIMERS && !done && counters[PROGRESS] === before) {
        await sleep(idle < IDLE_TIMERS + 10 ? 1 : TICK_MS);
      }
    }
    return work;
  }

  #neverSettled(): ViolationError {
    const [first = "the last call", ...others] = new Set([...this.#owed].map(({ call }) => call));
    const more = others.length > 0 ? `, nor did those of ${others.slice(0, 3).join(", ")}` : "";
    return new ViolationError(`the promise of ${first} to settle`, `it never settled${more}`);
  }

  #turn(): Promise<void> {
    noteProgress();
    return eventLoopTurn();
  }

  async #runTimers(): Promise<void> {
    for (let idle = 0; idle < IDLE_ROUNDS; idle++) {
      const before = this.disposals;
      await this.#turn();
      const fired = await fireAll();
      if (this.disposals !== before) idle = -1;
      else if (!fired && idle > 0) return;
    }
  }

  /** Such a dispose cannot throw after it has returned, so its error is handed over here. */
  async #withUnawaited(call: () => unknown): Promise<unknown> {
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
    if (errors.length > 0) throw errors.length === 1 ? errors[0] : new AggregateError(errors);
    return result;
  }
}

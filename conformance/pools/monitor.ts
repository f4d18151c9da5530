import type {
  BoundedPool,
  PoolImplementation,
  PoolSettings,
  Resource,
} from "../../impls/contract.ts";
import {
  advance,
  eventLoopTurn,
  fireAll,
  fireNext,
  skippedTime,
  timeToTimers,
} from "../../sandbox/fake_clock.ts";
import { noteProgress } from "../../sandbox/progress.ts";
import { describeThrown } from "../../sandbox/thrown.ts";
import { ignoringErrors } from "../../scenarios/support/violation.ts";
import type { Ledger } from "../../scenarios/support/ledger.ts";
import { Deadlines, SWEEPS } from "./deadlines.ts";
import { SETTINGS } from "./operations.ts";
import { type Call, type PooledResource, PoolResources } from "./resources.ts";
import type { Context } from "../../scenarios/support/scenario.ts";

export interface PoolContext extends Context {
  design: PoolImplementation;
}

interface Caller {
  name: string;
  state: "waiting" | "served" | "rejected" | "done";
  resource?: PooledResource;
  controller?: AbortController;
  /** When it began to wait, on the fake clock. */
  since: number;
  /** Set if the pool was full when it came, until the pool has had the time to refuse it for that. */
  mayBeRefused: boolean;
  /** After an abort, the resources that may have been on their way to it already. */
  onTheWay?: PooledResource[];
}

/** A timer may set itself again for ever, so we give up on a pool after this many that change nothing. */
const MOST_TIMERS = 1000;
/** Turns of the event loop for a pool that waits on something other than a timer. */
const SPARE_TURNS = 50;
/** A rejection after this long counts as a time-out, even if no timer was seen to bring it about. */
const LONG_WAIT_MS = 1000;

/** How late a time-out on waiting may come, as a share of it. A pool may look at its queue only now and then. */
const LATE = 0.25;

const timeouts = new WeakMap<PoolImplementation, number>();

/**
 * One open pool, with its callers. The methods that return nothing start something and return at
 * once; the others are to be awaited. The contract's rules are checked as things happen. A step that
 * does not fit the moment does nothing, so one list of steps suits pools that differ.
 */
export class PoolMonitor {
  readonly ledger: Ledger;
  readonly resources: PoolResources;
  readonly #callers = new Map<string, Caller>();
  /** The names of the callers, in the order in which they were served. */
  readonly served: string[] = [];
  readonly #pool: BoundedPool;
  #closing: "no" | "begun" | "settled" = "no";
  /** Since when the pool has had something to do and has done nothing, on the fake clock. */
  #stuckSince: number | undefined;
  #lastTimeoutMs: number | undefined;
  departures = 0;
  hasNoUseForMore = false;
  /** For a pool with settings. */
  readonly #deadlines: Deadlines | undefined;
  readonly #timersAtFirst = timeToTimers().length;
  #visitors = 0;

  /** `timeoutMs` is how long this pool lets a caller wait. */
  private constructor(
    { ledger, design }: PoolContext,
    readonly max: number,
    readonly timeoutMs: number,
    readonly settings: PoolSettings = {},
  ) {
    this.ledger = ledger;
    this.resources = new PoolResources(ledger, max, settings, () => this.#stuckSince = undefined);
    if (Object.keys(settings).length > 0) {
      this.resources.listener = this.#deadlines = new Deadlines(this.resources, this);
    }
    ledger.calls.log?.clear();
    this.resources.log(
      `open(${
        JSON.stringify({ max, ...settings }).replace(/"|(?<=[:,])/g, (each) => each ? "" : " ")
      })`,
    );
    this.#pool = design.open(this.resources.options);
  }

  static async open(
    context: PoolContext,
    max: number,
    settings?: PoolSettings,
  ): Promise<PoolMonitor> {
    const { design } = context;
    if (!timeouts.has(design)) {
      timeouts.set(design, await PoolMonitor.#measureTimeout(context));
    }
    return new PoolMonitor(
      context,
      max,
      settings?.acquireTimeout ?? timeouts.get(design)!,
      settings,
    );
  }

  /** Lets a caller wait at a full pool. Knowing its time-out, we can tell that from other rejections. */
  static async #measureTimeout(context: PoolContext): Promise<number> {
    const monitor = new PoolMonitor(context, 1, 0);
    for (const name of ["the borrower", "the waiter"]) {
      monitor.acquire(name);
      await monitor.finishAll();
    }
    await monitor.wait(600_000, () => monitor.stateOf("the waiter") !== "waiting");
    const timeoutMs = monitor.#lastTimeoutMs || Infinity;
    monitor.#giveUp();
    return timeoutMs;
  }

  get offersAbort(): boolean {
    return this.#pool.acquireOrAbort !== undefined;
  }

  get isClosing(): boolean {
    return this.#closing !== "no";
  }

  stateOf(name: string): Caller["state"] | undefined {
    return this.#callers.get(name)?.state;
  }

  /** The callers in that state, oldest first. */
  having(state: Caller["state"]): string[] {
    return [...this.#callers.values()].filter((caller) => caller.state === state).map(({ name }) =>
      name
    );
  }

  acquire(name: string): void {
    if (!this.isClosing) this.#call(name, () => this.#pool.acquire());
  }

  /** Like `acquire`, with a signal if the pool takes one. */
  acquireOrAbort(name: string): void {
    if (!this.offersAbort || this.isClosing) return this.acquire(name);
    const controller = new AbortController();
    this.#call(name, () => this.#pool.acquireOrAbort!(controller.signal), controller);
  }

  /** The misuse of a closed pool. */
  acquireAfterClose(name: string): void {
    this.#call(name, () => this.#pool.acquire());
  }

  abort(name: string): void {
    const caller = this.#callers.get(name);
    if (!caller?.controller || caller.controller.signal.aborted) return;
    if (caller.state === "waiting") caller.onTheWay = this.resources.inPoolsHands();
    this.departures++;
    this.resources.log(`${name} aborts`);
    caller.controller.abort(new Error(`${name} gave up`));
  }

  release(name: string): void {
    this.#endLoan(name, "release");
  }

  /** Like `release`, by `discard` if the pool has that. */
  discard(name: string): void {
    this.#endLoan(name, this.#pool.discard ? "discard" : "release");
  }

  /** The misuse of a loan that has ended. The pool may refuse it in any way. */
  releaseAgain(name: string): void {
    const { resource } = this.#callers.get(name)!;
    this.resources.log(`${name} releases ${resource!.name} again`);
    ignoringErrors(() => this.#pool.release(resource!));
  }

  /** `end` leaves the timing to the scenarios about closing, so that one fault there does not fail every rule. */
  close(checksTiming: boolean = true): void {
    if (this.isClosing) return;
    this.#closing = "begun";
    this.resources.log("close is called");
    this.#expectSuccess("close", () => this.#pool.close()).then(() => {
      this.#closing = "settled";
      this.resources.log("  close settles");
      const left = checksTiming && this.resources.unfinished(false);
      if (left) {
        this.ledger.note(
          "close to settle only when every loan is back and every resource is destroyed",
          `it settled while ${left[0]}`,
          left[1],
        );
      }
    });
  }

  /** Lets a call that the pool has made succeed. `index` counts from the oldest of its kind. */
  finish(call: Call, index: number = 0): void {
    this.resources.settle(call, index, "succeeds");
  }

  /** Makes it reject. */
  fail(call: Call, index: number = 0): void {
    this.resources.settle(call, index, "rejects");
  }

  /** Makes a validate give false. */
  invalidate(index: number = 0): void {
    this.resources.settle("validate", index, "gives false");
  }

  /** Lets that many microtasks run. */
  async ticks(count: number): Promise<void> {
    while (count-- > 0) await undefined;
  }

  /** Lets the pool do all that it can without us. Time goes by only while it owes a caller an answer. */
  async run(): Promise<void> {
    await this.#runEventLoop();
    let timers = 0;
    let turns = 0;
    while (this.#owed()) {
      if (this.#stuckSince === undefined) {
        this.#stuckSince = skippedTime();
        timers = 0;
        turns = 0;
      }
      // A pool may poll very fast, so we count both timers and time.
      const isHopeless =
        ++timers > MOST_TIMERS * (skippedTime() - this.#stuckSince! < 2 * LONG_WAIT_MS ? 10 : 1);
      if ((isHopeless || !this.#fireNext()) && ++turns > SPARE_TURNS) {
        this.ledger.fail(...this.#owed()!);
      }
      await this.#runEventLoop();
    }
    this.#stuckSince = undefined;
  }

  /** Runs, and lets every call succeed, until the pool makes no more. */
  async finishAll(): Promise<void> {
    for (let rounds = 0; await this.run(), this.resources.finishAll(); rounds++) {
      if (rounds < MOST_TIMERS + 10 * this.#callers.size) continue;
      this.ledger.fail(
        "the pool to come to rest",
        "it went on calling create, validate or destroy for ever",
        "never-rests",
      );
    }
    this.resources.hasFailedLately = false;
  }

  /** Lets up to `ms` go by on the fake clock, with calls left pending, or until `isDone`. */
  async wait(ms: number, isDone: () => boolean = () => false): Promise<void> {
    await this.run();
    for (let timers = 0; timers < MOST_TIMERS && !isDone(); timers++) {
      const waited = fireNext(ms);
      if (waited === undefined) return;
      ms -= waited;
      await this.run();
    }
  }

  /** Lets just `ms` go by, with calls left pending. */
  pass(ms: number): Promise<void> {
    return this.#passWith(ms, () => this.run());
  }

  /** Lets up to `ms` go by, until the pool makes that call. */
  async passUntil(call: Call, ms: number): Promise<void> {
    await this.#passWith(ms, () => this.run(), () => this.resources.awaited(call).length > 0);
  }

  /** Lets `ms` go by, in which every call succeeds at once. */
  passBusily(ms: number): Promise<void> {
    return this.#passWith(ms, () => this.finishAll());
  }

  /** For `ms`, has `callers` borrow together twice in each idle time-out. Other resources stay idle. */
  async traffic(callers: number, ms: number): Promise<void> {
    for (const until = skippedTime() + ms; skippedTime() < until && !this.isClosing;) {
      await this.#visit(callers);
      await this.passBusily(SETTINGS.idleTimeout / 2);
    }
  }

  /** Has the pool make all the resources that it may, and leaves them idle. */
  warmUp(): Promise<void> {
    return this.#visit(this.max);
  }

  /** How many more timers are pending than when the pool was opened. */
  get timersLeft(): number {
    return timeToTimers().length - this.#timersAtFirst;
  }

  async #visit(callers: number): Promise<void> {
    const free = this.max - this.resources.loans - this.having("waiting").length;
    const names = Array.from(
      { length: Math.min(callers, free) },
      () => `visitor ${++this.#visitors}`,
    );
    for (const name of names) this.acquire(name);
    await this.finishAll();
    for (const name of names) this.release(name);
    await this.finishAll();
  }

  async #passWith(ms: number, react: () => Promise<void>, isDone?: () => boolean): Promise<void> {
    const until = skippedTime() + ms;
    await react();
    // In strides, so that a deadline is seen to pass even if the pool has set no timer for it.
    for (
      let timers = 0;
      timers < 10 * MOST_TIMERS && skippedTime() <= until && !isDone?.();
      timers++
    ) {
      const fired = advance(Math.min(until - skippedTime(), SETTINGS.createTimeout));
      await react();
      if (!fired && skippedTime() === until) return;
    }
  }

  /** With settings, timers often fall due together. An engine runs the microtasks between them. */
  #fireNext(): boolean {
    if (!this.#deadlines) return fireNext() !== undefined;
    const [first] = timeToTimers();
    return first !== undefined && advance(first);
  }

  /** Lets a long time go by, in which every call succeeds. */
  async rest(): Promise<void> {
    for (const until = skippedTime() + 60_000;;) {
      await this.finishAll();
      const start = skippedTime();
      await this.wait(until - start, () => this.resources.pending.length > 0);
      if (this.resources.pending.length === 0 || skippedTime() === start) {
        return await this.finishAll();
      }
    }
  }

  /** Ends every loan, checks that no place has been lost, closes the pool and checks that nothing is left. */
  async end(): Promise<void> {
    await this.#endLoans();
    if (!this.isClosing) {
      const { idleTimeout } = this.settings;
      if (idleTimeout) await this.passBusily((SWEEPS + 2) * idleTimeout);
      // A pool may refuse callers for a while after a failure, so one that does gets a second try.
      for (const attempt of ["later", "last"]) {
        const names = Array.from({ length: this.max }, (_, i) => `${attempt} caller ${i + 1}`);
        this.resources.hasFailedLately ||= attempt === "later" && this.resources.hasEverFailed;
        for (const name of names) this.acquire(name);
        await this.finishAll();
        const allServed = names.every((name) => this.stateOf(name) === "served");
        await this.#endLoans();
        if (allServed) break;
        if (attempt === "last") {
          this.ledger.fail(
            `an idle pool to serve ${this.max} callers`,
            "it rejected one",
            "lost-place",
          );
        }
        await this.rest();
      }
      this.close(false);
    }
    await this.#endLoans();
    const left = this.resources.unfinished();
    if (left) this.ledger.fail("a closed pool to hold nothing", ...left);
    for (let rounds = 0; this.#deadlines && this.timersLeft > 0; rounds++) {
      if (rounds === 20) {
        this.ledger.fail(
          "no timer to keep repeating once close has settled",
          "one did",
          "timer-after-close",
        );
      }
      await fireAll();
      await this.finishAll();
    }
  }

  async #endLoans(): Promise<void> {
    do {
      for (const name of this.having("served")) this.release(name);
      await this.finishAll();
    } while (this.having("served").length > 0);
  }

  /** Lets the pool go without judging it further, so that it leaves no timer running. */
  #giveUp(): void {
    this.resources.stopWatching();
    for (const { state, resource } of this.#callers.values()) {
      if (state === "served") ignoringErrors(() => this.#pool.release(resource!));
    }
    this.#callers.clear();
    ignoringErrors(() => this.#pool.close());
  }

  async #runEventLoop(): Promise<void> {
    for (let quiet = 0; quiet < 2; quiet++) {
      const { events } = this.resources;
      noteProgress();
      await eventLoopTurn();
      if (this.resources.events !== events) quiet = -1;
      if (this.ledger.violation) throw this.ledger.violation;
    }
    for (const caller of this.#callers.values()) caller.mayBeRefused = false;
    if (this.#deadlines) this.#checkDeadlines(this.#deadlines);
  }

  #checkDeadlines(deadlines: Deadlines): void {
    const { acquireTimeout = Infinity } = this.settings;
    const [oldest] = this.having("waiting");
    const waitedMs = oldest ? skippedTime() - this.#callers.get(oldest)!.since : 0;
    if (waitedMs > acquireTimeout * (1 + LATE)) {
      this.ledger.note(
        `${oldest} to be rejected after ${acquireTimeout} ms`,
        `it was still waiting after ${waitedMs} ms, at ${deadlines.now}`,
        "late-time-out",
      );
    }
    this.hasNoUseForMore = this.isClosing && !oldest;
    deadlines.check();
    if (this.ledger.violation) throw this.ledger.violation;
  }

  /** What the pool should have done by now, and what it has done instead, if it waits for nothing of ours. */
  #owed(): [expected: string, happened: string, rule: string] | undefined {
    if ((this.isClosing ? this.resources.pending : this.resources.awaited()).length > 0) {
      return undefined;
    }
    const waiting = [...this.#callers.values()].filter(({ state }) => state === "waiting");
    const aborted = waiting.find(({ onTheWay }) => onTheWay);
    if (aborted) {
      return [`an abort to reject ${aborted.name}`, "it went on waiting", "abort-ignored"];
    }
    const { loans } = this.resources;
    if (this.isClosing && loans > 0) return undefined;
    if (this.isClosing && waiting[0]) {
      return [
        `${waiting[0].name}, who was waiting at close, to be served or rejected`,
        "it was never answered",
        "waiter-forgotten-at-close",
      ];
    }
    if (this.#closing === "begun") {
      return [
        "close to settle once every loan is back",
        `it never settled, and ${this.resources.unfinished()?.[0] ?? "nothing was left"}`,
        "close-never-settles",
      ];
    }
    if (!waiting[0] || loans >= this.max) return undefined;
    const unused = this.resources.inPoolsHands()[0];
    const beside = unused ? `${unused.name}, which no caller holds` : "a free place";
    return [
      `${waiting[0].name} to be served`,
      `it waited beside ${beside} (${loans} of ${this.max} on loan)`,
      unused ? "waits-beside-idle" : "waits-beside-free-place",
    ];
  }

  #call(name: string, acquire: () => Promise<Resource>, controller?: AbortController): void {
    if (this.#callers.has(name)) return;
    const ahead = this.resources.loans + this.having("waiting").length +
      this.resources.pending.length;
    const caller: Caller = {
      name,
      state: "waiting",
      controller,
      since: skippedTime(),
      mayBeRefused: false,
    };
    this.#callers.set(name, caller);
    this.resources.log(`${name} acquires`);
    // A pool with a bounded queue may refuse the newcomer, or one who has waited longer.
    if (ahead >= this.max) { for (const each of this.#callers.values()) each.mayBeRefused = true; }
    let promise: Promise<Resource>;
    try {
      promise = Promise.resolve(acquire());
    } catch (error) {
      promise = Promise.reject(error);
    }
    promise.then(
      (resource) => this.#serve(caller, resource),
      (error) => this.#reject(caller, error),
    );
  }

  #serve(caller: Caller, given: Resource): void {
    if (!this.#callers.has(caller.name)) return ignoringErrors(() => this.#pool.release(given));
    const resource = this.resources.lend(given, caller.name);
    if (resource && caller.onTheWay && !caller.onTheWay.includes(resource)) {
      this.ledger.note(`an abort to reject ${caller.name}`, "it was served later", "abort-ignored");
    }
    Object.assign(caller, { state: resource ? "served" : "done", resource });
    this.served.push(caller.name);
  }

  #reject(caller: Caller, error: unknown): void {
    if (!this.#callers.has(caller.name)) return;
    const owed = this.#owed();
    caller.state = "rejected";
    this.resources.log(`  ${caller.name} is rejected`);
    this.departures++;
    this.resources.events++;
    const waitedMs = skippedTime() - caller.since;
    const { acquireTimeout } = this.settings;
    const timedOut = waitedMs > 0 &&
      waitedMs >= (acquireTimeout ? acquireTimeout - 1 : 0.9 * this.timeoutMs);
    // After a failure a pool may pause, for longer than a short time-out.
    const mayPause = acquireTimeout && this.resources.hasEverFailed;
    if (timedOut) this.#lastTimeoutMs = waitedMs;
    // The pool had half of the caller's wait in which to answer it, and needed nothing from us.
    if (
      timedOut && owed && !mayPause &&
      skippedTime() - (this.#stuckSince ?? Infinity) >= waitedMs / 2
    ) {
      this.ledger.note(owed[0], `${owed[1]} until it timed out, after ${waitedMs} ms`, owed[2]);
      return;
    }
    const hasCause = timedOut || (!acquireTimeout && waitedMs >= LONG_WAIT_MS) || caller.onTheWay ||
      caller.mayBeRefused || this.isClosing || this.resources.hasFailedLately;
    if (!hasCause) {
      this.ledger.note(
        `${caller.name} to be served, or to wait`,
        `it was rejected${
          acquireTimeout ? ` after ${waitedMs} ms of its ${acquireTimeout}` : ""
        } with ${describeThrown(error)}`,
        "needless-rejection",
      );
    }
  }

  #endLoan(name: string, how: "release" | "discard"): void {
    const caller = this.#callers.get(name);
    if (caller?.state !== "served") return;
    caller.state = "done";
    this.resources.log(`${name} ${how}s ${caller.resource!.name}`);
    this.resources.takeBack(caller.resource!, how === "discard");
    this.#expectSuccess(how, () => this.#pool[how]!(caller.resource!));
  }

  /** Only the error of a destroy may come out of these calls. */
  async #expectSuccess(what: string, call: () => unknown): Promise<void> {
    try {
      await call();
    } catch (error) {
      if (!this.resources.hasDestroyFailed) {
        this.ledger.note(
          `${what} to succeed`,
          `it threw ${describeThrown(error)}`,
          "unexpected-error",
        );
      }
    }
  }
}

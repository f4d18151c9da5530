/** Plays the caller of the class: runs the lines of one program on the fake clock, and says what is left after it. */
import {
  advance,
  eventLoopTurn,
  skippedTime,
  sleep,
  timeToTimers,
} from "../../sandbox/fake_clock.ts";
import { noteProgress } from "../../sandbox/progress.ts";
import { fileActivity } from "./watch/files.ts";
import { type Anything, type Fault, type Held, held, misuses } from "./watch/ledger.ts";

/** The members with which a caller ends what a method has returned. */
const ENDINGS = [
  Symbol.asyncDispose,
  Symbol.dispose,
  ...[
    "dispose",
    "destroy",
    "close",
    "unsubscribe",
    "cancel",
    "stop",
    "clear",
    "release",
    "abort",
    "end",
    "return",
  ],
];
const ENDED = ["disposed", "isDisposed", "destroyed", "closed", "isClosed"];

/** What the engine says when a value is not of the type that the code expects. We have then made up a wrong argument. */
const MISTYPED =
  /is not (a function|a constructor|(async )?iterable)|^Cannot (read|set|create|define|assign|destructure|use 'in'|convert)|^The "\w+" argument must be (of type|an instance)/;

/** A timer that is due within this time only puts something off. */
const SHORT_MS = 100;
/** How long making or disposing may take, and how many timers and file operations one wait may run. */
const PATIENCE_MS = 600_000;
const MOST_TIMERS = 40;
const MOST_FILE_OPERATIONS = 500;

/** A call that was made. `line` is its index in the program, and one that a callback makes has none. */
export interface Call {
  does: "call";
  line: number | undefined;
  isPromise: boolean;
  outcome: "pending" | "returned" | "threw";
  result?: Anything;
  /** For a promise of the object, how long the caller has waited for it. */
  wait?: Wait;
}

interface Wait {
  does: "wait";
  ms: number;
  /** How many have run. */
  timers: number;
}

/** What the caller has done, in order. A stand-alone program does the same. */
export type Action =
  | Call
  | { does: "event"; line: number }
  | Wait
  /** It has ended the result of a call, or the object that it lent as this number, with this member or by calling it. */
  | { does: "end"; of: Call | number; member?: PropertyKey };

const isTimer = ({ resource }: Held): boolean => resource === "timer" || resource === "interval";

function isLeft({ resource, isOpen, isCallers, value, type, parent }: Held): boolean {
  if (!isOpen() || isCallers || parent?.closedBy) return false;
  // An unref'd timeout keeps nothing alive for long.
  if (resource !== "listener") return resource !== "timer" || value.hasRef();
  // A stream is often left with a listener for errors, since one with none throws. And a child's listeners end with it.
  return !(type === "error" && value.pipe) &&
    !held.some((each) =>
      each.resource === "child" && each.value === value && (each.closedBy || !each.isCallers)
    );
}

export class Caller {
  readonly actions: Action[] = [];
  /** The object, once it has been made. */
  it: Anything;
  /** Whether the object may have ended, so that only its dispose is sure to be legal. */
  isEnding = false;
  hasDisposeThrown = false;
  /** Whether we have made something fail. The dispose may then throw. */
  hasFailed: () => boolean = () => false;
  /** Objects of the package's other classes that we have made for it. */
  readonly #lent: unknown[] = [];
  /** How many resources and misuses there were when the object began to end, when the dispose came again, and at an uncaught error. */
  #heldAtEnding: number | undefined;
  #misusesAtRepeat: number | undefined;
  #misusesAtCrash: number | undefined;
  /** The longest timer that the dispose itself has set. It is not over before that. */
  #graceMs = 0;
  #isDisposed = false;
  /** How many disposes and slow callbacks are under way. */
  #unsettled = 0;
  #isMistyped = false;
  #wasToldOfClose = false;
  /** The properties that say when the object has ended. One that is true from the start says something else. */
  #endedFlags: string[] = [];
  #refused: (() => void) | undefined;

  /** Notes an error that would have ended the process. Nothing after it counts. */
  crashed(): void {
    this.#misusesAtCrash ??= misuses.length;
  }

  /** What the caller is handed may be the caller's to end. */
  receive(value: unknown, depth: number = 0): void {
    if (value === undefined || value === this.it) return;
    for (const each of held) {
      if (each.value === value && each.resource !== "listener") each.isCallers = true;
    }
    if (Object(value) !== value || ArrayBuffer.isView(value) || depth > 2) return;
    const fields = Object.values(Object.getOwnPropertyDescriptors(value));
    for (const field of fields.slice(0, 30)) this.receive(field.value, depth + 1);
  }

  /** Makes an object to pass in. What that acquires is not the class's. */
  lend(make: () => unknown): unknown {
    const before = held.length;
    try {
      this.#lent.push(make());
      return this.#lent.at(-1);
    } finally {
      for (const each of held.slice(before)) each.isCallers = true;
    }
  }

  /** For a slow callback. The timer is ours, and the program is not over before it has run. */
  delay(ms: number): Promise<void> {
    return new Promise((resolve) => {
      this.#unsettled++;
      const before = held.length;
      setTimeout(() => (this.#unsettled--, resolve()), ms);
      held.length = before;
    });
  }

  /** Waits until no file operation is under way, and the promises have had a few turns more. */
  async #quiet(isDone: () => boolean): Promise<void> {
    const { pending, finished: first } = fileActivity;
    for (let quiet = 0, idle = 0; quiet < 6 && idle < 1000 && !isDone();) {
      const { finished } = fileActivity;
      if (finished - first > MOST_FILE_OPERATIONS) return;
      quiet = pending.size > 0 ? 0 : quiet + 1;
      await (idle > 100 ? sleep(1) : eventLoopTurn());
      idle = fileActivity.finished > finished ? 0 : idle + 1;
    }
  }

  /** Lets `ms` go by, or less if `isDone` before that. With no `ms`, it runs no timer. */
  async wait(ms?: number, isDone: () => boolean = () => false): Promise<void> {
    const [action, start] = [{ does: "wait" as const, ms: 0, timers: 0 }, skippedTime()];
    this.actions.push(action);
    await this.#quiet(isDone);
    while (ms !== undefined && action.timers < MOST_TIMERS && !isDone()) {
      noteProgress();
      const hasRun = advance(start + ms - skippedTime());
      action.ms = skippedTime() - start;
      if (!hasRun) break;
      action.timers++;
      await this.#quiet(isDone);
    }
  }

  /** Runs the next timer, and does not wait for what that starts. */
  async tick(): Promise<void> {
    await this.#quiet(() => false);
    const [ms] = timeToTimers();
    if (ms !== undefined) advance(ms);
  }

  /** Starts a call. Its promise never rejects. */
  #start(
    line: number | undefined,
    run: () => unknown,
    isDispose: boolean = false,
  ): [Call, Promise<Call>] {
    const call: Call = { does: "call", line, isPromise: false, outcome: "pending" };
    this.actions.push(call);
    const running = Promise.try(() => {
      const result: Anything = run();
      call.isPromise = typeof result?.then === "function";
      if (!call.isPromise) Object.assign(call, { outcome: "returned", result });
      return result;
    });
    return [
      call,
      running.then(
        (result) => Object.assign(call, { outcome: "returned", result }),
        (error) => {
          this.#wasToldOfClose ||= ["EBADF", "EIO"].includes(error?.code) ||
            error?.name === "BadResource";
          // Once the dispose has begun, such an error in another call is more likely the class's own.
          this.#isMistyped ||= MISTYPED.test(error?.message) &&
            (!this.isEnding || !call.isPromise || isDispose);
          return Object.assign(call, { outcome: "threw" });
        },
      ),
    ];
  }

  async make(line: number, run: () => unknown): Promise<void> {
    let isDone = false;
    const [call, making] = this.#start(line, run);
    const made = making.then(() => isDone = true);
    if (call.isPromise) {
      const waiting = this.wait(PATIENCE_MS, () => isDone);
      call.wait = this.actions.pop() as Wait;
      await Promise.race([made, waiting]);
    }
    this.it = call.result;
    if (call.isPromise && !isDone) this.#unsettled++;
    // What could not be made must have left nothing behind.
    if (!this.it) this.#heldAtEnding = held.length;
    try {
      this.#endedFlags = ENDED.filter((key) => this.it?.[key] !== true);
      this.it?.on?.("error", () => {});
    } catch { /* It has no such event. */ }
  }

  #mayCall(): boolean {
    try {
      return !!this.it && !this.isEnding && !this.#endedFlags.some((key) => this.it[key] === true);
    } catch {
      return false;
    }
  }

  /** A call that `isLast` may end the object, as `end` does, so the timers that it sets are a part of the dispose. */
  call(line: number | undefined, run: () => unknown, isLast: boolean = false): void {
    if (!this.#mayCall()) return;
    if (isLast) this.isEnding = true, this.#heldAtEnding ??= held.length;
    this.#start(line, run)[1].then(({ result }) => this.receive(result));
  }

  /** A dispose that takes a callback has settled when it calls that. */
  dispose(
    line: number | undefined,
    run: (callback: () => void) => unknown,
    takesCallback: boolean,
  ): void {
    if (!this.it) return;
    if (this.#isDisposed) this.#misusesAtRepeat ??= misuses.length;
    this.#isDisposed = true;
    this.#heldAtEnding ??= held.length;
    this.isEnding = true;
    this.#unsettled++;
    const before = held.length;
    const { promise: calledBack, resolve } = Promise.withResolvers<void>();
    this.#start(line, () => run(resolve), true)[1].then(async ({ outcome, isPromise }) => {
      this.hasDisposeThrown ||= outcome === "threw";
      // A class may refuse to be disposed while it is busy.
      if (outcome === "threw" && !this.hasFailed()) {
        this.#refused = () => this.dispose(line, run, takesCallback);
      }
      if (outcome === "returned" && takesCallback && !isPromise) await calledBack;
      this.#unsettled--;
    });
    for (const each of held.slice(before)) {
      if (each.resource === "timer" && isLeft(each)) {
        this.#graceMs = Math.max(this.#graceMs, each.ms!);
      }
    }
  }

  async #waitForDispose(): Promise<void> {
    await this.wait();
    // What goes on from there may have more to wait for.
    for (let rounds = 0; rounds < 3 && this.#unsettled > 0; rounds++) {
      await this.wait(PATIENCE_MS, () => this.#unsettled === 0);
      await this.wait();
    }
  }

  /** Ends what the methods have returned and what we have lent. Returns whether there was any. */
  #endCallers(): boolean {
    let count = 0;
    const end = (value: Anything, of: Call | number): void => {
      if (Object(value) !== value || value === this.it) return;
      const member = ENDINGS.find((key) => typeof value[key] === "function");
      if (member === undefined && typeof value !== "function") return;
      count++;
      this.actions.push({ does: "end", of, member });
      Promise.try(() => member === undefined ? value() : value[member]()).catch(() => {});
    };
    for (const each of [...this.actions]) if (each.does === "call") end(each.result, each);
    this.#lent.forEach(end);
    return count > 0;
  }

  async #leaks(): Promise<Held[]> {
    await this.wait(SHORT_MS);
    if (this.#graceMs > SHORT_MS && held.some(isLeft)) await this.wait(this.#graceMs - SHORT_MS);
    const timers = held.slice(0, this.#heldAtEnding).filter(isTimer).filter(isLeft);
    // Such a timer may be about to release the rest.
    if (timers.length > 0) return [...timers, ...held.filter((each) => each.type && isLeft(each))];
    // A timer that the dispose has set is a part of it, if it comes to an end.
    const isOver = (): boolean => !held.some((each) => isTimer(each) && isLeft(each));
    if (!isOver()) await this.wait(PATIENCE_MS, isOver), await this.wait();
    return held.filter(isLeft);
  }

  /** The faults of the program. Its leaks are not `isJudged` if the dispose never settled, after an uncaught error, or after a wrong argument. */
  async finish(): Promise<{ faults: Fault[]; isJudged: boolean }> {
    await this.#waitForDispose();
    const retry = this.#refused;
    if (retry) {
      this.#refused = undefined;
      await this.wait(1000);
      retry();
      await this.#waitForDispose();
    }
    const before = misuses.length;
    const hasEnded = this.#endCallers();
    const leaks = (await this.#leaks()).map((of): Fault => ({ harm: "leak", of }));
    const isJudged = this.#unsettled === 0 && fileActivity.pending.size === 0 && !this.#refused &&
      this.#misusesAtCrash === undefined;
    if (this.#isMistyped) return { faults: [], isJudged: false };
    // What is closed again after we have ended something may be our doing.
    const counted = misuses.slice(0, hasEnded ? before : undefined).slice(0, this.#misusesAtCrash);
    // A class may throw after its close. That is all that a closed `FileHandle` or `Deno.FsFile` does, whereas a number may be another file's.
    const faults = counted.filter(({ harm, of }, at) =>
      of.resource !== "descriptor" || typeof of.value === "number" ||
      !(harm === "use-after-close"
        ? this.#wasToldOfClose
        : at >= (this.#misusesAtRepeat ?? Infinity))
    );
    return { faults: [...faults, ...isJudged ? leaks : []], isJudged };
  }
}

/**
 * The fake clock of both commands. Timers are run in their order without waiting, and every way of
 * reading the time moves with them, so no verdict depends on how busy the machine is.
 *
 * It follows the engine's own timers and does not replace them, as @sinonjs/fake-timers would. On
 * Deno, that library misses what is imported from node:timers, and whatever was imported before it.
 */
import { shiftTimeSources } from "./time_sources.ts";
import { type Timer, watchTimers } from "./timer_sources.ts";
import { raise } from "./uncaught.ts";

const { setTimeout, clearTimeout, setImmediate } = globalThis;

/** When each timer is due, in milliseconds that were skipped. */
const timers = new Map<Timer, number>();
const setWhileStopped = new WeakSet<Timer>();
let sweepAt = 1024;
let skippedMs = 0;
let stopped = false;
let settingOurOwn = false;
let installed: { users: number; parts: Disposable[] } | undefined;

let observer: ((timer: Timer) => void) | undefined;

/** Tells `observe` of each timer that the clock follows, from within the call that sets it. */
export function onTimer(observe: (timer: Timer) => void): void {
  observer = observe;
}

function forgetCleared(): void {
  for (const timer of timers.keys()) if (timer._destroyed) timers.delete(timer);
  sweepAt = 2 * timers.size + 1024;
}

/** Takes a timer off the engine's clock, and leaves it as it is after firing, so that `refresh` can set it again. */
function cancel(timer: Timer): void {
  const { _onTimeout, _idleTimeout } = timer;
  clearTimeout(timer as never);
  Object.assign(timer, { _onTimeout, _idleTimeout });
}

/** Takes a timer off the engine's clock, and leaves it pending, so that `clearTimeout` still ends it. */
function takeOver(timer: Timer): void {
  const id = Object.getOwnPropertySymbols(timer).find(({ description }) =>
    description === "timerId"
  );
  // Deno's clearTimeout looks a timer up by its id. So we close a stand-in that has no id.
  if (id) Object.create(timer, { [id]: { value: -1 } }).close();
  else {
    cancel(timer);
    timer._destroyed = false;
  }
}

function follow(timer: Timer): void {
  if (settingOurOwn) return;
  observer?.(timer);
  const { refresh } = timer;
  const schedule = (): void => {
    if (timers.size >= sweepAt) forgetCleared();
    timers.set(timer, skippedMs + timer._idleTimeout);
    if (!stopped) return;
    setWhileStopped.add(timer);
    // From now on only we run it. The engine may not have finished setting it until a microtask later.
    queueMicrotask(() => {
      if (!timer._destroyed) takeOver(timer);
    });
  };
  timer.refresh = () => (schedule(), refresh.call(timer));
  schedule();
}

/** Follows every timer that is set, and moves the time with them, until the result is disposed. */
export function installClock(): Disposable {
  installed ??= {
    users: 0,
    parts: [watchTimers(follow), shiftTimeSources(() => skippedMs, () => stopped)],
  };
  installed.users++;
  return {
    [Symbol.dispose](): void {
      if (--installed!.users > 0) return;
      for (const part of installed!.parts) part[Symbol.dispose]();
      installed = undefined;
    },
  };
}

/**
 * Many pools leave a timer running after they close, and thousands of those would slow every later
 * scenario. We keep two of each kind, since one of them may be a timer that all pools share.
 */
function dropLeftovers(): void {
  forgetCleared();
  const counts = new Map<string, number>();
  for (const timer of [...timers.keys()].filter((timer) => setWhileStopped.has(timer))) {
    const kind = `${timer._idleTimeout} ${timer._onTimeout}`;
    counts.set(kind, (counts.get(kind) ?? 0) + 1);
    if (counts.get(kind)! > 2) timers.delete(timer);
  }
}

/** Until the result is disposed, time goes by only when a timer is run, so a run can be repeated exactly. */
export function stopClock(): Disposable {
  stopped = true;
  return {
    [Symbol.dispose](): void {
      stopped = false;
      dropLeftovers();
    },
  };
}

/** The time that has been skipped so far, in milliseconds. */
export function skippedTime(): number {
  return skippedMs;
}

/** Waits in real time. This timer is never run early. */
export function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => {
    settingOurOwn = true;
    setTimeout(resolve, ms);
    settingOurOwn = false;
  });
}

/** One turn of the event loop: every microtask runs, and rejections surface. */
export function eventLoopTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

function pending(): [Timer, number][] {
  forgetCleared();
  return [...timers].sort(([, a], [, b]) => a - b);
}

function fire(timer: Timer, at: number): void {
  if (timer._destroyed || timers.get(timer) !== at) return;
  skippedMs = Math.max(skippedMs, at);
  if (timer._repeat) timers.set(timer, skippedMs + timer._idleTimeout);
  else {
    timers.delete(timer);
    cancel(timer);
  }
  try {
    timer._onTimeout?.apply(timer, timer._timerArgs ?? []);
  } catch (error) {
    raise(error);
  }
}

/** Runs the timers that are due first, unless they are over `withinMs` away. Returns the wait. */
export function fireNext(withinMs: number = Infinity): number | undefined {
  const due = pending();
  const first = due[0]?.[1];
  if (first === undefined || first - skippedMs > withinMs) return undefined;
  const waited = Math.max(0, first - skippedMs);
  for (const [timer, at] of due) if (at === first) fire(timer, at);
  return waited;
}

/** How long it is until each pending timer is due, the first first. */
export function timeToTimers(): number[] {
  return pending().map(([, at]) => Math.max(0, at - skippedMs));
}

/** Runs the one timer that is due first, if that is within `ms`, or else lets `ms` go by. Returns whether one ran. */
export function advance(ms: number): boolean {
  const [first] = pending();
  if (first && first[1] - skippedMs <= ms) {
    fire(...first);
    return true;
  }
  skippedMs += ms;
  return false;
}

/** Runs each pending timer once, in order, with its microtasks. Returns whether there was one. */
export async function fireAll(): Promise<boolean> {
  await eventLoopTurn();
  const due = pending();
  for (const [index, [timer, at]] of due.entries()) {
    fire(timer, at);
    if (due[index + 1]?.[1] !== at) await eventLoopTurn();
  }
  return due.length > 0;
}

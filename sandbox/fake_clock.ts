/** A virtual clock: timers are run in their order without waiting, so no verdict depends on load. */
import { createHook } from "node:async_hooks";
import { raise } from "./uncaught.ts";

const { setTimeout, clearTimeout, setImmediate } = globalThis;

/** What `setTimeout` returns in Deno and Node.js, whether it is the global or that of `node:timers`. */
interface Timer {
  _onTimeout: ((...args: unknown[]) => void) | null;
  _timerArgs: unknown[] | undefined;
  _idleTimeout: number;
  _repeat: unknown;
  _destroyed: boolean;
  refresh(): Timer;
}

/** When each timer is due, in milliseconds that were skipped. */
const due = new Map<Timer, number>();
let skippedMs = 0;
let ours = false;
let watchers = 0;

function track(timer: Timer): void {
  due.set(timer, skippedMs + timer._idleTimeout);
}

function adopt(timer: Timer): void {
  if (ours) return;
  const { refresh } = timer;
  timer.refresh = () => (track(timer), refresh.call(timer));
  track(timer);
}

let hook: ReturnType<typeof createHook> | undefined;

/** Notes every timer that is set until the result is disposed. */
export function trackTimers(): Disposable {
  hook ??= createHook({
    init: (_id, type, _trigger, timer) => void (type === "Timeout" && adopt(timer as Timer)),
  });
  if (watchers++ === 0) hook.enable();
  return { [Symbol.dispose]: () => void (--watchers === 0 && hook!.disable()) };
}

/** The same for good, and for the global functions alone. A hook would slow every promise. */
export function interceptTimers(): void {
  for (const name of ["setTimeout", "setInterval"] as const) {
    const set = globalThis[name] as (...args: unknown[]) => unknown;
    const intercepted = (...args: unknown[]): unknown => {
      const timer = set(...args);
      adopt(timer as Timer);
      return timer;
    };
    Object.assign(globalThis, {
      [name]: Object.defineProperties(intercepted, Object.getOwnPropertyDescriptors(set)),
    });
  }
  skewClocks();
}

/** Makes the clocks show the skipped time too, for code that asks how long something has idled. */
export function skewClocks(): Disposable {
  const undo: (() => void)[] = [];
  for (const [clock, round] of [[Date, Math.ceil], [performance, Number]] as const) {
    const { now } = clock;
    clock.now = () => now.call(clock) + round(skippedMs);
    undo.push(() => void (clock.now = now));
  }
  return { [Symbol.dispose]: () => undo.forEach((restore) => restore()) };
}

/** A real timer of the harness's own, which is never run early. */
export function untracked<T>(setTimer: () => T): T {
  ours = true;
  try {
    return setTimer();
  } finally {
    ours = false;
  }
}

export function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => untracked(() => setTimeout(resolve, ms)));
}

/** One turn of the event loop: every microtask runs, and rejections surface. */
export function eventLoopTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

function pending(): [Timer, number][] {
  for (const timer of due.keys()) if (timer._destroyed) due.delete(timer);
  return [...due].sort(([, a], [, b]) => a - b);
}

function fire(timer: Timer, at: number): void {
  const { _onTimeout: callback, _idleTimeout: delay } = timer;
  if (timer._destroyed || due.get(timer) !== at) return;
  skippedMs = Math.max(skippedMs, at);
  if (timer._repeat) track(timer);
  else {
    due.delete(timer);
    clearTimeout(timer as never);
    // As it would be after firing, so that `refresh` can set it again.
    Object.assign(timer, { _onTimeout: callback, _idleTimeout: delay });
  }
  try {
    callback?.apply(timer, timer._timerArgs ?? []);
  } catch (error) {
    raise(error);
  }
}

/** Runs the timers that are due first, unless they are over `withinMs` away. Returns the wait. */
export function fireNext(withinMs: number = Infinity): number | undefined {
  const timers = pending();
  const first = timers[0]?.[1];
  if (first === undefined || first - skippedMs > withinMs) return undefined;
  const waited = Math.max(0, first - skippedMs);
  for (const [timer, at] of timers) if (at === first) fire(timer, at);
  return waited;
}

/** Runs each pending timer once, in order, with its microtasks. Returns whether there was one. */
export async function fireAll(): Promise<boolean> {
  await eventLoopTurn();
  const timers = pending();
  for (const [index, [timer, at]] of timers.entries()) {
    fire(timer, at);
    if (timers[index + 1]?.[1] !== at) await eventLoopTurn();
  }
  return timers.length > 0;
}

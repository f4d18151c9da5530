/** Every way in which JavaScript can wait for a time. */
import { createHook } from "node:async_hooks";
import { createRequire, syncBuiltinESMExports } from "node:module";
import { promisify } from "node:util";
import { Patches } from "./patches.ts";

/** What `setTimeout` returns in Deno, Node.js and Bun. */
export interface Timer {
  _onTimeout: ((...args: unknown[]) => void) | null;
  _timerArgs: unknown[] | undefined;
  _idleTimeout: number;
  _repeat: unknown;
  _destroyed: boolean;
  refresh(): Timer;
  unref(): Timer;
}

/** The `setTimeout` of node:timers/promises, on top of the global one. */
function delay(
  ms?: number,
  value?: unknown,
  { signal }: { signal?: AbortSignal } = {},
): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const abort = (): void => {
      clearTimeout(timer);
      reject(
        Object.assign(new Error("The operation was aborted", { cause: signal!.reason }), {
          name: "AbortError",
        }),
      );
    };
    const timer = setTimeout(
      () => (signal?.removeEventListener("abort", abort), resolve(value)),
      ms,
    );
    if (signal?.aborted) abort();
    else signal?.addEventListener("abort", abort);
  });
}

/** Wraps each function that sets a timer. Bun has no hook for timers, and Node.js's slows every promise. */
function wrapTimerFunctions(patches: Patches, onTimer: (timer: Timer) => void): void {
  const require = createRequire(import.meta.url);
  for (const name of ["setTimeout", "setInterval"] as const) {
    const set = globalThis[name] as unknown as (...args: unknown[]) => Timer;
    const wrapped = (
      callback: (...args: unknown[]) => void,
      ms: number,
      ...args: unknown[]
    ): Timer => {
      const timer = set(() => callback(...args), ms);
      onTimer(timer);
      return timer;
    };
    if (name === "setTimeout") Object.assign(wrapped, { [promisify.custom]: delay });
    for (const owner of [globalThis, require("node:timers")]) {
      patches.replace(owner, name, () => wrapped);
    }
  }
  const promises = require("node:timers/promises");
  patches.replace(promises, "setTimeout", () => delay);
  patches.replace(
    promises.scheduler,
    "wait",
    () => (ms: number, options?: object) => delay(ms, undefined, options),
  );
  patches.replace(
    promises,
    "setInterval",
    () =>
      async function* (...args: Parameters<typeof delay>): AsyncGenerator<unknown> {
        for (;;) yield await delay(...args);
      },
  );
  syncBuiltinESMExports();
}

/** Tells `onTimer` of every timer that is set, until the result is disposed. */
export function watchTimers(onTimer: (timer: Timer) => void): Disposable {
  const patches = new Patches();
  patches.replace(AbortSignal, "timeout", () => (ms: number) => {
    const controller = new AbortController();
    const timer = setTimeout(
      () => controller.abort(new DOMException("Signal timed out.", "TimeoutError")),
      ms,
    );
    (timer as unknown as Timer).unref();
    return controller.signal;
  });
  if (!("Deno" in globalThis)) return wrapTimerFunctions(patches, onTimer), patches;
  // The hook also sees the timers of a module that took these functions before we came.
  const hook = createHook({
    init: (_id, type, _trigger, timer) => void (type === "Timeout" && onTimer(timer as Timer)),
  }).enable();
  return { [Symbol.dispose]: () => (hook.disable(), patches[Symbol.dispose]()) };
}

const { setTimeout: realSetTimeout, clearTimeout: realClear } = globalThis;

const pending = new Map<number, () => unknown>();

function pause(ms: number): Promise<void> {
  return new Promise((resolve) => realSetTimeout(resolve, ms));
}

/** From now on, notes every timer that is set, so that {@linkcode fireTimers} can run it. */
export function trackTimers(): void {
  const scope = globalThis as unknown as Record<string, (...args: unknown[]) => unknown>;
  for (const [set, clear] of [["setTimeout", "clearTimeout"], ["setInterval", "clearInterval"]]) {
    const real = scope[set!]!;
    scope[set!] = Object.defineProperties(
      (callback: unknown, delay: unknown, ...args: unknown[]) => {
        if (typeof callback !== "function") return real(callback, delay, ...args);
        const timer = real(() => {
          if (set === "setTimeout") pending.delete(Number(timer));
          callback(...args);
        }, delay);
        pending.set(Number(timer), () => callback(...args));
        return timer;
      },
      Object.getOwnPropertyDescriptors(real),
    );
    scope[clear!] = (timer) => {
      pending.delete(Number(timer));
      realClear(timer as number);
    };
  }
}

/**
 * Runs each pending timer once, now, whatever its delay, and lets rejections surface. An error
 * that was to come later is thus charged to the scenario that caused it.
 */
export async function fireTimers(): Promise<void> {
  await pause(0);
  if (pending.size === 0) return;
  for (const [timer, callback] of [...pending]) {
    if (!pending.delete(timer)) continue;
    realClear(timer);
    try {
      callback();
    } catch (error) {
      reportError(error);
    }
  }
  await pause(0);
}

/** Waits up to `limitMs` for timers that were set some other way, as through `node:timers`. */
export async function outwaitTimers(limitMs: number): Promise<void> {
  const { getActiveResourcesInfo } = await import("node:process");
  const deadline = performance.now() + limitMs;
  const waiting = (): boolean => getActiveResourcesInfo().includes("Timeout");
  for (let round = 0; round < 10 && pending.size > 0; round++) await fireTimers();
  for (const timer of pending.keys()) realClear(timer);
  do await pause(20); while (waiting() && performance.now() < deadline);
}

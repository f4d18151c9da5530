/**
 * Internal. A thread that watches its process for a hang, too much memory or a parent that has
 * gone. The main thread cannot: it may be stuck in a plug-in's loop.
 *
 * @module
 */
import type { writeSync } from "node:fs";
import type Process from "node:process";
import { counters, noteProgress, PROGRESS, STALL_MS, STOP_AT_MS, WAITED_MS } from "./progress.ts";
import type { Alarm, Handshake } from "./protocol.ts";

const INDEX = { PROGRESS, STALL_MS, STOP_AT_MS, WAITED_MS };

type Settings = NonNullable<Handshake["watch"]> & {
  token: string;
  counters: Int32Array;
  INDEX: typeof INDEX;
};

/** Runs as source text in the worker, so it may use nothing but its arguments. */
function watch(process: typeof Process, write: typeof writeSync, settings: Settings): void {
  const { token, counters, INDEX, bytes, parent } = settings;
  const [TICK_MS, TICKS] = [50, 5];
  const read = (): { cpuMs: number; preempted: number } => {
    const usage = process.resourceUsage();
    const cpuMs = (usage.userCPUTime + usage.systemCPUTime) / 1000;
    return { cpuMs, preempted: usage.involuntaryContextSwitches };
  };
  let [last, progress, ticks] = [read(), -1, 0];
  let stall = { cpuMs: 0, waitedMs: 0, windows: 0 };

  const judge = (): Alarm | undefined => {
    if (process.memoryUsage.rss() > bytes) return "memory";
    if (++ticks % TICKS !== 0) return undefined;
    // Time is counted in ticks and not read from a clock, so that a pause of the process costs nothing.
    const [windowMs, now] = [TICK_MS * TICKS, read()];
    const cpuMs = now.cpuMs - last.cpuMs;
    // A process that was pushed off its core wanted more time. Any other chose to wait.
    const crowded = now.preempted - last.preempted >= 2 && cpuMs >= windowMs / 100;
    const waitedMs = crowded ? 0 : Math.max(0, Math.round(windowMs - cpuMs));
    last = now;
    counters[INDEX.WAITED_MS]! += waitedMs;
    stall = progress === counters[INDEX.PROGRESS]
      ? {
        cpuMs: stall.cpuMs + cpuMs,
        waitedMs: stall.waitedMs + waitedMs,
        windows: stall.windows + 1,
      }
      : { cpuMs: 0, waitedMs: 0, windows: 0 };
    progress = counters[INDEX.PROGRESS]!;
    const [stallMs, stopAtMs] = [counters[INDEX.STALL_MS]!, counters[INDEX.STOP_AT_MS]!];
    if (stallMs > 0 && stall.windows > 3 && stall.cpuMs + stall.waitedMs > stallMs) {
      return stall.cpuMs > stall.waitedMs ? "spinning" : "blocked";
    }
    // We call it slow only if it has just made progress. Otherwise it may yet turn out to be a hang.
    const slow = stopAtMs > 0 && stall.windows === 0 &&
      now.cpuMs + counters[INDEX.WAITED_MS]! > stopAtMs;
    return slow ? "slow" : undefined;
  };
  setInterval(() => {
    const orphaned = process.ppid !== parent;
    const alarm = orphaned ? undefined : judge();
    if (!orphaned && !alarm) return;
    try {
      if (alarm) write(1, `${token}${JSON.stringify({ alarm })}\n`);
    } finally {
      process.kill(process.pid, "SIGKILL");
    }
  }, TICK_MS);
}

/** Starts the thread. While `idle` is set, a main thread that is free counts as making progress. */
export async function startWatchdog(
  token: string,
  limits: NonNullable<Handshake["watch"]>,
): Promise<{ idle: boolean }> {
  const { Worker } = await import("node:worker_threads");
  const source = `const threads = require("node:worker_threads");
    (${watch})(require("node:process"), require("node:fs").writeSync, threads.workerData);
    threads.parentPort.postMessage("watching");`;
  const worker = new Worker(source, {
    eval: true,
    workerData: { ...limits, token, counters, INDEX },
  });
  await new Promise((resolve) => worker.once("message", resolve));
  const state = { idle: true };
  setInterval(() => state.idle && noteProgress(), 500);
  return state;
}

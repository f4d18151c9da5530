/** Progress and time spent, in memory that a watchdog thread shares. A busy machine changes neither. */
import process from "node:process";

/** Counts whatever shows that the work is moving: a call that returned, a resource that went. */
export const PROGRESS = 0;
/** Milliseconds for which the process chose to wait, as the watchdog saw it. */
export const WAITED_MS = 1;
/** For the watchdog: how much may be spent with no progress, and at what total to stop. 0 is never. */
export const STALL_MS = 2;
export const STOP_AT_MS = 3;

export const counters: Int32Array = new Int32Array(new SharedArrayBuffer(16));

const { cpuUsage } = process;

export function noteProgress(): void {
  counters[PROGRESS]!++;
}

export function cpuMs(): number {
  const { user, system } = cpuUsage();
  return (user + system) / 1000;
}

/** Processor time, plus deliberate waiting. Time in the queue for a busy processor is left out. */
export function spentMs(): number {
  return cpuMs() + counters[WAITED_MS]!;
}

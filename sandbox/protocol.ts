import process from "node:process";

/** The first line that a child reads. It gets the token before any plug-in code has run. */
export interface Handshake {
  /** Starts every reply, so that nothing a plug-in prints can pass for one. */
  token: string;
  /** Present if a watchdog is wanted: the most resident memory to allow, and the parent's id. */
  watch?: { bytes: number; parent: number };
}

/** Limits on what a request spends: processor time and its own waiting, never the wall clock. */
export interface Limits {
  /** With no sign of progress. Past this, it hangs. */
  stallMs: number;
  /** In all. Past this, it is slow. */
  totalMs?: number;
}

/** Long enough for Deno to fetch a plug-in's dependencies. */
export function loadLimits(timeScale: number): Limits {
  return { stallMs: 20_000 * Math.max(1, timeScale) };
}

/** The functions that a child offers. Arguments and results travel as JSON. */
export type Service = Record<string, (argument: never) => unknown>;

export interface Request {
  call: string;
  argument: unknown;
  limits: Limits;
}

/** Why the watchdog ends a child. */
export type Alarm = "memory" | "spinning" | "blocked" | "slow";

export type Reply =
  | { value?: unknown; spentMs?: number }
  /** This completes the sentence "it ...". It ends the child, as an alarm does. */
  | { fatal: string }
  | { alarm: Alarm }
  | { progress: string }
  | { steps: string[] }
  /** From a child that another program has started for us: the process that does the work. */
  | { pid: number };

/** The argument that tells an entry module that it was started as a child, and not merely imported. */
export const CHILD_MARK = "--ownbench-child";

/** Whether this is the main thread of a child. Deno runs a preloaded module in every worker too. */
export function isChild(): boolean {
  if (!("Deno" in globalThis)) return process.argv.includes(CHILD_MARK);
  return Deno.args.includes(CHILD_MARK) && Deno.mainModule?.endsWith("/ownbench-child.js") &&
    !("WorkerGlobalScope" in globalThis);
}

/** The URL of a module beside `base`: `.ts` in a checkout, `.js` in the packed package. */
export function siblingModule(base: string, name: string): string {
  return new URL(name + base.slice(base.lastIndexOf(".")), base).href;
}

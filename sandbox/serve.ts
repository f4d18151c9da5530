/**
 * The inside of a child process, on Deno, Node.js or Bun. Nothing that a child loads imports a
 * package by name, because it runs under the import map of the plug-in's project.
 */
import { writeSync } from "node:fs";
import process from "node:process";
import { counters, noteProgress, spentMs, STALL_MS, STOP_AT_MS } from "./progress.ts";
import { describeThrown } from "./thrown.ts";
import { onUncaught } from "./uncaught.ts";
import type { Handshake, Reply, Request, Service } from "./protocol.ts";
import { startWatchdog } from "./watchdog.ts";

// Taken before a plug-in can replace them.
const exit: (code: number) => never = globalThis.Deno?.exit ?? process.exit.bind(process);
const { parse, stringify } = JSON;
const encode = TextEncoder.prototype.encode.bind(new TextEncoder());

/** An error whose message completes the sentence "it ...". */
export class ServiceError extends Error {}

function send(token: string, reply: Reply): void {
  for (let bytes = encode(`${token}${stringify(reply)}\n`); bytes.length > 0;) {
    try {
      bytes = bytes.subarray(writeSync(1, bytes));
    } catch (error) {
      // A plug-in that touches process.stdout can make the pipe non-blocking.
      if (!/EAGAIN|WouldBlock/.test(String(error))) throw error;
    }
  }
}

/** Has the parent show how a long piece of work is going. Outside a child it does nothing. */
export let tellProgress: (line: string) => void = () => {};

/** Tells the parent what the last steps were, in case this process dies. */
export let tellSteps: (steps: string[]) => void = () => {};

async function* readLines(): AsyncGenerator<string, undefined> {
  const decoder = new TextDecoder();
  let rest = "";
  for await (const bytes of globalThis.Deno?.stdin.readable ?? process.stdin) {
    const lines = (rest + decoder.decode(bytes, { stream: true })).split("\n");
    rest = lines.pop()!;
    yield* lines;
  }
}

/** Lets one line through, for the parent to mention. A million more would only cost time. */
function silenceConsole(): void {
  const { log } = console;
  let printed = false;
  for (
    const method of ["log", "info", "debug", "warn", "error", "trace", "dir", "table"] as const
  ) {
    console[method] = (...args: unknown[]): void => {
      if (!printed) log(...args);
      printed = true;
    };
  }
}

/** Answers requests with `service`, until the parent goes. */
export async function serve(service: Service): Promise<never> {
  const lines = readLines();
  const { token, watch }: Handshake = parse((await lines.next()).value!);
  const die = (fatal: string): never => {
    send(token, { fatal });
    return exit(1);
  };
  tellProgress = (progress) => send(token, { progress });
  tellSteps = (steps) => send(token, { steps });
  onUncaught((error, where) => die(`threw later, ${where}: ${describeThrown(error)}`));
  const watchdog = watch && await startWatchdog(token, watch);
  silenceConsole();
  for await (const line of lines) {
    const { call, argument, limits }: Request = parse(line);
    const start = spentMs();
    noteProgress();
    counters[STALL_MS] = Math.min(2 ** 30, Math.ceil(limits.stallMs));
    counters[STOP_AT_MS] = limits.totalMs ? Math.min(2 ** 31 - 1, start + limits.totalMs) : 0;
    if (watchdog) watchdog.idle = false;
    let value: unknown;
    try {
      value = await service[call]!(argument as never);
    } catch (error) {
      die(error instanceof ServiceError ? error.message : `threw ${describeThrown(error)}`);
    }
    counters[STOP_AT_MS] = 0;
    noteProgress();
    if (watchdog) watchdog.idle = true;
    send(token, { value, spentMs: spentMs() - start });
  }
  return exit(0);
}

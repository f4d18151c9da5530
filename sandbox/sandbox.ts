import process from "node:process";
import { kill, spawn, throwIfInterrupted } from "./children.ts";
import type { Alarm, Handshake, Limits, Reply, Request } from "./protocol.ts";

/** The child ended or was ended. The message completes the sentence "it ...". */
export class Crash extends Error {
  /** `steps` are the last that it told of. */
  constructor(message: string, readonly alarm?: Alarm, readonly steps?: string[]) {
    super(message);
  }
}

export interface Command {
  command: string;
  args: string[];
  cwd?: string;
  env?: Record<string, string>;
}

/** How to start a child that speaks the protocol. */
export interface Launch extends Command {
  memoryMb: number;
  /** Whether it gets a watchdog, without which it has no limit on time. */
  watchdog: boolean;
}

const seconds = (ms: number): string => `${+(ms / 1000).toFixed(1)} s`;

/** A child process with one implementation in it. */
export class Sandbox implements AsyncDisposable {
  /** Hears how any child's long piece of work is going. */
  static onProgress: ((line: string) => void) | undefined;
  /** The first line that the implementation printed. */
  printed: string | undefined;
  /** What the answered requests have spent. */
  spentMs = 0;
  readonly #memoryMb: number;
  readonly #child: Deno.ChildProcess;
  readonly #input: WritableStreamDefaultWriter<Uint8Array>;
  readonly #token = crypto.randomUUID();
  readonly #closing = new AbortController();
  readonly #streams: Promise<unknown>;
  #pid: number | undefined;
  #stderr = "";
  #crash: string | undefined;
  #alarm: Alarm | undefined;
  #steps: string[] | undefined;
  #ended = false;
  #answer: ((reply?: { value: unknown }) => void) | undefined;

  constructor({ command, args, cwd, env, memoryMb, watchdog }: Launch) {
    this.#memoryMb = memoryMb;
    this.#child = spawn(command, { args, cwd, stdin: "piped", env: { NO_COLOR: "1", ...env } });
    this.#child.status.then(() => (this.#ended = true, this.#answer?.()));
    this.#input = this.#child.stdin.getWriter();
    let unread = "";
    this.#streams = Promise.allSettled([
      this.#read(this.#child.stdout, (text) => unread = this.#takeReplies(unread + text)),
      this.#read(this.#child.stderr, (text) => this.#stderr = (this.#stderr + text).slice(-20_000)),
    ]);
    const watch = watchdog ? { bytes: (memoryMb + 128) * 2 ** 20, parent: process.pid } : undefined;
    this.#send({ token: this.#token, watch });
  }

  get pid(): number {
    return this.#pid ?? this.#child.pid;
  }

  /** The child's answer. Throws {@linkcode Crash} if it ends instead, or goes past `limits`. */
  async ask<T>(call: string, argument: unknown, limits: Limits): Promise<T> {
    const reply = this.#ended
      ? undefined
      : await new Promise<{ value: unknown } | undefined>((resolve) => {
        this.#answer = resolve;
        this.#send({ call, argument, limits });
      });
    if (reply) return reply.value as T;
    const status = await this.#child.status;
    await this.#stopReading();
    await throwIfInterrupted(status);
    throw new Crash(this.#cause(status, limits), this.#alarm, this.#steps);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    kill(this.#child);
    await this.#child.status;
    await this.#stopReading();
    await this.#input.close().catch(() => {});
  }

  #send(message: Handshake | Request): void {
    // A write to a dead child fails; `ask` reports the death itself.
    this.#input.write(new TextEncoder().encode(`${JSON.stringify(message)}\n`)).catch(() => {});
  }

  #end(cause: string): void {
    this.#crash ??= cause;
    kill(this.#child);
  }

  #read(
    stream: ReadableStream<Uint8Array<ArrayBuffer>>,
    take: (text: string) => void,
  ): Promise<void> {
    const decoder = new TextDecoder();
    const write = (bytes: Uint8Array): void => void take(decoder.decode(bytes, { stream: true }));
    return stream.pipeTo(new WritableStream({ write }), { signal: this.#closing.signal });
  }

  /** Reads what a dead child left. A process that it started could hold the pipes open for good. */
  async #stopReading(): Promise<void> {
    const timer = setTimeout(() => this.#closing.abort(), 500);
    await this.#streams;
    clearTimeout(timer);
  }

  /** Handles the complete replies in `text`, and returns what may be the start of another. */
  #takeReplies(text: string): string {
    const [noise, ...replies] = text.split(this.#token) as [string, ...string[]];
    if (replies.length > 0 || noise.length > 1000) this.#notePrinted(noise);
    for (const [index, reply] of replies.entries()) {
      const end = reply.indexOf("\n");
      if (end < 0 && index === replies.length - 1) return this.#token + reply;
      this.#handle(reply.slice(0, end));
      if (index < replies.length - 1) this.#notePrinted(reply.slice(end));
      else return reply.slice(end + 1);
    }
    return noise.slice(-1000);
  }

  #notePrinted(noise: string): void {
    this.printed ??= noise.trim().split("\n")[0]!.slice(0, 80) || undefined;
  }

  #handle(json: string): void {
    try {
      const reply: Reply = JSON.parse(json);
      if ("fatal" in reply) this.#end(reply.fatal);
      else if ("progress" in reply) Sandbox.onProgress?.(reply.progress);
      else if ("steps" in reply) this.#steps = reply.steps;
      else if ("pid" in reply) this.#pid = reply.pid;
      else if ("alarm" in reply) this.#alarm = reply.alarm;
      else {
        this.spentMs += reply.spentMs ?? 0;
        this.#answer?.({ value: reply.value });
      }
    } catch {
      this.#end("garbled its own answer");
    }
  }

  #cause({ code, signal }: Deno.CommandStatus, { stallMs, totalMs = 0 }: Limits): string {
    if (/out of memory|Fatal JavaScript invalid/i.test(this.#stderr)) this.#alarm = "memory";
    const alarms = {
      memory: `ran out of memory (the limit is ${this.#memoryMb} MB)`,
      spinning: `did not finish within ${
        seconds(stallMs)
      } of processor time, and made no progress (an endless loop?)`,
      blocked: `did not finish within ${
        seconds(stallMs)
      }, and neither ran nor made progress (an endless wait?)`,
      slow: `was still making progress after ${seconds(totalMs)} of its own time`,
    };
    if (this.#alarm) return alarms[this.#alarm];
    const complaint = this.#stderr.match(/^(?:error|\w*Error): .*/m)?.[0].replace(/^error: /, "");
    return this.#crash ?? (complaint && `stopped the process: ${complaint}`) ??
      (signal ? `was killed by ${signal}` : `ended the process with exit code ${code}`);
  }
}

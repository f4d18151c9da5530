import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Shape } from "../conformance/shape.ts";
import { kill, spawn, throwIfInterrupted } from "./children.ts";
import { CHILD_MARK, type Reply, type Request, siblingModule, type Target } from "./protocol.ts";

/** The child ended or was ended. The message completes the sentence "it ...". */
export class Crash extends Error {}

export interface SandboxOptions {
  /** Permission flags that the user granted, such as `--allow-net`. */
  grants: readonly string[];
  memoryMb: number;
  v8Flags?: readonly string[];
}

/** Long enough for Deno to fetch a plug-in's dependencies. */
const LOAD_MS = 15_000;

function hasLockFile(folder: string): boolean {
  return existsSync(join(folder, "deno.lock")) ||
    (dirname(folder) !== folder && hasLockFile(dirname(folder)));
}

function denoArguments(target: Target, options: SandboxOptions): string[] {
  const folder = dirname(fileURLToPath("url" in target ? target.url : import.meta.url));
  return [
    ...[
      "run",
      "--quiet",
      "--no-prompt",
      "--no-check",
      "--allow-read",
      "--allow-env",
      "--allow-sys",
    ],
    ...options.grants,
    ...hasLockFile(folder) ? [] : ["--no-lock"],
    // Deno looks for deno.json and package.json from the main module's folder. So the child is a
    // preload that never returns, and the main module, which is never read, only marks that folder.
    ...["--preload", siblingModule(import.meta.url, "./child"), join(folder, "ownbench-child.js")],
    CHILD_MARK,
  ];
}

/** A child process with one implementation in it, and limits on time, memory and permissions. */
export class Sandbox implements AsyncDisposable {
  /** The first line that the implementation printed. */
  printed: string | undefined;
  readonly #target: Target;
  readonly #memoryMb: number;
  readonly #child: Deno.ChildProcess;
  readonly #input: WritableStreamDefaultWriter<Uint8Array>;
  readonly #token = crypto.randomUUID();
  readonly #closing = new AbortController();
  readonly #streams: Promise<unknown>;
  #stderr = "";
  #crash: string | undefined;
  #answer: ((value: unknown) => void) | undefined;

  constructor(target: Target, options: SandboxOptions) {
    this.#target = target;
    this.#memoryMb = options.memoryMb;
    const v8Flags = [`--max-old-space-size=${options.memoryMb}`, ...options.v8Flags ?? []];
    this.#child = spawn(Deno.execPath(), {
      args: denoArguments(target, options),
      stdin: "piped",
      // Passed this way, the flags replace any in the user's environment, which would go unrecorded.
      env: { NO_COLOR: "1", DENO_V8_FLAGS: v8Flags.join(), DENO_NO_UPDATE_CHECK: "1" },
    });
    this.#input = this.#child.stdin.getWriter();
    let unread = "";
    this.#streams = Promise.allSettled([
      this.#read(this.#child.stdout, (text) => unread = this.#takeReplies(unread + text)),
      this.#read(this.#child.stderr, (text) => this.#stderr = (this.#stderr + text).slice(-20_000)),
    ]);
    const watchBytes = "url" in target ? (options.memoryMb + 256) * 2 ** 20 : undefined;
    this.#send({ token: this.#token, watchBytes });
  }

  /** Loads the implementation. Throws {@linkcode Crash}. */
  load(limitMs: number = LOAD_MS): Promise<Shape> {
    return this.ask({ do: "load", target: this.#target }, Math.min(limitMs, LOAD_MS));
  }

  /** The child's answer. Throws {@linkcode Crash} if none comes within `limitMs`. */
  async ask<T>(request: Request, limitMs: number): Promise<T> {
    const timer = setTimeout(() => {
      this.#end(`did not finish within ${+(limitMs / 1000).toFixed(1)} s (an endless loop?)`);
    }, limitMs);
    const answered = new Promise<{ value: unknown }>((resolve) => {
      this.#answer = (value) => resolve({ value });
    });
    this.#send(request);
    const first = await Promise.race([answered, this.#child.status]);
    clearTimeout(timer);
    if ("value" in first) return first.value as T;
    await this.#stopReading();
    await throwIfInterrupted(first);
    throw new Crash(this.#cause(first));
  }

  async [Symbol.asyncDispose](): Promise<void> {
    kill(this.#child);
    await this.#child.status;
    await this.#stopReading();
    await this.#input.close().catch(() => {});
  }

  #send(message: unknown): void {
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
      else this.#answer?.(reply.value);
    } catch {
      this.#end("garbled its own answer");
    }
  }

  #cause({ code, signal }: Deno.CommandStatus): string {
    if (
      this.#crash === "ran out of memory" ||
      /out of memory|Fatal JavaScript invalid/i.test(this.#stderr)
    ) {
      return `ran out of memory (the limit is ${this.#memoryMb} MB)`;
    }
    const complaint = this.#stderr.match(/^error: (.*)/m)?.[1];
    return this.#crash ?? (complaint && `stopped Deno: ${complaint}`) ??
      (signal ? `was killed by ${signal}` : `ended the process with exit code ${code}`);
  }
}

/** Runs statements in a driver process, synchronously, over two FIFOs. driver.h is the other end. */
import { join } from "node:path";
import { noteProgress } from "../../../sandbox/progress.ts";
import { causeIn } from "./sanitizer_report.ts";
import { type Statement, STATEMENTS, type StatementType } from "../statements.ts";
import type { HeaderOptions } from "../options.ts";

/** A driver that has been built, and what it found out about the pointer. */
export interface DriverBuild {
  name: string;
  folder: string;
  header: string;
  names: Required<HeaderOptions>;
  base: "none" | "class" | "template";
  /** The rows of statements.ts that the pointer offers. */
  rows: number[];
  /** The rows that it declares and that do not compile. */
  broken: { row: number; error: string }[];
  /** Whether it claims to be thread safe, so that there is a `threads` program too. */
  threads: boolean;
  /** How to build a stand-alone `repro.cpp` with the user's compiler and flags. */
  commands: Record<"memory" | "threads", string[]>;
}

/** Leaks are found by counting bytes, and addresses are looked up only for a failure that is shown. */
export const SANITIZER_OPTIONS = {
  ASAN_OPTIONS:
    "detect_leaks=0:symbolize=0:handle_abort=1:handle_sigill=1:print_legend=0:quarantine_size_mb=32:malloc_context_size=16",
  UBSAN_OPTIONS: "print_stacktrace=1:symbolize=0",
  TSAN_OPTIONS: "halt_on_error=1:symbolize=0:handle_abort=1",
};

/** The program ended. The message says why, to follow "but". */
export class ProgramEnded extends Error {
  constructor(
    message: string,
    readonly kind: "crashed" | "hung" | "out of memory",
    readonly log: string,
  ) {
    super(message);
  }
}

/** A statement threw. `injected` is set if that was the allocation that we made fail. */
export class StatementThrew extends Error {
  constructor(message: string, readonly injected: boolean) {
    super(message);
  }
}

export type Event = "created" | "destroyed" | "deleted";

/** Hears what happens to objects. If it listens to the object, it may run statements in the destructor. */
export type Listener = (event: Event, object: number) => void;

// As in driver.h.
const [END, RETURN, LISTEN, BYTES, REPEAT] = [-1, -2, -3, -4, -5];
const REPLIES = [
  "result",
  "threw",
  "created",
  "destroyed",
  "deleted",
  "waiting",
  "done",
  "hung",
  "terminated",
  "ended",
] as const;
const WORDS = 6;
/** A batch must fit in a pipe, or the driver and we could each wait for the other to read. */
const BATCH = 2000;
const TICK_MS = 50;
/** How much of a program is kept, to show it if it fails. */
const MOST_RECORDED = 3000;

export class Driver {
  /** The statements of the current program, or `undefined` once there are too many. */
  trace: Statement[] | undefined = [];
  /** Why the current program is over, if it is. */
  ended: ProgramEnded | undefined;
  /** How long one statement may take. */
  hangMs = 1000;
  readonly #rows = new Map<string, number>();
  readonly #folder: string;
  readonly #commands: Deno.FsFile;
  readonly #replies: Deno.FsFile;
  readonly #inbox = new Int32Array(16_384);
  readonly #listening = new Set<number>();
  #read = 0;
  #filled = 0;
  #queue: number[] = [];
  #program = 0;
  #used = false;
  #listener: Listener = () => {};
  /** The objects whose destructors are waiting for us, innermost last. */
  #destroying: number[] = [];
  #printed = false;

  constructor(readonly build: DriverBuild) {
    for (const row of build.rows) this.#rows.set(STATEMENTS[row]!.name, row);
    this.#folder = Deno.makeTempDirSync({ dir: build.folder });
    const start = (...args: string[]): Deno.Command =>
      new Deno.Command(join(build.folder, "driver"), {
        args,
        env: SANITIZER_OPTIONS,
        stdin: "null",
        stdout: "null",
        stderr: "null",
      });
    start(this.#folder).outputSync();
    start(this.#folder, "-").spawn().unref();
    this.#commands = Deno.openSync(join(this.#folder, "commands"), { write: true });
    this.#replies = Deno.openSync(join(this.#folder, "replies"));
  }

  get offered(): string[] {
    return [...this.#rows.keys()];
  }

  /** The row that runs the statement called `name`, if the pointer offers it. */
  typeOf(name: string): StatementType | undefined {
    return STATEMENTS[this.#rows.get(name)!];
  }

  /** Stops offering `name`, and all that needs it. */
  withdraw(name: string): void {
    this.#rows.delete(name);
    for (const other of this.offered) {
      if (this.typeOf(other)?.needs?.includes(name)) this.withdraw(other);
    }
  }

  /** Ends the current program, and starts an empty one in a fresh process. */
  restart(listener: Listener): void {
    this.#queue = [];
    if (this.#used && !this.ended) {
      this.#write([END, 0, 0, 0, 0, 0]);
      while (this.#next()[0] !== "ended");
      this.#program++;
      this.#notePrinted();
    }
    if (this.#used) Deno.truncateSync(join(this.#folder, "log"));
    this.#listening.clear();
    this.trace = [];
    this.ended = undefined;
    this.#used = false;
    this.#listener = listener;
    this.#destroying = [];
  }

  /** Has the destructor or the deleter of `object` wait while the listener runs. */
  listen(object: number): void {
    this.#listening.add(object);
    this.#queue.push(LISTEN, 0, 0, 0, object, 0);
  }

  /** Whether some destructor will call back. If so, no statement may wait in a batch. */
  get isListening(): boolean {
    return this.#listening.size > 0;
  }

  /** Runs the statement now, and gives its value. */
  run(statement: Statement): number {
    try {
      this.#enqueue(statement);
      return this.flush().at(-1) ?? 0;
    } finally {
      // After whatever its destructors ran, since a replay must know those first.
      this.#record(statement);
    }
  }

  /** Runs the statement with the next batch. */
  runLater(statement: Statement): void {
    this.#record(statement);
    this.#enqueue(statement);
  }

  /** Runs what is queued, and gives the values. Throws {@linkcode ProgramEnded} or {@linkcode StatementThrew}. */
  flush(): number[] {
    if (this.ended) throw this.ended;
    if (this.#queue.length === 0) return [];
    this.#write(this.#queue.splice(0));
    const values: number[] = [];
    let failure: Error | undefined;
    let end: ProgramEnded["kind"] = "crashed";
    for (;;) {
      const [reply, value] = this.#next();
      if (reply === "done") break;
      if (reply === "result") values.push(value);
      else if (reply === "threw") failure = this.#threw(value !== 0);
      else if (reply === "hung") end = "hung";
      else if (reply === "terminated") end = "out of memory";
      else if (reply === "ended") throw this.#end(end, value);
      else this.#dispatch(reply as Event, value);
    }
    if (failure) throw failure;
    return values;
  }

  /** The bytes that the program has on the heap, after it has run `statements` that many times more. */
  bytesAfter(times: number = 0, statements: readonly Statement[] = []): number {
    this.flush();
    this.#queue.push(
      REPEAT,
      0,
      0,
      0,
      times,
      0,
      ...statements.flatMap((statement) => this.#encode(statement)),
    );
    this.flush();
    this.#queue.push(BYTES, 0, 0, 0, 0, 0);
    return this.flush()[0]!;
  }

  #record(statement: Statement): void {
    statement.during = this.#destroying.at(-1);
    if (this.trace && this.trace.push(statement) > MOST_RECORDED) this.trace = undefined;
  }

  #encode(
    { name, out = 0, inside = 0, failAt = 0, operands: [first = 0, second = 0] }: Statement,
    step: number = 0,
  ): number[] {
    return [
      this.#rows.get(name)!,
      out && out + step,
      inside,
      failAt,
      out ? first : first + step,
      second,
    ];
  }

  #enqueue(statement: Statement): void {
    for (let step = 0; step < (statement.times ?? 1); step++) {
      if (this.#queue.length >= BATCH * WORDS) this.flush();
      this.#queue.push(...this.#encode(statement, step));
    }
  }

  #dispatch(event: Event, object: number): void {
    if (event === "created" || !this.#listening.delete(object)) {
      return this.#listener(event, object);
    }
    this.#next();
    const outer = this.#destroying;
    this.#destroying = [...outer, object];
    try {
      this.#listener(event, object);
      this.flush();
    } finally {
      this.#destroying = outer;
    }
    this.#write([RETURN, 0, 0, 0, 0, 0]);
  }

  #write(commands: number[]): void {
    this.#used = true;
    const header = [this.#program, commands.length / WORDS, Math.ceil(this.hangMs / TICK_MS)];
    const bytes = new Uint8Array(Int32Array.from(header.concat(commands)).buffer);
    for (let sent = 0; sent < bytes.length;) sent += this.#commands.writeSync(bytes.subarray(sent));
  }

  #next(): [reply: typeof REPLIES[number], value: number] {
    if (this.#read === this.#filled) {
      const bytes = new Uint8Array(this.#inbox.buffer);
      let got = 0;
      do {
        const more = this.#replies.readSync(bytes.subarray(got));
        if (more === null) throw new Error("Cannot run the C++ driver: it has ended");
        got += more;
      } while (got % 8 !== 0);
      this.#read = 0;
      this.#filled = got / 4;
      noteProgress();
    }
    return [REPLIES[this.#inbox[this.#read++]!]!, this.#inbox[this.#read++]!];
  }

  /** The end of what the program wrote. A pointer that prints may have written a great deal. */
  #log(): string {
    using file = Deno.openSync(join(this.#folder, "log"));
    const bytes = new Uint8Array(Math.min(100_000, file.statSync().size));
    file.seekSync(-bytes.length, Deno.SeekMode.End);
    file.readSync(bytes);
    return new TextDecoder().decode(bytes);
  }

  /** Prints the first line that the pointer printed, so that the verdict can mention it. */
  #notePrinted(): void {
    const line = this.#printed
      ? undefined
      : this.#log().split("\n").find((line) => /\S/.test(line) && !line.startsWith("ownbench: "));
    if (line !== undefined) console.log("%s", line);
    this.#printed ||= line !== undefined;
  }

  #threw(injected: boolean): StatementThrew {
    const what = [...this.#log().matchAll(/^ownbench: threw (.*)/gm)].at(-1)?.[1];
    return new StatementThrew(`it threw ${what ?? "an exception"}`, injected);
  }

  #end(kind: ProgramEnded["kind"], status: number): ProgramEnded {
    this.#program++;
    const log = this.#log();
    const exit = status & 127
      ? `it was killed by signal ${status & 127}`
      : `it ended the process with exit code ${status >> 8}`;
    const cause = kind === "hung"
      ? "it never returned (an endless loop, or a deadlock?)"
      : causeIn(log) ?? exit;
    return this.ended = new ProgramEnded(cause, kind, log);
  }
}

/** Runs statements in a driver process, synchronously, over two FIFOs. driver.cpp is the other end. */
import { dirname, join } from "node:path";
import { noteProgress } from "../../../sandbox/progress.ts";
import { causeIn } from "./sanitizer_report.ts";
import type { Form } from "../build/forms.ts";
import type { Header } from "../build/header.ts";
import { statementsFor } from "../statements/mod.ts";
import type { CppSemantics, Statement, StatementType } from "../statements/statement.ts";

/** What a copy does. Any class that is no pointer counts as "deep" if it can be copied. */
export type Copying = "none" | "shares" | "hands over" | "deep" | "on write" | "observes";

export function semanticsOf(copying: Copying): CppSemantics {
  if (copying === "deep" || copying === "on write") return "value";
  return copying === "shares" ? "shared" : copying === "observes" ? "observer" : "unique";
}

/** A driver that has been built, and what was found out about its class. */
export interface DriverBuild {
  header: Header;
  form: Form;
  binary: string;
  /** For each statement that it offers, the index of its row, and what differs from that row. */
  rows: Record<string, { row: number } & Partial<StatementType>>;
  /** The rows that it declares and that do not compile. */
  broken: { row: number; error: string }[];
  /** Those, and the optional rows that do not compile. */
  leftOut: number[];
  copying: Copying;
  /** For any class, what one more object of it takes. */
  holds?: { bytes: number; descriptors: number };
  threadSafe: boolean;
  /** What can be made to throw. */
  throws: "all" | "constructors" | "nothing";
  /** How to build a stand-alone `repro.cpp` with the user's compiler and flags. */
  command: string[];
}

export function offeredRows(
  { form, rows }: DriverBuild,
): Map<string, StatementType & { row: number }> {
  const all = statementsFor(form);
  return new Map(
    Object.entries(rows).map((
      [name, offered],
    ) => [name, { ...all[offered.row]!, ...offered, name }]),
  );
}

/** Leaks are found by counting bytes, and addresses are looked up only for a failure that is shown. */
export const SANITIZER_OPTIONS = {
  ASAN_OPTIONS:
    "detect_leaks=0:symbolize=0:handle_abort=1:handle_sigill=1:print_legend=0:quarantine_size_mb=32:malloc_context_size=16",
  UBSAN_OPTIONS: "print_stacktrace=1:symbolize=0",
  TSAN_OPTIONS: "halt_on_error=1:symbolize=0:handle_abort=1:detect_deadlocks=0:atexit_sleep_ms=0",
};

/** The program ended. The message says why, to follow "but". */
export class ProgramEnded extends Error {
  constructor(
    message: string,
    /** "terminated" is the end that `noexcept` promises for an exception of ours. */
    readonly kind: "crashed" | "hung" | "grew" | "terminated",
    readonly log: string,
  ) {
    super(message);
  }
}

/** A statement threw. `injected` is set if we made it. */
export class StatementThrew extends Error {
  constructor(message: string, readonly injected: boolean) {
    super(message);
  }
}

export type Event = "created" | "destroyed" | "deleted";

/** Hears what happens to objects. If it listens to the object, it may run statements in the destructor. `deleter` is the state of the one that ran, or 0. */
export type Listener = (event: Event, object: number, deleter: number) => void;

// As in driver.cpp.
const [END, RETURN, LISTEN, REPEAT] = [-1, -2, -3, -4];
const MEASURES = { bytes: -5, descriptors: -6, objects: -7 };
const REPLIES = [
  "result",
  "threw",
  "created",
  "destroyed",
  "deleted",
  "state",
  "waiting",
  "done",
  "hung",
  "grew",
  "terminated",
  "ended",
] as const;
const WORDS = 6;
/** A batch must fit in a pipe, or the driver and we could each wait for the other to read. */
const BATCH = 2000;
const TICK_MS = 50;
const MEMORY_MB = 1024;
/** How much of a program is kept, to show it if it fails. */
const MOST_RECORDED = 3000;

export class Driver implements Disposable {
  /** The statements of the current program, or `undefined` once there are too many. */
  trace: Statement[] | undefined = [];
  /** Why the current program is over, if it is. */
  ended: ProgramEnded | undefined;
  /** How long one statement may take. */
  hangMs = 1000;
  #megabytes = MEMORY_MB;
  #deleter = 0;
  #rows: ReturnType<typeof offeredRows>;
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

  constructor(readonly build: DriverBuild, readonly tellsOfPrinting: boolean = false) {
    this.#rows = offeredRows(build);
    this.#folder = Deno.makeTempDirSync({ dir: dirname(build.binary) });
    const start = (...args: string[]): Deno.Command =>
      new Deno.Command(build.binary, {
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

  get rows(): StatementType[] {
    return [...this.#rows.values()];
  }

  /** The row that runs the statement called `name`, if the pointer offers it. */
  typeOf(name: string): StatementType | undefined {
    return this.#rows.get(name);
  }

  get semantics(): CppSemantics {
    return semanticsOf(this.build.copying);
  }

  /** Takes up a change to the rows of the build. */
  refresh(): void {
    this.#rows = offeredRows(this.build);
  }

  /** Sets the limits on one statement. A class whose objects are large gets room for a program's worth. */
  scaleLimits(timeScale: number, hangMs: number = 1000): void {
    this.hangMs = Math.max(200, hangMs * timeScale);
    this.#megabytes = Math.ceil(
      MEMORY_MB * Math.max(1, timeScale) + 64 * (this.build.holds?.bytes ?? 0) / 2 ** 20,
    );
  }

  /** The process ends when it finds these closed. */
  [Symbol.dispose](): void {
    this.#commands.close();
    this.#replies.close();
  }

  /** Ends the current program, and starts an empty one in a fresh process. */
  restart(listener: Listener): void {
    this.#queue = [];
    if (this.#used && !this.ended) {
      this.#write([END, 0, 0, 0, 0, 0]);
      while (this.#next()[0] !== "ended");
      this.#program++;
      if (this.tellsOfPrinting) this.#notePrinted();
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

  /** Runs what is queued, and adds each value to `values`. Throws {@linkcode ProgramEnded} or {@linkcode StatementThrew}. */
  flush(values: number[] = []): number[] {
    if (this.ended) throw this.ended;
    if (this.#queue.length === 0) return [];
    this.#write(this.#queue.splice(0));
    let failure: Error | undefined;
    let end: ProgramEnded["kind"] = "crashed";
    for (;;) {
      const [reply, value] = this.#next();
      if (reply === "done") break;
      if (reply === "result") values.push(value);
      else if (reply === "threw") failure = this.#threw(value !== 0);
      else if (reply === "hung" || reply === "grew" || reply === "terminated") end = reply;
      else if (reply === "state") this.#deleter = value;
      else if (reply === "ended") throw this.#end(end, value);
      else this.#dispatch(reply as Event, value);
    }
    if (failure) throw failure;
    return values;
  }

  /** Runs `statements` that many times more, natively. */
  repeat(times: number, statements: readonly Statement[]): void {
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
  }

  /** The bytes on the heap, the descriptors that the program has open, or the objects with one number. */
  measure(what: keyof typeof MEASURES, object: number = 0): number {
    this.flush();
    this.#queue.push(MEASURES[what], 0, 0, 0, object, 0);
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
      this.#rows.get(name)!.row,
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
    const deleter = event === "deleted" ? this.#deleter : 0;
    if (event === "created" || !this.#listening.delete(object)) {
      return this.#listener(event, object, deleter);
    }
    this.#next();
    const outer = this.#destroying;
    this.#destroying = [...outer, object];
    try {
      this.#listener(event, object, deleter);
      this.flush();
    } finally {
      this.#destroying = outer;
    }
    this.#write([RETURN, 0, 0, 0, 0, 0]);
  }

  #write(commands: number[]): void {
    this.#used = true;
    const header = [
      this.#program,
      commands.length / WORDS,
      Math.ceil(this.hangMs / TICK_MS),
      this.#megabytes,
    ];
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
      : kind === "grew"
      ? `it took more than ${this.#megabytes} MB (an endless allocation?)`
      : causeIn(log) ?? exit;
    return this.ended = new ProgramEnded(cause, kind, log);
  }
}

/** Runs statements in a driver process, synchronously, over two FIFOs. driver.cpp is the other end. */
import { closeSync, openSync, readSync, writeSync } from "node:fs";
import { join } from "node:path";
import { noteProgress } from "../../../sandbox/progress.ts";
import { CannotDecide } from "../../../scenarios/support/violation.ts";
import { Launch, NEVER_RETURNED } from "../confinement/launch.ts";
import { deadlineFor } from "../limits.ts";
import type { CppSemantics, Statement, StatementType } from "../statements/statement.ts";
import { type DriverBuild, offeredRows, semanticsOf } from "./build.ts";
import { causeIn } from "./sanitizer_report.ts";

/** The program ended. The message is the second half of a sentence: "expected X, but MESSAGE". */
export class ProgramEnded extends Error {
  constructor(
    message: string,
    /** "terminated" means that an exception which we threw met `noexcept`, and "locked" that it waited for a lock on a file. Neither is a fault. */
    readonly kind: "crashed" | typeof LIMITS[number] | "terminated",
    readonly log: string,
  ) {
    super(message);
  }
}

/** A statement threw. `injected` is set if we made it throw. */
export class StatementThrew extends Error {
  constructor(message: string, readonly injected: boolean) {
    super(message);
  }
}

export type Event = "created" | "destroyed" | "deleted";

/**
 * Hears what happens to objects. After `listen(object)`, that object's destructor waits for the
 * listener, which may run statements. `deleter` is the state of the `Deleter` that ran, or 0.
 */
export type Listener = (event: Event, object: number, deleter: number) => void;

// As in driver.cpp.
const [END, RETURN, LISTEN, REPEAT] = [-1, -2, -3, -4];
const NEXT_PROGRAM = 0x7e5c7e5c;
const MEASURES = {
  bytes: -5,
  descriptors: -6,
  objects: -7,
  track: -8,
  lost: -9,
  fact: -10,
  pages: -11,
  elements: -12,
};
const REPLIES = [
  "result",
  "threw",
  "created",
  "destroyed",
  "deleted",
  "state",
  "waiting",
  "done",
  "limit",
  "terminated",
  "ended",
] as const;
/** As in supervisor.h. */
const LIMITS = ["hung", "grew", "locked"] as const;
/** A batch must fit in a pipe, or the driver and we could each wait for the other to read. */
const BATCH_WORDS = 12_000;
const MEMORY_MB = 1024;
const request = (code: number, operand: number = 0): number[] => [code, 0, 0, 0, 1, operand];
/** How much of a program is kept, to show it if it fails. */
const MOST_RECORDED = 3000;

/** Both ends of a FIFO. To open one end alone would wait for the other, and for ever if the driver has died. */
function endsOf(fifo: string): [read: number, write: number] {
  const both = openSync(fifo, "r+");
  const ends: [number, number] = [openSync(fifo, "r"), openSync(fifo, "w")];
  closeSync(both);
  return ends;
}

interface DriverOptions {
  /** Whether to print the first line that the class prints, so that the verdict can mention it. */
  tellsOfPrinting?: boolean;
  /** When to end the driver, whatever it is doing. Leave it out only in a process that has a deadline itself. */
  deadlineMs?: number;
}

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
  readonly launch: Launch;
  readonly #commands: number;
  readonly #replies: number;
  readonly #inbox = new Int32Array(16_384);
  readonly #listening = new Set<number>();
  #read = 0;
  #filled = 0;
  #queue: number[] = [];
  #used = false;
  #listener: Listener = () => {};
  /** The objects whose destructors are waiting for us, innermost last. */
  #destroying: number[] = [];
  #printed = false;

  constructor(
    readonly build: DriverBuild,
    timeScale: number = 1,
    readonly options: DriverOptions = { deadlineMs: deadlineFor(timeScale) },
  ) {
    this.#rows = offeredRows(build);
    this.launch = new Launch(build, timeScale);
    this.scaleLimits(timeScale);
    const fifos = ["commands", "replies"].map((name) => join(this.launch.folder, name));
    new Deno.Command("mkfifo", { args: fifos }).outputSync();
    const [stdin, commands, replies, stdout] = fifos.flatMap(endsOf) as [
      number,
      number,
      number,
      number,
    ];
    [this.#commands, this.#replies] = [commands, replies];
    const { command, ...rest } = this.launch.command([], options);
    // Deno takes a descriptor here, as `node:child_process` needs, though its types do not say so.
    const streams = { stdin, stdout, stderr: "null" } as unknown as Deno.CommandOptions;
    new Deno.Command(command, { ...rest, ...streams }).spawn().unref();
    [stdin, stdout].forEach((each) => closeSync(each));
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

  /** The driver process ends when it finds the FIFOs closed. */
  [Symbol.dispose](): void {
    closeSync(this.#commands);
    closeSync(this.#replies);
  }

  /** Ends the current program, and starts an empty one in a fresh process. */
  restart(listener: Listener): void {
    this.#queue = [];
    if (this.#used && !this.ended) {
      this.#write(request(END));
      while (this.#next()[0] !== "ended");
      if (this.options.tellsOfPrinting) this.#notePrinted();
      this.#send([NEXT_PROGRAM]);
    }
    if (this.#used) this.launch.clearLog();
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
    this.#queue.push(...request(LISTEN, object));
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
      // The statements that ran inside its destructors are recorded first, because a replay sets them up first.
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
      else if (reply === "limit") end = LIMITS[value - 1]!;
      else if (reply === "terminated") end = reply;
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
      ...request(REPEAT, times),
      ...statements.flatMap((statement) => this.#encode(statement)),
    );
    this.flush();
  }

  /** The bytes on the heap, the open descriptors, the objects with one number, and so on. */
  measure(what: keyof typeof MEASURES, operand: number = 0): number {
    this.flush();
    this.#queue.push(...request(MEASURES[what], operand));
    return this.flush()[0]!;
  }

  measureAll(all: readonly (keyof typeof MEASURES)[]): number[] {
    this.flush();
    this.#queue.push(...all.flatMap((what) => request(MEASURES[what])));
    return this.flush();
  }

  #record(statement: Statement): void {
    statement.during = this.#destroying.at(-1);
    if (this.trace && this.trace.push(statement) > MOST_RECORDED) this.trace = undefined;
  }

  /** `step` counts through the variables of a statement that makes or ends many. */
  #encode(statement: Statement, step: number = 0): number[] {
    const { name, out = 0, inside = 0, failAt = 0, operands } = statement;
    const stepped = out || !step ? operands : [operands[0]! + step];
    return [
      this.#rows.get(name)!.row,
      out && out + step,
      inside,
      failAt,
      operands.length,
      ...stepped,
    ];
  }

  #enqueue(statement: Statement): void {
    for (let step = 0; step < (statement.times ?? 1); step++) {
      if (this.#queue.length >= BATCH_WORDS) this.flush();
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
    this.#write(request(RETURN));
  }

  #write(commands: number[]): void {
    this.#used = true;
    this.#send([commands.length, Math.ceil(this.hangMs), this.#megabytes].concat(commands));
  }

  #send(words: number[]): void {
    const bytes = new Uint8Array(Int32Array.from(words).buffer);
    try {
      for (let sent = 0; sent < bytes.length;) {
        sent += writeSync(this.#commands, bytes.subarray(sent));
      }
    } catch (error) {
      // The driver has died, which the next read finds out.
      if ((error as NodeJS.ErrnoException).code !== "EPIPE") throw error;
    }
  }

  #died(): CannotDecide {
    const said = this.launch.log().trim().split("\n")[0]!.replace(`${this.build.binary}: `, "");
    return new CannotDecide(`the program that runs it has died${said && `: ${said}`}`);
  }

  #next(): [reply: typeof REPLIES[number], value: number] {
    if (this.#read === this.#filled) {
      const bytes = new Uint8Array(this.#inbox.buffer);
      let got = 0;
      do {
        const more = readSync(this.#replies, bytes.subarray(got));
        if (more === 0) throw this.#died();
        got += more;
      } while (got % 8 !== 0);
      this.#read = 0;
      this.#filled = got / 4;
      noteProgress();
    }
    return [REPLIES[this.#inbox[this.#read++]!]!, this.#inbox[this.#read++]!];
  }

  #notePrinted(): void {
    const line = this.#printed
      ? undefined
      : this.launch.log().split("\n").find((line) =>
        /\S/.test(line) && !line.startsWith("ownbench: ")
      );
    if (line !== undefined) console.log("%s", line);
    this.#printed ||= line !== undefined;
  }

  #threw(injected: boolean): StatementThrew {
    const what = [...this.launch.log().matchAll(/^ownbench: threw (.*)/gm)].at(-1)?.[1];
    return new StatementThrew(`it threw ${what ?? "an exception"}`, injected);
  }

  #end(kind: ProgramEnded["kind"], status: number): ProgramEnded {
    const log = this.launch.log();
    this.#send([NEXT_PROGRAM]);
    const exit = status & 127
      ? `it was killed by signal ${status & 127}`
      : `it ended the process with exit code ${status >> 8}`;
    const cause = kind === "hung"
      ? NEVER_RETURNED
      : kind === "locked"
      ? "it waited for a lock on a file, which another of our objects may hold; give each object a file of its own with --make or --fixtures"
      : kind === "grew"
      ? `it took more than ${this.#megabytes} MB (an endless allocation?)`
      : causeIn(log) ?? exit;
    return this.ended = new ProgramEnded(cause, kind, log);
  }
}

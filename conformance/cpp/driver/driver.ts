/** Runs calls in a driver process, synchronously, over two FIFOs. driver.cpp is the other end. */
import { Buffer } from "node:buffer";
import { appendFileSync, closeSync, openSync, readSync, writeSync } from "node:fs";
import { join } from "node:path";
import { noteProgress } from "../../../sandbox/progress.ts";
import { CannotDecide } from "../../../scenarios/support/violation.ts";
import { Launch, NEVER_RETURNED } from "../confinement/launch.ts";
import { deadlineFor } from "../limits.ts";
import { type Call, stepOf, type TracedCall } from "../program/program.ts";
import type { DriverBuild } from "./build.ts";
import { CHECKS } from "./checks.ts";
import { diagnose, type Diagnosis } from "./sanitizer_report.ts";
import { releasesFileOf } from "./wrapped.ts";

/** The program ended. The message is the second half of a sentence: "expected X, but MESSAGE". */
export class ProgramEnded extends Error {
  constructor(
    readonly diagnosis: Diagnosis,
    /** "terminated" means that an exception which we threw met `noexcept`, and "locked" that it waited for a lock on a file. Neither is a fault. */
    readonly kind: "crashed" | typeof LIMITS[number] | "terminated",
    readonly log: string,
  ) {
    super(diagnosis.message);
  }
}

/** A call threw. `injected` is set if we made it throw. */
export class CallThrew extends Error {
  constructor(message: string, readonly injected: boolean) {
    super(message);
  }
}

export type Event = "created" | "destroyed" | "deleted" | "called";

/**
 * Hears what happens to objects. After `listen(object)`, that object's destructor waits for the
 * listener, which may make calls. `deleter` is the state of the `Deleter` that ran, or 0.
 */
export type Listener = (event: Event, object: number, deleter: number) => void;

// As in driver.cpp.
const [END, RETURN, LISTEN, REPEAT, TEXT] = [-1, -2, -3, -4, -19];
const NEXT_PROGRAM = 0x7e5c7e5c;
const QUESTIONS = {
  bytes: -5,
  descriptors: -6,
  objects: -7,
  track: -8,
  lost: -9,
  fact: -10,
  pages: -11,
  elements: -12,
  "unfreed results": -13,
  "open results": -14,
  "forget results": -15,
  linked: -16,
  "is freed": -17,
  reaches: -18,
  "known leaks": -20,
  follow: -21,
  "first loss": -22,
};
export type Question = keyof typeof QUESTIONS;
/** What a call's `failAt` is if `close` is to fail, and one that is never reached but lets the call throw. */
const [CLOSE_FAILS, MAY_THROW] = [1000, 999];
/** What is added to the number of the `malloc` that is to fail, if the call is known to throw then and otherwise. */
const [MALLOC_THROWS, MALLOC_FAILS] = [2000, 3000];
const NO_ASSERTS = 4000;
/** A process that has been given more texts than this is not used again. */
const MOST_TEXTS = 2000;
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
  "check failed",
  "released",
  "mallocs",
  "reallocs",
  "failed",
  "called",
] as const;
/** As in supervisor.h. */
const LIMITS = ["hung", "grew", "locked"] as const;
/** A batch must fit in a pipe, or the driver and we could each wait for the other to read. */
const BATCH_WORDS = 12_000;
const MEMORY_MB = 1024;
const request = (
  code: number,
  ...operands: number[]
): number[] => [code, 0, 0, 0, operands.length, ...operands];

function failAtOf({ fails, threw, ignoresAsserts }: TracedCall): number {
  if (!fails) return ignoresAsserts ? NO_ASSERTS : 0;
  const { what, nth } = fails;
  const malloc = (threw ? MALLOC_THROWS : MALLOC_FAILS) + nth;
  return { allocation: nth, construction: -nth, close: CLOSE_FAILS, malloc }[what];
}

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
  /** Hears what happens to the objects of the current program. */
  listener: Listener = () => {};
  /** How often the last call used `malloc` or the like, and which of those failed. */
  used: Pick<TracedCall, "mallocs" | "reallocs" | "busiest" | "failed"> = {};
  /** The operations that are known to cope with a child which its parent still keeps. */
  readonly movers = new Set<string>();
  /** For an operation that takes something over, the sign of its status when it does. */
  readonly signsOfTaking = new Map<string, number>();
  #isClean = false;
  readonly #texts = new Set<number>();
  /** The readers that have crashed on a sound object. */
  readonly brokenReaders = new Set<string>();
  /** Why the current program is over, if it is. */
  ended: ProgramEnded | undefined;
  /** How long one call may take. */
  hangMs = 1000;
  #megabytes = MEMORY_MB;
  #deleter = 0;
  readonly launch: Launch;
  readonly #commands: number;
  readonly #replies: number;
  readonly #inbox = new Int32Array(16_384);
  readonly #listening = new Set<number>();
  #read = 0;
  #filled = 0;
  #queue: number[] = [];
  #used = false;
  #printed = false;

  constructor(
    readonly build: DriverBuild,
    timeScale: number = 1,
    readonly options: DriverOptions = { deadlineMs: deadlineFor(timeScale) },
  ) {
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

  /** Set if the process holds nothing of the last program, so that the next can run in it too. */
  get isReusable(): boolean {
    return this.#isClean && !this.isListening && this.#texts.size < MOST_TEXTS;
  }

  set isReusable(isClean: boolean) {
    this.#isClean = isClean;
  }

  /** The end of what the current program has printed. */
  log(): string {
    return this.launch.log();
  }

  /** Sets the limits on one call. A class whose objects are large gets room for a program's worth. */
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
  restart(): void {
    this.#queue = [];
    if (this.#used && !this.ended) {
      this.#write(request(END));
      while (this.#next()[0] !== "ended");
      if (this.options.tellsOfPrinting) this.#notePrinted();
      this.#send([NEXT_PROGRAM]);
    }
    if (this.#used) this.launch.clearLog();
    this.#listening.clear();
    this.#texts.clear();
    this.ended = undefined;
    this.#used = false;
    this.isReusable = false;
  }

  /** Has the destructor or the deleter of `object` wait while the listener runs. */
  listen(object: number): void {
    this.#listening.add(object);
    this.#queue.push(...request(LISTEN, object));
  }

  /** Whether some destructor will call back. If so, no call may wait in a batch. */
  get isListening(): boolean {
    return this.#listening.size > 0;
  }

  /** Makes the calls now, as {@linkcode Driver.flush} does. */
  run(calls: readonly Call[], values: number[] = []): number[] {
    for (const call of calls) this.runLater(call);
    return this.flush(values);
  }

  /** Makes the call with the next batch. */
  runLater(call: Call): void {
    this.#defineTexts(call);
    for (const words of this.#encode(call, failAtOf(call))) {
      if (this.#queue.length >= BATCH_WORDS) this.flush();
      this.#queue.push(...words);
    }
  }

  #defineTexts({ name, operands }: Call): void {
    for (const [index, { role }] of this.build.operations[name]!.parameters.entries()) {
      const number = operands[index]!;
      if (role !== "text" || this.#texts.has(number)) continue;
      const text = this.build.texts[number]!;
      const words = new Int32Array((text.length >> 2) + 1);
      Buffer.from(words.buffer).write(text, "latin1");
      this.#texts.add(number);
      this.#queue.push(...request(TEXT, number, ...words));
    }
  }

  /** Runs what is queued, and adds each value to `values`. Throws {@linkcode ProgramEnded} or {@linkcode CallThrew}. */
  flush(values: number[] = []): number[] {
    if (this.ended) throw this.ended;
    if (this.#queue.length === 0) return [];
    this.#write(this.#queue.splice(0));
    this.used = {};
    let failure: Error | undefined;
    let end: ProgramEnded["kind"] = "crashed";
    let failed: Diagnosis | undefined;
    for (;;) {
      const [reply, value] = this.#next();
      if (reply === "done") break;
      if (reply === "result") values.push(value);
      else if (reply === "threw") failure = this.#threw(value !== 0);
      else if (reply === "limit") end = LIMITS[value - 1]!;
      else if (reply === "terminated") end = reply;
      else if (reply === "state") this.#deleter = value;
      else if (reply === "mallocs") {
        if (value >= (this.used.mallocs ?? 0)) {
          Object.assign(this.used, { mallocs: value, busiest: values.length - 1 });
        }
      } else if (reply === "reallocs") {
        Object.assign(this.used, { reallocs: value, busiest: values.length - 1 });
      } else if (reply === "failed") this.used.failed = value === 1 ? "malloc" : "realloc";
      else if (reply === "released") {
        appendFileSync(releasesFileOf(this.build.binary), `${value}\n`);
      } else if (reply === "check failed") {
        const [cause, message] = Object.values(CHECKS)[value]!;
        failed = { cause, message };
      } else if (reply === "ended") throw this.#end(end, value, failed);
      else this.#dispatch(reply as Event, value);
    }
    if (failure) throw failure;
    return values;
  }

  /** Makes the calls that many times more, natively. One that threw may throw again. */
  repeat(times: number, trace: readonly TracedCall[]): void {
    const encoded = trace.flatMap((call) => {
      // Later calls rely on the variable that a call has made, and on what a specified one has done.
      const mustReturn = call.result || this.build.operations[call.name]!.effect;
      const failAt = failAtOf(call);
      return this.#encode(
        call,
        call.threw
          ? failAt % NO_ASSERTS || MAY_THROW
          : mustReturn && failAt < MALLOC_FAILS
          ? 0
          : failAt,
      ).flat();
    });
    this.flush();
    this.#queue = request(REPEAT, times).concat(encoded);
    this.flush();
  }

  /** The bytes on the heap, the open descriptors, the objects with one number, and so on. */
  ask(question: Question, ...operands: number[]): number {
    return this.askAll([question], ...operands)[0]!;
  }

  askAll(questions: readonly Question[], ...operands: number[]): number[] {
    this.flush();
    this.#queue.push(...questions.flatMap((each) => request(QUESTIONS[each], ...operands)));
    return this.flush();
  }

  /** The command for a call, or one for each step if it is repeated, or makes or ends many variables. */
  #encode(
    { name, result = 0, inside = 0, operands, times, repeats }: Call,
    failAt: number,
  ): number[][] {
    const { row, parameters } = this.build.operations[name]!;
    return Array.from({ length: times ?? repeats ?? 1 }, (_, step) => {
      const stepped = repeats
        ? operands.map((each, index) => each + step * stepOf(parameters[index]!))
        : result || !step
        ? operands
        : [operands[0]! + step];
      return [row, result && result + step, inside, failAt, operands.length, ...stepped];
    });
  }

  #dispatch(event: Event, object: number): void {
    const isAwaited = event !== "created" && this.#listening.delete(object);
    if (isAwaited) this.#next();
    this.listener(event, object, event === "deleted" ? this.#deleter : 0);
    if (!isAwaited) return;
    this.flush();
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

  #threw(injected: boolean): CallThrew {
    const what = [...this.launch.log().matchAll(/^ownbench: threw (.*)/gm)].at(-1)?.[1];
    return new CallThrew(`it threw ${what ?? "an exception"}`, injected);
  }

  #end(kind: ProgramEnded["kind"], status: number, failed?: Diagnosis): ProgramEnded {
    const log = this.launch.log();
    this.#send([NEXT_PROGRAM]);
    const exit = status & 127
      ? `it was killed by signal ${status & 127}`
      : `it ended the process with exit code ${status >> 8}`;
    const limit = kind === "hung"
      ? NEVER_RETURNED
      : kind === "locked"
      ? "it waited for a lock on a file, which another of our objects may hold; give each object a file of its own with --make or --fixtures"
      : kind === "grew" && `it took more than ${this.#megabytes} MB (an endless allocation?)`;
    const found = limit ? undefined : failed ?? diagnose(log);
    return this.ended = new ProgramEnded(
      found ?? { cause: "other", message: limit || exit },
      kind,
      log,
    );
  }
}

/**
 * Checks a thread-safe class by trying every order of its steps, as CHESS and loom do.
 *
 * 1. `programs.ts` makes small programs for two and three threads from the class's operations.
 * 2. `build.ts` links those operations, under ThreadSanitizer, with `explorer.cpp`. `wrappers.ts`
 *    sends each atomic operation and lock through `scheduler.h`, which runs one thread at a time.
 * 3. The explorer runs each program without preemption to learn which outcomes are allowed, then
 *    under every schedule with one preemption, then with two. It stops at the first failure.
 * 4. This file reads its report, and `print.ts` writes the table and the program.
 *
 * @module
 */
import { join } from "node:path";
import { spawn } from "../../../sandbox/children.ts";
import { sleep } from "../../../sandbox/fake_clock.ts";
import { noteProgress } from "../../../sandbox/progress.ts";
import { tellProgress } from "../../../sandbox/serve.ts";
import { CannotDecide } from "../../../scenarios/support/violation.ts";
import type { DriverBuild } from "../driver/build.ts";
import { Launch, NEVER_RETURNED } from "../confinement/launch.ts";
import { diagnose } from "../driver/sanitizer_report.ts";
import { COPY } from "../api/pointers/define.ts";
import type { Call } from "../program/program.ts";
import type { ExplorerBuild } from "./build.ts";
import { countingPrograms, programsFor, type ThreadProgram, type Topic } from "./programs.ts";

/** What explorer.cpp prints. */
interface Report {
  end: "running" | "passed" | "failed" | "stuck" | "grew";
  /** The fault that the explorer found. This is empty if a sanitizer ended the run. */
  fault:
    | ""
    | "deadlock"
    | "livelock"
    | "leak"
    | "twice"
    | "double free"
    | "freed"
    | "destroyed"
    | "value";
  schedules: number;
  program: number;
  stage: number;
  bound: number;
  /** The last stage and preemption bound whose search was completed. */
  finished: [stage: number, bound: number];
  /** The index of the call whose outcome is wrong, or -1 if the threads had not ended. */
  wrongCall: number;
  sawNoStep: number;
  /** Whether the class has threads of its own, and whether it keeps blocks in a cache. */
  hasThreads: number;
  hasCache: number;
  value: number;
  right: number[];
  /** For each thread, the index of the last wrapper that it entered, or -1. */
  pending: number[];
  /** The thread, the index of the wrapper or -1 for the thread's start, and the stack. */
  steps: [thread: number, wrapper: number, ...frames: number[]][];
}

export interface ThreadFailure
  extends Pick<Report, "fault" | "wrongCall" | "value" | "right" | "steps" | "pending"> {
  program: ThreadProgram;
  /** The second half of "expected X, but ...". */
  cause: string;
  /** The schedule in the format of `--schedule`. A failure in a stress run has none. */
  schedule?: string;
  log: string;
}

/** The total number of runs in a stress test, divided among its programs. */
const STRESS_RUNS = 6000;

export const callsOf = (
  { before, during, after }: ThreadProgram,
): Call[] => [...before, ...during, ...after];

function encoded({ operations }: DriverBuild, programs: readonly ThreadProgram[]): string {
  const lines = programs.map((program) => {
    const all = callsOf(program).map((call) => {
      const { name, result = 0, thread = 0, operands: [first = 0, second = 0] } = call;
      const { row, reads } = operations[name]!;
      // Do not check a use count read on a thread: the standard says that it is only approximate
      // while other threads change it.
      const isJudged = !thread || reads !== "use count" && reads !== "is unique";
      return [
        program.after.includes(call) ? -1 : thread,
        Number(isJudged),
        row,
        result,
        first,
        second,
      ].join(" ");
    });
    return [program.stage, program.threads, all.length, ...all].join(" ");
  });
  return [programs.length, ...lines].join("\n");
}

/** The object that was destroyed the wrong number of times, and the right number. */
export function wrongCount(
  { fault, value, right }: Pick<Report, "fault" | "value" | "right">,
): [object: number, times: number] {
  if (fault === "twice") return [value, 1];
  const object = 31 - Math.clz32(value ^ right[0]!);
  return [object, right[0]! >> object & 1];
}

function causeOf(
  { operations }: DriverBuild,
  report: Report,
  program: ThreadProgram,
  log: string,
): string {
  const { end, fault, value, right, wrongCall } = report;
  if (end === "stuck") return NEVER_RETURNED;
  if (end === "grew") return "it took more than 2048 MB (an endless allocation?)";
  if (fault === "destroyed") {
    return wrongCount(report)[1]
      ? "an object outlived its last owner (a lost count)"
      : "an object was destroyed while it had an owner (a lost count)";
  }
  if (fault === "value") {
    const { name: own, reads } = operations[callsOf(program)[wrongCall]!.name]!;
    // These two operations only read the result of `lock()`, so name `lock()` in the message.
    const name = ["use if locked", "contents"].includes(own) ? "lock()" : own;
    const say = (each: number): string =>
      reads === "object"
        ? each > 0 ? `object ${each}` : each ? "a destroyed object" : "null"
        : String(each);
    return `${name} gave ${say(value)}, where any serial order gives ${
      [...new Set(right)].map(say).join(" or ")
    }`;
  }
  return {
    "deadlock": "the threads wait for each other for ever (a deadlock)",
    "livelock": "the threads go on for ever (a livelock)",
    "leak": "a heap block is lost each time (a leak)",
    "twice": "an object was destroyed twice",
    "double free": "it freed memory twice",
    "freed": "it used memory that had been freed",
    "": diagnose(log)?.message ?? "it ended the process",
  }[fault];
}

const count = (number: number, noun: string): string =>
  `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

/** Checks one rule. */
class Explorer {
  constructor(
    readonly driver: DriverBuild,
    readonly build: ExplorerBuild,
    readonly topic: Topic,
    readonly timeScale: number,
  ) {}

  async check(): Promise<string | ThreadFailure> {
    const { driver, build: { hasAssembly, preemptions, schedules, schedule }, topic } = this;
    const programs = programsFor(driver, topic);
    const [replayed, index, order] = schedule?.split(":") ?? [];
    if (replayed === topic) {
      const program = programs[Number(index)];
      if (!program) {
        throw new CannotDecide(
          `this class has no program ${index}, so --schedule ${schedule} is another's`,
        );
      }
      const { failure } = await this.#run([program], ["replay", order!]);
      return failure ? { ...failure, schedule } : `only the schedule ${schedule} was tried`;
    }
    if (hasAssembly) return await this.#stress(programs, "it synchronises in inline assembly");
    // First check that we can see the reference count change. A non-atomic count fails here as a
    // race. If these programs pass with no atomic operation or lock, the count is in code that we
    // cannot intercept.
    const counting = await this.#run(
      countingPrograms(driver, [COPY, "destructor", "copy assignment", "reset()"]),
      [
        "search",
        "0",
        "100",
      ],
    );
    if (counting.report.hasThreads) {
      return await this.#stress(programs, "it has threads of its own");
    }
    if (counting.report.sawNoStep && !counting.failure) {
      return await this.#stress(
        programs,
        "a copy, an assignment or a release makes no atomic operation and takes no lock that can be seen, as with a count in a prebuilt library",
      );
    }
    const { report, failure } = counting.report.end === "stuck"
      ? counting
      : await this.#run(programs, ["search", String(preemptions), String(schedules)]);
    if (report.end === "stuck") {
      return await this.#stress(programs, "a thread waits in a way that cannot be seen");
    }
    if (failure) {
      return {
        ...failure,
        schedule: `${topic}:${report.program}:${
          report.steps.map(([thread]) => thread).join("") || 1
        }`,
      };
    }
    return `${count(report.schedules, "schedule")} of ${count(programs.length, "program")}: ${
      this.#reach(report, programs.at(-1)!.stage)
    }${
      report.hasCache
        ? "; it keeps blocks in a cache, so not every schedule was checked for a leak"
        : ""
    }`;
  }

  /** How far the search went, in words. */
  #reach({ finished: [stage, bound] }: Report, lastStage: number): string {
    const { preemptions } = this.build;
    const upTo = (most: number): string => `all with up to ${count(most, "preemption")}`;
    if (stage === lastStage && bound === preemptions) return upTo(bound);
    const reached = stage < 0
      ? "only some of them"
      : stage === 0
      ? `${upTo(bound)} for two threads`
      : `${upTo(preemptions)} for two threads, and ${bound} for three`;
    return `${reached} (--preemptions ${preemptions} tries the rest)`;
  }

  /**
   * Runs the programs many times with the scheduler off. Race reports are off too, because
   * ThreadSanitizer may not see how this class synchronises, and would report false races.
   */
  async #stress(programs: readonly ThreadProgram[], why: string): Promise<string | ThreadFailure> {
    const loops = this.topic === "copy" ? countingPrograms(this.driver, ["many copies"]) : [];
    const rounds = Math.max(2, Math.ceil(STRESS_RUNS / programs.length));
    for (const [some, times] of [[loops, 50], [programs, rounds]] as const) {
      const { failure } = await this.#run(some, ["stress", String(times)], ":report_bugs=0");
      if (failure) return { ...failure, steps: [] };
    }
    return `no schedule was forced and no race was looked for, because ${why}; it passed ${
      count(rounds * programs.length, "stress run")
    }`;
  }

  async #run(
    programs: readonly ThreadProgram[],
    args: string[],
    options: string = "",
  ): Promise<{ report: Report; failure?: ThreadFailure }> {
    const { prefix, showsProgress } = this.build;
    const launch = new Launch(this.build, this.timeScale);
    const file = join(launch.folder, "programs");
    Deno.writeTextFileSync(file, encoded(this.driver, programs));
    const { command, ...start } = launch.command([file, ...args], { prefix });
    start.env.TSAN_OPTIONS += options;
    const child = spawn(command, { ...start, stdin: "null", stderr: "null" });
    let printed = "";
    const lastReport = (): Report | undefined =>
      JSON.parse([...printed.matchAll(/^ownbench: (\{.*\})\n/gm)].at(-1)?.[1] ?? "null") ??
        undefined;
    const write = (text: string): void => {
      printed = (printed + text).slice(-2_000_000);
      const report = showsProgress ? lastReport() : undefined;
      if (report?.end !== "running") return;
      tellProgress(
        `threads-${this.topic}: ${count(report.schedules, "schedule")}, now ${
          report.stage + 2
        } threads with ${count(report.bound, "preemption")}`,
      );
    };
    const ended = Promise.all([
      child.status,
      child.stdout.pipeThrough(new TextDecoderStream()).pipeTo(new WritableStream({ write })),
    ]);
    // The explorer's supervisor ends it if it hangs, so our own limits need not.
    while (await Promise.race([ended, sleep(20)]) === undefined) noteProgress();
    const [report, log] = [lastReport(), launch.log()];
    if (!report || report.end === "running") {
      throw new CannotDecide(
        `threads were not checked, because the explorer ended: ${log.trim().split("\n")[0]}`,
      );
    }
    if (report.end === "passed") return { report };
    const program = programs[report.program]!;
    return {
      report,
      failure: { ...report, program, log, cause: causeOf(this.driver, report, program, log) },
    };
  }
}

/**
 * Returns the failure, or for a pass a description of what was searched. Throws {@linkcode
 * CannotDecide} if the check cannot run.
 */
export function checkThreads(
  driver: DriverBuild,
  build: ExplorerBuild,
  topic: Topic,
  timeScale: number,
): Promise<string | ThreadFailure> {
  if (build.unfit) throw new CannotDecide(`threads were not checked, because ${build.unfit}`);
  return new Explorer(driver, build, topic, timeScale).check();
}

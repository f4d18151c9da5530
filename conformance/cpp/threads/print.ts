/** Prints a failing schedule as a table, and as a stand-alone program that reproduces it. */
import { basename } from "node:path";
import type { RunResult } from "../../verdict/outcome.ts";
import type { DriverBuild } from "../driver/build.ts";
import { framesAmong, symbolize } from "../driver/stacks.ts";
import { Printer } from "../program/print.ts";
import type { TracedCall } from "../program/program.ts";
import { objectsOf } from "../source/pointer_preamble.ts";
import { mainFor, standAlone } from "../source/stand_alone.ts";
import type { ExplorerBuild } from "./build.ts";
import { callsOf, type ThreadFailure, wrongCount } from "./run.ts";
import { wrapFlags, type Wrapper, wrappersFor, wrappersSource } from "./wrappers.ts";

/** A longer table is too hard to read. The stand-alone program still has the whole schedule. */
const MOST_ROWS = 60;

function table(
  columns: string[][],
  { steps }: ThreadFailure,
  wrappers: readonly Wrapper[],
  binary: string,
): string[] {
  const shown = steps.filter(([, wrapper]) => wrapper >= 0);
  const stacks = shown.slice(-MOST_ROWS).map(([, , ...frames]) =>
    frames.map((frame) => `0x${frame.toString(16)}`)
  );
  symbolize(binary, stacks.flat());
  const rows = shown.slice(-MOST_ROWS).map(([thread, wrapper], index) =>
    columns.map((_, column) =>
      column + 1 === thread
        ? `${basename(framesAmong(stacks[index]!, binary)[0]?.line ?? "")} ${
          wrappers[wrapper]!.label
        }`.trim()
        : ""
    )
  );
  const head = [
    columns.map((_, column) => `thread ${column + 1}`),
    ...Array.from(
      { length: Math.max(...columns.map(({ length }) => length)) },
      (_, row) => columns.map((lines) => lines[row] ?? ""),
    ),
  ];
  const widths = columns.map((_, column) =>
    Math.max(...[...head, ...rows].map((row) => row[column]!.length))
  );
  const line = (cells: string[]): string =>
    cells.map((cell, column) => cell.padEnd(widths[column]!)).join(" | ").trimEnd();
  const first = shown.length > MOST_ROWS
    ? [`(after ${shown.length - MOST_ROWS} earlier steps)`]
    : [];
  const none = shown.length === 0
    ? ["(no atomic operation and no lock came before the fault)"]
    : [];
  return [
    ...head.map(line),
    widths.map((width) => "-".repeat(width)).join("-+-"),
    ...first,
    ...rows.map(line),
    ...none,
  ];
}

/** Code that makes the threads take turns. ThreadSanitizer does not see it, so it hides no race. */
function baton(order: string): string {
  return `// Lets the threads take their steps in this order. A step is a thread's start, or a call below.
const char order[] = "${order}";
volatile int turn;
thread_local int self;
thread_local bool hasTurn;
#define UNSEEN __attribute__((no_sanitize("thread"), noinline))
UNSEEN void endTurn() { if (hasTurn) turn = turn + 1; hasTurn = false; }
UNSEEN bool step() {
  int me = self;
  if (me == 0) return false;
  endTurn(), self = 0;
  while (order[turn] && order[turn] != '0' + me) std::this_thread::yield();
  return self = me, hasTurn = order[turn];
}
UNSEEN int add(int& count, int more) { return count += more; }
template <class Work> std::thread start(int thread, Work work) {
  return std::thread([=] { self = thread, step(), work(), endTurn(), self = 0; });
}`;
}

const NO_BATON =
  `int add(int& count, int more) { return __atomic_add_fetch(&count, more, __ATOMIC_RELAXED); }
template <class Work> std::thread start(int, Work work) { return std::thread(work); }`;

export function printThreads(
  driver: DriverBuild,
  explorer: ExplorerBuild,
  failure: ThreadFailure,
): Pick<RunResult, "program" | "build" | "excerpt" | "steps" | "details"> {
  const {
    program: { before, during, threads },
    program,
    fault,
    wrongCall,
    right,
    schedule,
    steps,
  } = failure;
  const { operations } = driver;
  const all: TracedCall[] = callsOf(program).map((each, index) =>
    fault === "value" && index === wrongCall ? { ...each, expected: [...new Set(right)] } : each
  );
  const printer = new Printer(operations, all, true);
  const start = before.length + during.length;
  // Leave out the calls after the fault, and the reads that returned the right value.
  const end = fault === "leak" || !schedule
    ? all.length
    : fault === "destroyed"
    ? wrongCall
    : wrongCall + 1;
  const after = all.slice(start, Math.max(start, end)).filter((each, index) =>
    operations[each.name]!.effect !== "none" || start + index === wrongCall
  );
  const columns = Array.from(
    { length: threads },
    (_, index) => all.filter(({ thread }) => thread === index + 1),
  );
  const [object, times] = fault === "destroyed" || fault === "twice" ? wrongCount(failure) : [];
  const isRepeated = !schedule || fault === "leak";
  // A stress run may produce any of the serial outcomes, so check only that each object is
  // destroyed once.
  const ends = schedule
    ? []
    : objectsOf(driver, all).map((object) =>
      `assert(std::exchange(destroyed[${object}], 0) == 1);`
    );
  const lines = [
    ...schedule && isRepeated ? ["turn = 0;"] : [],
    ...fault === "deadlock" || fault === "livelock"
      ? ["alarm(5);  // ends the program if it hangs"]
      : [],
    ...printer.hoisted(),
    ...before.map((each) => printer.line(each)),
    ...columns.map((column, index) =>
      `std::thread t${index + 1} = start(${index + 1}, [&] { ${
        column.map((each) => printer.line(each)).join(" ")
      } });`
    ),
    columns.map((_, index) => `t${index + 1}.join();`).join(" "),
    ...after.map((each) => printer.line(each)),
    ...object && schedule ? [`assert(destroyed[${object}] == ${times});`] : [],
    ...ends,
  ];
  if (!schedule) {
    const main = "int main() { for (int i = 0; i < 20000; i++) repro::run(); }";
    return { ...standAlone(driver, all, lines, main, { globals: [NO_BATON] }), excerpt: undefined };
  }
  const wrappers = wrappersFor(driver.header.libraries);
  // Also wrap the calls that were pending at the failure, so that the threads stop there in the
  // replay too.
  const called = new Set(
    [...steps.map(([, index]) => index), ...failure.pending].flatMap((index) =>
      index < 0 ? [] : [wrappers[index]!.symbol, ...wrappers[index]!.uses ?? []]
    ),
  );
  const used = wrappers.filter(({ symbol }) => called.has(symbol));
  const globals = [
    baton(schedule.split(":")[2]!),
    ...used.length > 0 ? [wrappersSource(used, () => "step()")] : [],
  ];
  const main = mainFor(fault === "leak" ? { of: "bytes", times: 200 } : undefined);
  // The table leaves out reads, unless they are about the pointer itself, such as its use count.
  const isShown = ({ name }: TracedCall): boolean => {
    const { effect, reads } = operations[name]!;
    return effect !== "none" || typeof reads === "string" && reads !== "object";
  };
  const heads = columns.map((column) => column.filter(isShown).map((each) => printer.line(each)));
  return {
    ...standAlone(driver, all, lines, main, {
      globals,
      command: { ...explorer.command, words: [...explorer.command.words, ...wrapFlags(used)] },
    }),
    excerpt: undefined,
    details: { schedule, wrapFlags: wrapFlags(used) },
    steps: table(heads, failure, wrappers, explorer.binary),
  };
}

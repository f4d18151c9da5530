/** Turns a failure into something that a C++ programmer can act on: a line of the header, and a program. */
import { join } from "node:path";
import { type Driver, ProgramEnded } from "../../sandbox/cpp/driver.ts";
import { linesIn } from "../../sandbox/cpp/sanitizer_report.ts";
import { operandsOf, STATEMENTS, type StatementType } from "../../sandbox/cpp/statements.ts";
import { noteProgress } from "../../sandbox/progress.ts";
import type { CppPointer } from "../../scenarios/support/cpp_pointer.ts";
import {
  type CheckedStatement,
  CppProgram,
  CppViolation,
  REPEATS,
} from "../../scenarios/support/cpp_program.ts";
import type { RunResult } from "../outcome.ts";
import { printProgram, printThreads, type StandAlone } from "./print.ts";

interface Failure {
  /** The statements that ran, up to the one that failed. */
  statements: CheckedStatement[];
  violation: CppViolation;
  ended: ProgramEnded | undefined;
}

/** A longer program is no help to read. */
const MOST_STATEMENTS = 40;
/** What shrinking may take for one failure. One fault fails many scenarios, so it falls with each. */
let shrinkMs = 1500;

/** Runs `body` as a program, and gives its failure if it has one. */
function failureOf(driver: Driver, body: (program: CppProgram) => void): Failure | undefined {
  // Only for a unique pointer is it a rule that it may destroy itself.
  const program = new CppProgram(driver, {
    observe: false,
    selfDestroying: driver.typeOf("copy constructor") === undefined,
  });
  noteProgress();
  try {
    return void body(program);
  } catch (violation) {
    if (violation instanceof ProgramEnded) return undefined;
    if (!(violation instanceof CppViolation)) throw violation;
    return driver.trace && { statements: driver.trace, violation, ended: driver.ended };
  }
}

function replay(
  driver: Driver,
  statements: readonly CheckedStatement[],
  repeats: readonly number[],
): Failure | undefined {
  return failureOf(driver, (program) => {
    for (const { name, operands, out, inside, failAt, times, during } of statements) {
      const run = (): void =>
        void program.runStatement({ name, operands, out, inside, failAt, times });
      if (during) program.onDestroy(during, run);
      else run();
    }
    program.checkStorage(repeats);
  });
}

/** Failures are of one kind if they differ only in numbers and in the statement that they follow. */
function kindOf({ violation, ended }: Failure): string {
  return ended?.message ?? violation.expected.replace(/\d+| after .*/g, "");
}

/** Drops statements, in ever smaller runs, for as long as the program fails in the same way. */
function shrink(driver: Driver, failure: Failure, repeats: readonly number[]): Failure {
  const deadline = performance.now() + shrinkMs;
  const attempt = (statements: CheckedStatement[]): boolean => {
    const shorter = replay(driver, statements, repeats);
    if (shorter && kindOf(shorter) === kindOf(failure)) failure = shorter;
    return failure === shorter;
  };
  // Most statements only look, and usually only the last of those matters.
  const looks = ({ name }: CheckedStatement): boolean =>
    name !== "contents" && !!driver.typeOf(name)!.expected &&
    driver.typeOf(name)!.effect === "none";
  const lastLook = failure.statements.findLast(looks);
  attempt(failure.statements.filter((statement) => !looks(statement))) ||
    attempt(failure.statements.filter((statement) => !looks(statement) || statement === lastLook));
  for (let size = failure.statements.length >> 1; size > 0; size >>= 1) {
    for (
      let at = failure.statements.length - size;
      at >= 0 && performance.now() < deadline;
      at -= size
    ) {
      attempt(failure.statements.toSpliced(at, size));
      at = Math.min(at, failure.statements.length);
    }
  }
  shrinkMs = Math.max(100, Math.min(shrinkMs, deadline - performance.now()));
  return failure;
}

/** For a fault that needs a great many owners, observers or objects: programs that make them in a loop. */
function inBulk(driver: Driver, times: number): Failure | undefined {
  for (const name of ["copy constructor", "weak pointer", "adopt"]) {
    for (const ownerGoesFirst of [false, true]) {
      const failure = failureOf(driver, (program) => {
        const owner = program.run("adopt");
        const many = program.run(name, name === "adopt" ? [] : [owner], { times });
        program.run("use_count()", [owner]);
        for (const variable of ownerGoesFirst ? [owner, many] : [many, owner]) {
          program.release(variable);
        }
      });
      if (failure) return failure;
    }
  }
  return undefined;
}

function fromTrace(
  { driver, evidence }: CppPointer,
  size: number | undefined,
): StandAlone | undefined {
  const repeats = evidence && "repeats" in evidence ? evidence.repeats : REPEATS.quick;
  let failure = driver.trace && replay(driver, driver.trace, repeats);
  if (failure && failure.ended?.kind !== "hung") failure = shrink(driver, failure, repeats);
  if (size && (failure?.statements.length ?? Infinity) > MOST_STATEMENTS) {
    failure = inBulk(driver, size) ?? failure;
  }
  if (failure === undefined) return undefined;
  // AddressSanitizer fills new heap blocks, so a member that was never set fails there for certain.
  const allOnHeap = /SEGV|misaligned|bad-free|0xbebebebe/.test(failure.ended?.log ?? "");
  return printProgram(driver.build, (name) => driver.typeOf(name)!, failure.statements, {
    check: failure.violation.check,
    allOnHeap,
  });
}

/** A program that uses a member that does not compile. */
function usingBrokenRow(driver: Driver, index: number): StandAlone {
  const row = STATEMENTS[index]!;
  const statements: CheckedStatement[] = [];
  const add = (name: string, ...operands: number[]): number =>
    statements.push({ name, operands, out: statements.length + 1 });
  const operands = operandsOf(row).map(({ type }) => {
    const number = statements.length + 1;
    if (type === "number") return number;
    const owner = add(type === "DerivedPtr" ? "pointer to Derived" : "adopt", number);
    return type === "Weak" ? add("weak pointer", owner) : owner;
  });
  statements.push({ name: row.name, operands, out: row.makes && statements.length + 1 });
  const rowOf = (name: string): StatementType => name === row.name ? row : driver.typeOf(name)!;
  return printProgram(driver.build, rowOf, statements, {});
}

/** `result`, whose violation has just happened, with its place in the header and if asked for a program. */
export function explainFailure(
  cpp: CppPointer,
  result: RunResult,
  wantsProgram: boolean,
): RunResult {
  const { driver, evidence } = cpp;
  const threads = evidence && "threads" in evidence ? evidence : undefined;
  const { at, freedAt } = linesIn(
    threads?.log ?? driver.ended?.log ?? "",
    join(driver.build.folder, threads ? "threads" : "driver"),
  );
  const places = [at && ` at ${at}`, freedAt && `; it was freed at ${freedAt}`].filter(Boolean)
    .join("");
  const violation = { ...result.violation!, happened: result.violation!.happened + places };
  const standAlone = !wantsProgram
    ? undefined
    : threads
    ? printThreads(driver, threads.threads)
    : evidence && "brokenRow" in evidence
    ? usingBrokenRow(driver, evidence.brokenRow)
    : fromTrace(cpp, result.failedAt);
  return { ...result, violation, location: at ?? freedAt, ...standAlone };
}

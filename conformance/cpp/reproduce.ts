/** Turns a failure into something that a C++ programmer can act on: a line of the header, and a program. */
import { type Driver, ProgramEnded } from "./driver/driver.ts";
import { linesIn, placesText } from "./driver/sanitizer_report.ts";
import { CppViolation, type Evidence } from "./evidence.ts";
import { statementsFor } from "./forms/mod.ts";
import { isRead, type Statement, type StatementType } from "./statements/statement.ts";
import { REPEATS } from "./storage.ts";
import type { ExplorerBuild } from "./threads/build.ts";
import { printThreads } from "./print/threads.ts";
import { noteProgress } from "../../sandbox/progress.ts";
import { CppProgram } from "./program.ts";
import type { RunResult } from "../verdict/outcome.ts";
import { printProgram, type StandAlone } from "./print/program.ts";
import { reduce } from "../programs/reduce.ts";

interface Failure {
  /** The statements that ran, up to the one that failed. */
  statements: Statement[];
  violation: CppViolation;
  ended: ProgramEnded | undefined;
}

/** A longer program is no help to read. */
const MOST_STATEMENTS = 40;
/** One fault fails many scenarios, so they share one budget for shrinking. Once it is used up, each still gets `least`. */
const SHRINK_MS = { shared: 1500, least: 100 };
let shrunkMs = 0;

/** Runs `body` as a program, and gives its failure if it has one. */
function failureOf(driver: Driver, body: (program: CppProgram) => void): Failure | undefined {
  // Only a unique pointer must survive a statement that destroys the pointer itself.
  const program = new CppProgram(driver, {
    observe: false,
    selfDestroying: driver.build.copying === "none",
  });
  noteProgress();
  try {
    body(program);
    return undefined;
  } catch (violation) {
    if (violation instanceof ProgramEnded) return undefined;
    if (!(violation instanceof CppViolation)) throw violation;
    return driver.trace && { statements: driver.trace, violation, ended: driver.ended };
  }
}

function replay(
  driver: Driver,
  statements: readonly Statement[],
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

/** Two failures have the same symptom if they differ only in numbers and in the statement that they follow. */
function symptomOf({ violation, ended }: Failure): string {
  return ended?.message ?? violation.expected.replace(/\d+| after .*/g, "");
}

/** The shortest program that is found to fail in the same way. */
async function shrink(
  driver: Driver,
  failure: Failure,
  repeats: readonly number[],
  timeScale: number,
): Promise<Failure> {
  const start = performance.now();
  const ms = Math.max(SHRINK_MS.least, SHRINK_MS.shared * timeScale - shrunkMs);
  const attempt = (statements: Statement[]): Statement[] | undefined => {
    const shorter = replay(driver, statements, repeats);
    if (!shorter || symptomOf(shorter) !== symptomOf(failure)) return undefined;
    failure = shorter;
    return shorter.statements.length < statements.length ? shorter.statements : statements;
  };
  // Most statements only look, and usually only the last of those matters.
  const looks = ({ name }: Statement): boolean =>
    name !== "contents" && isRead(driver.typeOf(name)!);
  const lastLook = failure.statements.findLast(looks);
  attempt(failure.statements.filter((statement) => !looks(statement))) ||
    attempt(failure.statements.filter((statement) => !looks(statement) || statement === lastLook));
  await reduce(failure.statements, { attempt, hasTime: () => performance.now() - start < ms });
  shrunkMs += performance.now() - start;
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

async function fromTrace(
  driver: Driver,
  { leak }: Evidence,
  size: number | undefined,
  timeScale: number,
): Promise<StandAlone | undefined> {
  const repeats = leak?.repeats ?? REPEATS.quick;
  let failure = driver.trace && replay(driver, driver.trace, repeats);
  if (failure && failure.ended?.kind !== "hung" && failure.ended?.kind !== "grew") {
    failure = await shrink(driver, failure, repeats, timeScale);
  }
  if (size && (failure?.statements.length ?? Infinity) > MOST_STATEMENTS) {
    failure = inBulk(driver, size) ?? failure;
  }
  if (failure === undefined) return undefined;
  // AddressSanitizer fills new heap blocks, so a member that was never set fails there for certain.
  const allOnHeap = /SEGV|misaligned|bad-free|0xbebebebe/.test(failure.ended?.log ?? "");
  return printProgram(driver.build, (name) => driver.typeOf(name)!, failure.statements, {
    ...failure.violation.evidence,
    allOnHeap,
    log: failure.ended?.log,
  });
}

/** A program that uses a member that does not compile. */
function usingBrokenRow(driver: Driver, index: number): StandAlone {
  const row = statementsFor(driver.build.form)[index]!;
  const statements: Statement[] = [];
  const add = (name: string, ...operands: number[]): number =>
    statements.push({ name, operands, out: statements.length + 1 });
  const operands = row.operands.map(({ type }) => {
    const number = statements.length + 1;
    if (type === "number") return number;
    if (type === "object") return add("adopt", number);
    const owner = add(type === "DerivedPtr" ? "pointer to Derived" : "adopt", number);
    return type === "Weak" ? add("weak pointer", owner) : owner;
  });
  statements.push({ name: row.name, operands, out: row.makes ? statements.length + 1 : undefined });
  const rowOf = (name: string): StatementType => name === row.name ? row : driver.typeOf(name)!;
  return printProgram(driver.build, rowOf, statements, {});
}

/** Adds the line of the header to a failure that has just happened, and a stand-alone program if one is `wanted`. */
export async function explainFailure(
  driver: Driver,
  explorer: ExplorerBuild | undefined,
  result: RunResult,
  wanted: "location" | "program",
  timeScale: number,
): Promise<RunResult> {
  const evidence: Evidence = result.evidence ?? {};
  const { threads, brokenRow, shown } = evidence;
  if (shown) {
    return { ...result, location: shown.location, program: shown.program, build: shown.build };
  }
  const lines = threads
    ? linesIn(threads.log, explorer!.binary)
    : linesIn(driver.ended?.log ?? (evidence.leak ? driver.launch.log() : ""), driver.build.binary);
  const violation = {
    ...result.violation!,
    happened: result.violation!.happened + placesText(lines),
  };
  const located = {
    ...result,
    violation,
    location: lines.at ?? lines.freedAt ?? lines.allocatedAt,
  };
  if (wanted === "location") return located;
  if (threads) return { ...located, ...printThreads(driver.build, explorer!, threads) };
  if (brokenRow !== undefined) return { ...located, ...usingBrokenRow(driver, brokenRow) };
  return { ...located, ...await fromTrace(driver, evidence, result.failedAt, timeScale) };
}

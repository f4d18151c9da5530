/** Turns the failure of a scenario into something that a C++ programmer can act on: a line of the header, and a program. */
import type { RunResult } from "../../verdict/outcome.ts";
import { type Operation, typeMadeBy } from "../api/operation.ts";
import { ADOPT, COPY, DERIVED, WEAK } from "../api/pointers/define.ts";
import type { DriverBuild } from "../driver/build.ts";
import type { Driver } from "../driver/driver.ts";
import { locationOf, placesText, stacksIn } from "../driver/stacks.ts";
import { mistakeIn } from "../findings/mistake.ts";
import { printProgram } from "../program/print.ts";
import type { Call, Program } from "../program/program.ts";
import { execute } from "../program/runner.ts";
import { type Faulty, isFaulty, replay, shrink } from "../program/shrink.ts";
import type { StandAlone } from "../source/stand_alone.ts";
import type { ExplorerBuild } from "../threads/build.ts";
import { printThreads } from "../threads/print.ts";
import type { Evidence } from "./evidence.ts";

/** A longer program is no help to read. */
const MOST_CALLS = 40;
/** One fault fails many scenarios, so they share one budget for shrinking. Once it is used up, each still gets `least`. */
const SHRINK_MS = { shared: 1500, least: 100 };

/** For a fault that needs a great many owners, observers or objects: programs that make them in a loop. */
function inBulk(driver: Driver, times: number): Faulty | undefined {
  for (const name of [COPY, WEAK, ADOPT]) {
    for (const ownerGoesFirst of [false, true]) {
      const execution = execute(driver, { observes: "never" }, (runner) => {
        const owner = runner.call(ADOPT);
        const many = runner.call(name, name === ADOPT ? [] : [owner], { times });
        runner.call("use_count()", [owner]);
        for (const variable of ownerGoesFirst ? [owner, many] : [many, owner]) runner.end(variable);
      });
      if (isFaulty(execution)) return execution;
    }
  }
  return undefined;
}

/** A program that uses an operation that does not compile. */
function using(build: DriverBuild, broken: Operation): StandAlone {
  const trace: Call[] = [];
  const add = (name: string, ...operands: number[]): number =>
    trace.push({ name, operands, result: trace.length + 1 });
  const operands = broken.parameters.map(({ role, type }) => {
    const number = trace.length + 1;
    if (!type && role !== "object") return number;
    const owner = add(type === "DerivedPtr" ? DERIVED : ADOPT, number);
    return type === "Weak" ? add(WEAK, owner) : owner;
  });
  trace.push({
    name: broken.name,
    operands,
    result: typeMadeBy(broken) ? trace.length + 1 : undefined,
  });
  return printProgram({
    ...build,
    operations: { ...build.operations, [broken.name]: { ...broken, row: 0 } },
  }, { trace });
}

export class Explainer {
  #shrunkMs = 0;

  /** `contractCalls` gives what the last scenario of the contract has run on `main`, unless that was too much to keep. */
  constructor(
    readonly main: Driver,
    readonly explorer: ExplorerBuild | undefined,
    readonly contractCalls: () => Program | undefined,
  ) {}

  /** Adds the line of the header to a failure that has just happened, and a stand-alone program if one is `wanted`. */
  async explain(
    { evidence: given, ...result }: RunResult,
    wanted: "location" | "program",
    timeScale: number,
  ): Promise<RunResult> {
    const evidence = given as Evidence | undefined ?? { driver: this.main };
    if ("found" in evidence) {
      const { location, program, build, excerpt, cause, mistake } = evidence.found[0]!;
      return {
        ...result,
        location,
        program,
        build,
        excerpt,
        cause,
        details: { ...result.details, mistake },
        failures: wanted === "program" ? evidence.found : undefined,
      };
    }
    const stacks = "threads" in evidence
      ? stacksIn(evidence.threads.log, this.explorer!.binary)
      : stacksIn(
        ("faulty" in evidence ? evidence.faulty.log : this.main.ended?.log) ?? "",
        evidence.driver.build.binary,
      );
    const location = locationOf(stacks);
    const violation = {
      ...result.violation!,
      happened: result.violation!.happened + placesText(stacks),
    };
    const located = { ...result, violation, location, cause: location };
    if (wanted === "location") return located;
    if ("threads" in evidence) {
      const cause = location ?? evidence.threads.cause;
      return {
        ...located,
        ...printThreads(this.main.build, this.explorer!, evidence.threads),
        cause,
      };
    }
    const { driver } = evidence;
    if ("broken" in evidence) return { ...located, ...using(driver.build, evidence.broken) };
    const faulty = await this.#shortest(
      driver,
      "faulty" in evidence ? evidence.faulty : undefined,
      result.failedAt,
      timeScale,
    );
    if (!faulty) return located;
    const mistake = mistakeIn(driver, faulty);
    return {
      ...located,
      ...printProgram(driver.build, faulty),
      location: mistake.location ?? location,
      details: { ...result.details, mistake },
    };
  }

  async #shortest(
    driver: Driver,
    found: Faulty | undefined,
    size: number | undefined,
    timeScale: number,
  ): Promise<Faulty | undefined> {
    const calls = found ? undefined : this.contractCalls();
    const first = calls ? replay(driver, calls) : found;
    const start = performance.now();
    const ms = Math.max(SHRINK_MS.least, SHRINK_MS.shared * timeScale - this.#shrunkMs);
    const repeats = found?.fault.repetition?.repeats;
    const best = first && isFaulty(first)
      ? await shrink(driver, first, ms, { repeats }) ?? first
      : undefined;
    this.#shrunkMs += performance.now() - start;
    return size && (best?.trace.length ?? Infinity) > MOST_CALLS
      ? inBulk(driver, size) ?? best
      : best;
  }
}

/** Finds leaks of heap blocks, descriptors, mappings and elements, by repeating a program and watching what it keeps. */
import { CannotDecide } from "../../../scenarios/support/violation.ts";
import { EXCUSE_CONTENTS } from "../api/members/common.ts";
import { isRead, type Operation } from "../api/operation.ts";
import {
  type Measure,
  MEASURES,
  type Repetition,
  Stop,
  type TracedCall,
} from "../program/program.ts";
import type { Oracle, Watched } from "./oracle.ts";

/** The heap must grow over each of these numbers of repeats to count as a leak. A free list stops growing. */
export const REPEATS = {
  brief: [1, 2, 8],
  quick: [1, 4, 400, 4000],
  thorough: [5000, 10_000, 20_000],
};
/** A cache whose blocks can all be reached gets this much longer to stop growing. */
const CACHE_REPEATS = [100_000, 200_000, 800_000, 20_000];
/** For descriptors, pages and elements, unless the search is brief. */
const OTHER_REPEATS = [1, 2, 8, 60];
/** A large leak is plain after fewer repeats, and must not use up what there is. */
const MOST = { bytes: 64 * 2 ** 20, descriptors: 60, pages: 2 ** 18, elements: 600 };
/** A slow program is repeated less often. */
const MOST_MS = 2500;

function wordsFor(of: Measure, growth: number): { expected: string; happened: string } {
  const amount = +growth.toPrecision(2);
  const more = (noun: string): string => `${amount} more ${noun}${amount === 1 ? "" : "s"}`;
  const [expected, happened] = {
    bytes: ["the class to free or reuse its own storage", `the heap grew by ${amount} bytes`],
    descriptors: ["each descriptor to be closed", `${more("descriptor")} stayed open`],
    pages: ["each mapping to be unmapped", `${more("page")} stayed mapped`],
    elements: ["each element to be destroyed", `${more("element")} stayed alive`],
  }[of];
  return { expected: expected!, happened: `${happened} each time` };
}

export class Leaks implements Oracle {
  #before: number[] = [];
  #isAllExcused = false;
  /** What the results with an unknown owner may hold, beside heap blocks. The driver keeps the results themselves. */
  readonly #mayHold = new Set<Measure>();
  /** Whether the heap may grow by blocks that are no new leak. */
  #hasExcusedBlocks = false;
  #streams = 0;
  /** The arguments that a member has been allowed to change. It may have left something there for the caller to free. */
  readonly #filled = new Set<number>();

  /** `known` are the addresses at which leaks that have been reported are allocated. */
  constructor(
    readonly program: Watched,
    readonly repeats: readonly number[],
    readonly known: readonly number[] = [],
  ) {}

  start(): void {
    const { program, program: { driver } } = this;
    this.#before = program.guarded(
      "the program",
      () => driver.askAll([...MEASURES, "forget results", "track", "known leaks"], ...this.known),
    );
  }

  /** For a program in which the caller may have been left with anything. */
  excuseAll(): void {
    this.#isAllExcused = true;
  }

  /** For a program that has left the caller with an object, and not only with data. */
  mayHoldAnything(): void {
    for (const each of MEASURES) this.#mayHold.add(each);
  }

  before({ operands }: TracedCall, { parameters, result, outputs, member }: Operation): void {
    if (member?.givesUp) this.excuseAll();
    for (const [index, { role, mode }] of parameters.entries()) {
      if (role === "new variable" && mode === "mutate") this.#filled.add(operands[index]!);
    }
    const endsFilled = parameters[0]?.mode === "consume" && this.#filled.delete(operands[0]!);
    if (endsFilled) this.program.read([{ name: EXCUSE_CONTENTS, operands }], true);
    const isUnknown = result?.owner === "unknown";
    if (isUnknown) this.#mayHold.add("pages");
    if (isUnknown && result.shape === "stream") this.#streams++;
    else if (endsFilled || outputs || isUnknown && result.shape !== "data") {
      this.mayHoldAnything();
    }
  }

  /** A member that reports a failure may have left with the caller what it was to take over. */
  after({ name, operands, value = 0, threw }: TracedCall, { member, parameters }: Operation): void {
    if (
      !member || !parameters.some(({ role }, index) => role === "resource" && operands[index]! > 0)
    ) return;
    const { signsOfTaking } = this.program.driver;
    if (threw || signsOfTaking.getOrInsert(name, Math.sign(value)) !== Math.sign(value)) {
      this.excuseAll();
    }
  }

  finish(): void {
    const { program, program: { driver, trace, isSpecified } } = this;
    if (this.#isAllExcused || trace.some(({ during, times }) => during || times)) return;
    const [unfreed, open, ...now] = program.guarded(
      "the program",
      () => driver.askAll(["unfreed results", "open results", ...MEASURES]),
    );
    this.#hasExcusedBlocks = unfreed! > 0 || this.known.length > 0;
    const allowed = (of: Measure): number =>
      of !== "bytes" && unfreed && this.#mayHold.has(of)
        ? Infinity
        : of === "descriptors"
        ? open! + Math.min(this.#streams, unfreed!)
        : 0;
    const growth = (of: Measure): number => {
      const index = MEASURES.indexOf(of);
      return now[index]! - this.#before[index]!;
    };
    // An element, a file or a mapping may take heap blocks with it, and says more than they do.
    for (const of of MEASURES.toReversed()) {
      // A specified program is repeated in any case, since it must work any number of times.
      // A first run may free something of the C library's, which would hide a small leak.
      const isDue = of === "bytes" && (isSpecified || growth(of) < 0);
      if (!isDue && growth(of) <= allowed(of)) continue;
      // Mostly the results explain all the growth, and one look at the heap tells that sooner than repeats do.
      if (of === "bytes" && this.#hasExcusedBlocks && !isSpecified && !program.ask("lost", 1)) {
        continue;
      }
      this.#search(of, allowed(of));
    }
    driver.isReusable = !unfreed && !open;
  }

  /** Repeats the program, and throws if each run keeps more than is `allowed`. */
  #search(of: Measure, allowed: number): void {
    const { program, repeats } = this;
    const repetition: Repetition = { of, repeats, times: 0, allowed };
    let growth: number;
    try {
      growth = program.guarded(
        "the same calls, however often they are made,",
        () =>
          of === "bytes"
            ? this.#lostBytes(repetition)
            : this.#growthOf(repetition, repeats === REPEATS.brief ? repeats : OTHER_REPEATS),
      );
    } catch (stop) {
      if (!(stop instanceof Stop) || !stop.ending.fault) throw stop;
      const { fault, ...rest } = stop.ending;
      // What we lend to a member outlasts a run, so the fault may be ours.
      throw new Stop(
        program.isSpecified
          ? { ...rest, fault: { ...fault, repetition: { ...repetition, times: repeats.at(-1)! } } }
          : { discarded: { why: fault.happened, kind: "precondition" } },
      );
    }
    if (growth === 0) return;
    throw new Stop({
      fault: { kind: "leak", ...wordsFor(of, growth), symptom: of, repetition },
      log: program.driver.log(),
    });
  }

  /** By how much the measure grew for each run, beyond what is allowed, or 0 if it stopped growing. */
  #growthOf(repetition: Repetition, repeats: readonly number[]): number {
    const { of, allowed = 0 } = repetition;
    const { driver, trace } = this.program;
    const body = trace.filter(({ name }) =>
      trace.length < 100 || !isRead(driver.build.operations[name]!)
    );
    let [before, growth, most] = [driver.ask(of), 0, Infinity];
    for (const [index, wanted] of repeats.entries()) {
      const times = repetition.times = Math.min(
        wanted,
        most,
        Math.ceil(MOST[of] / Math.max(1, growth)),
      );
      if (of === "bytes" && index === repeats.length - 1) {
        driver.askAll(["track", "forget results"]);
      }
      const start = performance.now();
      driver.repeat(times, body);
      most = Math.max(16, Math.floor(MOST_MS * times / (performance.now() - start)));
      const now = driver.ask(of);
      growth = (now - before) / times;
      before = now;
      if (growth <= allowed) return 0;
    }
    return growth - allowed;
  }

  /** The bytes that each run loses. Blocks that the class can still reach are a cache, unless they grow without end. */
  #lostBytes(repetition: Repetition): number {
    const growth = this.#growthOf(repetition, repetition.repeats);
    const lost = growth && this.program.driver.ask("lost", repetition.times) / repetition.times;
    if (lost && this.#hasExcusedBlocks) {
      repetition.allowed = Math.max(0, Math.ceil(growth - lost));
      return lost;
    }
    if (growth === 0 || lost) return growth;
    const isThorough = repetition.repeats.at(-1)! >= REPEATS.thorough.at(-1)!;
    if (!isThorough || !this.#growthOf(repetition, CACHE_REPEATS)) return 0;
    throw new CannotDecide(
      "the heap was still growing at the end, but the class can reach every block, so this may be a cache with a very large bound",
    );
  }
}

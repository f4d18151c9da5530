/**
 * Calls every member of a class that is no pointer, and the other members of one that is.
 *
 * 1. `signatures.ts` has the compiler resolve each overload. `arguments.ts` chooses arguments for it,
 *    with the help of `names.ts`, and `calls.ts` puts them together as calls. `helpers.ts` has the
 *    elements and other things that are passed.
 * 2. `generate.ts` makes random programs of those calls, and `program.ts` runs them in a confined
 *    driver. `faults.ts` says which ends are faults of ownership. Any other end discards the program.
 * 3. This file shrinks each faulty program, reports each cause once, and goes on without the call
 *    that is to blame. `print.ts` writes the program.
 *
 * @module
 */
import { noteProgress } from "../../../sandbox/progress.ts";
import type { Failure } from "../../verdict/outcome.ts";
import { reduce } from "../../programs/reduce.ts";
import { CannotDecide } from "../../../scenarios/support/violation.ts";
import { type Driver, ProgramEnded } from "../driver/driver.ts";
import { linesIn, placesText } from "../driver/sanitizer_report.ts";
import { CLOSE_FAILS, type Statement } from "../statements/statement.ts";
import { REPEATS } from "../storage.ts";
import type { Call } from "./call.ts";
import { RULES } from "./faults.ts";
import { Generator, Random } from "./generate.ts";
import { MEMBER, plain } from "./names.ts";
import { printCalls } from "./print.ts";
import { CallProgram, Stop, Subject } from "./program.ts";

export interface SearchSettings {
  seed: number;
  /** How many programs to run on the first driver. The others get fewer. */
  programs: number;
  timeScale: number;
  /** What to look for: faults, faults that need a doubtful call, or copies that differ. */
  wanted: "faults" | "doubtful faults" | "differences";
}

/** What a search has tried. */
export interface Coverage {
  programs: number;
  discarded: number;
  /** The overloads that returned, and for each other one why it did not. */
  returned: string[];
  reasons: Record<string, string>;
  isOutOfTime?: true;
  /** Whether a call was given up for taking too long. */
  hasHung?: true;
  /** The overloads around which no program was made, because the search ended first. */
  waiting: string[];
  /** Why no program could start, if none could. */
  unable?: string;
}

/** A statement may take this long. A slower one is discarded, and its call is not made again. */
const HANG_MS = 400;
const SEARCH_MS = 8000;
/** The search takes up to this many times as long, if that is what it needs to give each call one turn. */
const OVERTIME = 4;
const SHRINK_MS = 1500;
const MOST_FAILURES = 10;

interface Faulty {
  statements: Statement[];
  stop: Stop;
}

const WORDS: Record<string, string> = {
  "=": "assignment",
  "[]": "index",
  "()": "call",
  "*": "dereference",
  "->": "arrow",
  "+=": "append",
};

const SPECIAL: Record<string, string> = {
  "$a0 = testing::asConst($a1)": "copy assignment",
  "$a0 = std::move($a1)": "move assignment",
  "testing::asConst($a0)": "copy constructor",
  "std::move($a0)": "move constructor",
};

const specialOf = (call: Call): string | undefined =>
  SPECIAL[call.arguments.every(({ role }) => role === "object") ? call.code : ""];

class Search {
  readonly failures = new Map<string, Failure>();
  readonly coverage: Coverage = {
    programs: 0,
    discarded: 0,
    returned: [],
    reasons: {},
    waiting: [],
  };
  /** The calls that a failure has been blamed on, each with whether it was made to fail. */
  readonly #blamed = new Set<string>();
  readonly #returned = new Set<string>();
  #subject!: Subject;
  #generator!: Generator;
  /** For each call, how many programs it has ended, and how many it has been in without ending them. */
  #scores = new Map<Call, { ended: number; survived: number }>();

  readonly #start = performance.now();

  constructor(readonly settings: SearchSettings) {}

  #hasTime(factor: number): boolean {
    const { timeScale, programs } = this.settings;
    return performance.now() - this.#start <
      factor * SEARCH_MS * timeScale * Math.max(1, programs / 600);
  }

  /** `isFirst` is set for the driver that has all the calls. */
  async run(driver: Driver, programs: number, isFirst: boolean): Promise<void> {
    const { seed, timeScale, wanted } = this.settings;
    driver.scaleLimits(timeScale, HANG_MS);
    const random = new Random(seed + this.coverage.programs);
    this.#subject = new Subject(driver);
    const generator = this.#generator = new Generator(
      this.#subject,
      random,
      wanted === "doubtful faults",
    );
    try {
      new CallProgram(this.#subject, true);
    } catch (stop) {
      if (!(stop instanceof Stop)) throw stop;
      return void (this.coverage.unable = stop.message);
    }
    for (const call of this.#subject.calls.values()) {
      if (this.#blamed.has(call.name + false)) generator.retired.add(call);
      if (this.#blamed.has(call.name + true)) generator.spared.add(call);
    }
    generator.findWhatIsTaken();
    const { readers, about } = this.#subject;
    if (wanted === "differences" && !readers.has("it equals") && !about.isSequence) return;
    const isFocus = (call: Call): boolean =>
      wanted === "doubtful faults"
        ? about.isInstalled && !call.isConst || !!call.isDoubtful ||
          !!call.needs && call.needs !== "room" || !!call.family ||
          !!call.takesAllocator ||
          call.arguments.some(({ of }) => of !== undefined)
        : wanted === "faults" || !call.isConst;
    const count = Math.max(
      // A few calls have few ways to meet.
      Math.min(programs, Math.ceil(programs * (10 + generator.calls.filter(isFocus).length) / 40)),
      (wanted === "faults" ? 3 : 1) * generator.calls.filter(isFocus).length,
    );
    const hadTurn = new Set<Call>();
    const waiting = (): Call[] =>
      generator.calls.filter((call) => isFocus(call) && !hadTurn.has(call));
    const mustFinish = isFirst && wanted === "faults";
    for (
      let index = 0;
      index < count && this.failures.size < (wanted === "faults" ? MOST_FAILURES : 1);
      index++
    ) {
      // A const member seldom has a fault of ownership, so it gets one turn in three.
      const all = generator.calls.filter(isFocus);
      const foci = [
        ...all,
        ...all.filter(({ isConst }) => !isConst),
        ...all.filter(({ isConst }) => !isConst),
      ];
      if (foci.length === 0) break;
      const [next] = waiting();
      if (!this.#hasTime(next && mustFinish ? OVERTIME : 1)) this.coverage.isOutOfTime = true;
      if (this.coverage.isOutOfTime) break;
      const focus = next ?? foci[index % foci.length]!;
      hadTurn.add(focus);
      noteProgress();
      const { program, stop } = this.#attempt(false, (program) => {
        generator.start(
          program,
          wanted !== "differences" && !next && random.oneIn(2),
        );
        generator.runProgram(focus);
      });
      this.#note(program?.statements ?? [], stop);
      if (stop?.rule) await this.#report({ statements: program!.statements, stop });
    }
    this.coverage.returned = [...this.#returned];
    if (!mustFinish) return;
    const served = new Set([...hadTurn].flatMap(({ overloads }) => overloads));
    const unserved = waiting().flatMap(({ overloads, verb }) =>
      overloads.length > 0 ? overloads : verb
    );
    this.coverage.waiting = [...new Set(unserved).difference(served)];
  }

  #attempt(
    isFresh: boolean,
    body: (program: CallProgram) => void,
    repeats?: readonly number[],
  ): { program?: CallProgram; stop?: Stop } {
    let program: CallProgram | undefined;
    try {
      program = new CallProgram(this.#subject, isFresh, this.settings.wanted === "differences");
      body(program);
      program.finish(repeats);
      return { program };
    } catch (stop) {
      if (!(stop instanceof Stop)) throw stop;
      stop.isDoubtful ||= !!program?.isDoubtful;
      return { program, stop };
    }
  }

  /** Counts the program, and retires the calls that end most programs that they are in. */
  #note(statements: readonly Statement[], stop: Stop | undefined): void {
    const { calls } = this.#subject;
    const last = statements.at(-1);
    const isInLast = !!stop && !stop.leak && !stop.wrong;
    for (const each of statements) {
      for (const overload of calls.get(each.name)?.overloads ?? []) {
        if (each === last && isInLast) this.coverage.reasons[overload] = stop.message;
        else if (!each.threw) this.#returned.add(overload);
        else if (each.error) this.coverage.reasons[overload] ??= each.error;
      }
    }
    if (stop?.hung) this.coverage.hasHung = true;
    // An exception of ours that meets noexcept ends the program, as it should.
    if (stop?.message === "") return;
    this.coverage.programs++;
    const isDiscarded = stop && !stop.rule;
    if (isDiscarded) this.coverage.discarded++;
    const blamed = !isDiscarded
      ? []
      : last && calls.has(last.name)
      ? [last]
      : statements.filter((each) =>
        each.out === last?.operands[0] ||
        each.operands[0] === last?.operands[0] && !calls.get(each.name)?.isConst
      );
    for (
      const call of new Set(
        (isDiscarded ? blamed : statements).flatMap(({ name }) => calls.get(name) ?? []),
      )
    ) {
      const score = this.#scores.getOrInsert(call, { ended: 0, survived: 0 });
      if (isDiscarded) score.ended += stop.hung ? 3 : 1;
      else score.survived++;
      if (score.ended >= 3 && (stop?.hung || score.ended > score.survived)) {
        this.#generator.retired.add(call);
      }
    }
  }

  /** The fault of these statements in a fresh process, if it is of the same sort. */
  #replay(
    statements: readonly Statement[],
    like: Stop,
    repeats?: readonly number[],
  ): Faulty | undefined {
    noteProgress();
    const { program, stop } = this.#attempt(
      true,
      (program) => statements.forEach((each) => program.run(program.fitted(each))),
      repeats,
    );
    const isSame = stop && stop.rule === like.rule && stop.leak?.of === like.leak?.of &&
      (like.isDoubtful || !stop.isDoubtful);
    return isSame ? { statements: program!.statements, stop } : undefined;
  }

  async #shrink(faulty: Faulty): Promise<Faulty | undefined> {
    const { calls } = this.#subject;
    const until = performance.now() + SHRINK_MS * this.settings.timeScale;
    let best = this.#replay(faulty.statements, faulty.stop);
    if (!best) return undefined;
    const attempt = (statements: Statement[]): Statement[] | undefined => {
      const shorter = this.#replay(statements, best!.stop);
      if (shorter) best = shorter;
      return shorter && statements;
    };
    const simpler = (statement: Statement): Statement[] => [
      ...statement.failAt ? [{ ...statement, failAt: undefined }] : [],
      ...calls.get(statement.name)?.arguments.flatMap(({ role, numbers }, index) => {
        const least = role === "value"
          ? 1
          : numbers?.[0] ?? (/^(index|position|count)$/.test(role) ? 0 : undefined);
        return least === undefined || least === statement.operands[index]
          ? []
          : [{ ...statement, operands: statement.operands.with(index, least) }];
      }) ?? [],
    ];
    const hasTime = (): boolean => performance.now() < until;
    // All the calls of one kind often go together, which the reducer would find only slowly.
    let items = best.statements;
    for (const name of new Set(items.map(({ name }) => name))) {
      items = hasTime() && attempt(items.filter((each) => each.name !== name)) || items;
    }
    // A copy or a move is often no better than the object that it was made from.
    for (const made of items.filter(({ name }) => calls.get(name)?.makes === "Ptr")) {
      const source = made.operands[
        calls.get(made.name)!.arguments.findIndex(({ role }) => role === "object")
      ];
      const renamed = (each: Statement): Statement => ({
        ...each,
        operands: each.operands.map((operand, index) =>
          operand === made.out &&
            (calls.get(each.name)?.arguments[index]?.role ?? "object") === "object"
            ? source!
            : operand
        ),
      });
      items = source && hasTime() && attempt(
            items.filter(({ out }) => out !== made.out).map(renamed),
          ) ||
        items;
    }
    await reduce(items, { attempt, hasTime, simpler });
    // With the arguments declared first, they outlive the objects, and the program needs no `new` and `delete`.
    const isArgument = ({ name }: Statement): boolean =>
      !["Ptr", undefined].includes(calls.get(name)?.makes) && !calls.get(name)!.hasReceiver;
    attempt([
      ...best.statements.filter(isArgument),
      ...best.statements.filter((each) => !isArgument(each)),
    ]);
    // If the program crashes even when nothing is made to fail, it has broken a precondition.
    if (best.statements.some(({ failAt }) => failAt)) {
      const { stop } = this.#attempt(
        true,
        (program) =>
          best!.statements.forEach((each) => program.run({ ...each, failAt: undefined })),
      );
      if (stop && !stop.rule) return undefined;
    }
    // Only a long run tells a leak from a cache that we cannot see into.
    return best.stop.leak ? this.#replay(best.statements, best.stop, REPEATS.quick) : best;
  }

  /** The statement that is most likely to blame: the one that was made to fail, or else the last that changes an object. */
  #culpritOf({ statements, stop }: Faulty): Statement | undefined {
    const callOf = ({ name }: Statement): Call | undefined => this.#subject.calls.get(name);
    const own = statements.filter((each) =>
      callOf(each)?.hasReceiver || callOf(each)?.makes === "Ptr"
    );
    const changing = own.filter((each) => !callOf(each)!.isConst);
    const withObjects = changing.filter((each) =>
      callOf(each)!.arguments.some(({ role }) => role === "object")
    );
    // A copy that shares what it should not is to blame for a fault in a later call.
    const copies = withObjects.filter((each) =>
      callOf(each)!.arguments.filter(({ role }) => role === "object").length > Number(!each.out)
    );
    const isStale = stop.rule === "second-free" || stop.rule === "use-after-free";
    // Most programs need a call that adds something, so such a call is to blame only if there is no other.
    const unusual = withObjects.filter((each) => !MEMBER.grows.test(plain(callOf(each)!.verb)));
    return own.findLast(({ failAt, threw }) => failAt || threw) ??
      (stop.wrong && changing.at(-1)) ??
      (isStale ? copies.at(-1) : undefined) ??
      unusual.at(-1) ?? withObjects.at(-1) ?? changing.at(-1) ?? own.at(-1);
  }

  /** The special member to mend. A move that the class does not declare is a copy, and the compiler's copies are one fault. */
  #standIn(special: string): string {
    const declared = [...this.#subject.calls.values()].filter(({ overloads }) =>
      overloads.length > 0
    ).map(specialOf);
    return [special, special.replace("move", "copy")].find((each) => declared.includes(each)) ??
      "copy constructor";
  }

  async #report(found: Faulty): Promise<void> {
    const { wanted } = this.settings;
    const isWanted = ({ rule, isDoubtful }: Stop): boolean =>
      wanted === "differences"
        ? rule === "copy-differs" && !isDoubtful
        : isDoubtful === (wanted === "doubtful faults");
    const faulty = isWanted(found.stop) ? await this.#shrink(found) : undefined;
    const { statements, stop } = faulty ?? found;
    const culprit = this.#culpritOf({ statements, stop });
    const { calls, driver } = this.#subject;
    // With no object of the class in the program, the fault is that of an argument's class.
    const call = calls.get((culprit ?? statements.find(({ out }) => out))?.name ?? "");
    if (call && faulty) {
      (culprit?.failAt ? this.#generator.spared : this.#generator.retired).add(call);
    } else if (call) {
      this.#note(statements.slice(0, statements.indexOf(culprit!) + 1), new Stop(stop.message));
    }
    if (!faulty || !culprit || !call || !isWanted(stop)) return;

    const lines = linesIn(stop.log, driver.build.binary);
    const declared = call.place && `${call.place.file}:${call.place.line}`;
    const isInCall = statements.at(-1) === culprit;
    const isBasic =
      !!culprit.out && !call.hasReceiver && !call.arguments.some(({ role }) => role === "object") ||
      MEMBER.grows.test(plain(call.verb));
    const sign = call.verb.match(/^operator(\W+)$/)?.[1];
    const special = specialOf(call);
    const member = special ??
      (call.makes === "Ptr" && !call.hasReceiver && !call.code.includes(`::${call.verb}`)
        ? "constructor"
        : call.verb);
    // One fault in a private function or in the destructor shows through many members.
    const cause = `${culprit.failAt ? "failing" : ""} ${
      isInCall && lines.at && !stop.leak && !special
        ? lines.at
        : isBasic
        ? `${stop.rule} ${stop.leak?.of} ${lines.at ?? lines.allocatedAt}`
        : member
    }`;
    if (this.failures.has(cause) || this.#blamed.has(call.name + !!culprit.failAt)) return;
    this.#blamed.add(call.name + !!culprit.failAt);
    const when = !culprit.failAt
      ? ""
      : culprit.failAt === CLOSE_FAILS
      ? " when close fails"
      : culprit.failAt > 0
      ? " when an allocation throws"
      : " when an element throws";
    const id = `${stop.rule}-in-${special ?? (sign ? WORDS[sign] ?? "operator" : member)}${when}`
      .replace(/[^\w-]+/g, "-");
    const taken =
      [...this.failures.values()].filter((each) => each.id.replace(/-\d+$/, "") === id).length;
    this.failures.set(cause, {
      id: taken > 0 ? `${id}-${taken + 1}` : id,
      expected: `${
        stop.rule === "copy-differs"
          ? "the contents to be as the standard's classes would have them"
          : RULES[stop.rule!]
      }, after ${member}${when}`,
      happened: stop.message + placesText(lines),
      location: stop.leak && !isBasic
        ? declared ?? lines.allocatedAt
        : lines.at ?? lines.freedAt ?? lines.allocatedAt ?? declared,
      ...printCalls(driver.build, statements, stop),
      cause: special && this.#standIn(special) || (member === "constructor" ? member : undefined),
    });
  }
}

/** Runs programs of calls on each driver. The first has the usual elements, and all the calls. */
export async function searchCalls(
  drivers: readonly Driver[],
  settings: SearchSettings,
): Promise<{ failures: Failure[]; coverage: Coverage }> {
  const search = new Search(settings);
  for (const [index, driver] of drivers.entries()) {
    await search.run(driver, Math.ceil(settings.programs / (index === 0 ? 1 : 5)), index === 0);
  }
  return { failures: [...search.failures.values()], coverage: search.coverage };
}

/** Whether any object of the class holds something that we can see, or `undefined` if none could be made. */
export function holdsSomething(driver: Driver): boolean | undefined {
  const subject = new Subject(driver);
  const generator = new Generator(subject, new Random(1), true);
  let size: number;
  let isMade = !!driver.build.rows.adopt;
  try {
    size = driver.run({ name: "size", operands: [] });
  } catch (error) {
    throw error instanceof ProgramEnded ? new CannotDecide(error.message) : error;
  }
  generator.findWhatIsTaken();
  for (
    let index = 0;
    index < 60 + 2 * generator.calls.length && generator.calls.length > 0;
    index++
  ) {
    try {
      const program = new CallProgram(subject, false);
      generator.start(program, false);
      generator.runProgram(generator.calls[index % generator.calls.length]!);
      // Each variable has a heap block of its own.
      const variables = [...program.variables.values()].filter(({ type }) => type === "Ptr").length;
      isMade ||= variables > 0;
      const before = program.taken();
      program.endObjects();
      if (
        program.taken().some((now, at) => before[at]! - now > (at === 0 ? size * variables : 0))
      ) return true;
      program.finish();
    } catch (stop) {
      if (!(stop instanceof Stop)) throw stop;
      if (stop.rule) return true;
      if (stop.hung) generator.retired.add(generator.calls[index % generator.calls.length]!);
    }
  }
  return isMade ? false : undefined;
}

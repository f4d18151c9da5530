/**
 * Searches for faults with generated programs. It shrinks each faulty one, reports each cause once,
 * and goes on without the member that is to blame.
 *
 * A program has either specified operations or calls of members. In the first sort, any crash is a
 * fault. In the second, an end that is no fault of ownership may be a broken precondition, so the
 * program is discarded.
 */
import { noteProgress } from "../../../sandbox/progress.ts";
import type { SearchOptions } from "../../../scenarios/support/scenario.ts";
import { NotApplicable } from "../../../scenarios/support/violation.ts";
import { EQUALS } from "../api/members/common.ts";
import {
  isConstMember,
  isOnItself,
  isRead,
  type Operation,
  passesOneOf,
  TEST_TYPES,
} from "../api/operation.ts";
import { ADOPT } from "../api/pointers/define.ts";
import type { Driver } from "../driver/driver.ts";
import { locationOf, placesText, stacksIn } from "../driver/stacks.ts";
import { isSameMistake, type Mistake, mistakeIn } from "../findings/mistake.ts";
import type { Explained } from "../findings/mod.ts";
import { REPEATS } from "../oracles/leaks.ts";
import { blame, culpritOf } from "./blame.ts";
import type { Caller } from "./caller.ts";
import { Generator } from "./generate.ts";
import { printProgram } from "./print.ts";
import {
  type Call,
  type Execution,
  type Fallible,
  throwsOnPurpose,
  type TracedCall,
} from "./program.ts";
import { Random } from "../../programs/random.ts";
import { execute, type RunOptions } from "./runner.ts";
import { type Faulty, isFaulty, isSameFault, replay, shrink } from "./shrink.ts";
import { Tally, type Tried } from "./tally.ts";
import { runTrials } from "./trials.ts";
import { FailingMallocs, isOutOfRange, withoutAsserts } from "./variations.ts";

/** What to look for. Each but the first is a hazard. */
export type Wanted = "faults" | "doubtful faults" | "differences" | "faults after exceptions";

export interface SearchSettings extends SearchOptions {
  wanted: Wanted;
  timeScale: number;
  /** Set for a hazard that is no failure. One example of that is enough, and not every member needs a turn. */
  isBrief?: boolean;
}

export interface Found {
  failures: Explained[];
  tried: Tried;
}

/** How long one call may take. A member that is slower is not called again. */
const HANG_MS = { specified: 1000, member: 400 };
const SEARCH_MS = 8000;
/** The search takes up to this many times as long, if that is what it needs to give each member one turn. */
const OVERTIME = 4;
/** It does so too for a class that is so costly that fewer programs than this have run. */
const FEWEST_PROGRAMS = 120;
const SHRINK_MS = 2500;
const MOST_MISTAKES = 20;

export const specifiedOperations = ({ build }: Driver): Operation[] =>
  Object.values(build.operations).filter((each) =>
    each.effect && !isRead(each) && (each.onlyFor ?? "one thread") === "one thread"
  );

export const memberOperations = ({ build }: Driver): Operation[] =>
  Object.values(build.operations).filter(({ member }) => member);

const IS_FOCUS: Record<Wanted, (operation: Operation) => boolean> = {
  "faults": () => true,
  "doubtful faults": ({ requires = [], member, parameters }) =>
    requires.some((each) => each !== "room") || !!member!.pool || !!member!.allowsCallingBack ||
    parameters.some(({ of, mayLink, child }) => of !== undefined || mayLink || child),
  "differences": (each) => !isConstMember(each),
  "faults after exceptions": () => true,
};

/** What a search makes fail, each repeated by its weight. */
function falliblesOf(driver: Driver, wanted: Wanted): Fallible[] {
  const { throws, form } = driver.build;
  if (wanted !== "faults after exceptions") return wanted === "faults" ? ["close"] : [];
  const hasElements = !!form.element ||
    memberOperations(driver).some((each) => passesOneOf(each, TEST_TYPES));
  return [
    ...throws === "all" ? Array(2).fill("allocation") : [],
    ...throws !== "nothing" && hasElements ? Array(3).fill("construction") : [],
  ];
}

class Search implements Found {
  readonly failures: Explained[] = [];
  readonly #tally = new Tally();
  readonly tried: Tried = this.#tally.tried;
  /** What has been reported: kinds of fault, and operations with whether each was made to fail. */
  readonly #reported = new Set<string>();
  /** Where the leaks that we look past are allocated. Each driver has its own addresses. */
  readonly #knownLeaks: number[] = [];
  readonly #options: RunOptions;
  #caller!: Caller;
  #start = 0;

  constructor(readonly settings: SearchSettings) {
    const { wanted } = settings;
    this.#options = {
      mayReuse: true,
      mayBeDoubtful: wanted === "doubtful faults",
      compares: wanted === "differences",
      repeats: REPEATS.brief,
      knownLeaks: this.#knownLeaks,
    };
  }

  /** Gives the programs that follow a time limit of their own. */
  restartClock(): void {
    this.#start = performance.now();
  }

  get #mistakes(): number {
    return new Set(this.failures.map(({ mistake }) => `${mistake!.kind} ${mistake!.subject}`)).size;
  }

  #hasTime(factor: number): boolean {
    const { timeScale, runs } = this.settings;
    return performance.now() - this.#start <
      factor * SEARCH_MS * timeScale * Math.max(1, runs / 300);
  }

  /** Runs about that many programs of `operations`. With `mustFinish`, each gets a turn even if that takes longer. With `ms`, it goes on for that long. */
  async run(
    driver: Driver,
    operations: Operation[],
    programs: number,
    mustFinish: boolean,
    ms?: number,
  ): Promise<void> {
    const { tried, settings: { seed, timeScale, wanted, isBrief } } = this;
    const areSpecified = !!operations[0]?.effect;
    this.#knownLeaks.length = 0;
    const random = new Random(seed + tried.programs);
    const generator = new Generator(
      driver,
      operations,
      random,
      !!this.#options.mayBeDoubtful,
    );
    const caller = this.#caller = generator.caller;
    const mallocs = new FailingMallocs(driver.build.operations, wanted !== "faults");
    driver.scaleLimits(timeScale, areSpecified ? HANG_MS.specified : HANG_MS.member);
    const { fault, discarded } = execute(driver, {}, () => {});
    if (fault ?? discarded) return void (tried.unable = fault?.happened ?? discarded!.why);
    for (const each of operations) {
      if (this.#reported.has(`${each.name} false`)) caller.retired.add(each);
      if (this.#reported.has(`${each.name} true`)) caller.spared.add(each);
    }
    runTrials(generator);
    const fallibles = areSpecified ? [] : falliblesOf(driver, wanted);
    const foci = (): Operation[] => caller.operations.filter(IS_FOCUS[wanted]);
    const isMain = wanted === "faults" && !areSpecified;
    const count = Math.max(
      // A few operations have few ways to meet.
      Math.min(programs, Math.ceil(programs * ((isMain ? 25 : 10) + foci().length) / 40)),
      (isMain ? mustFinish ? 6 : 3 : 1) * foci().length,
    );
    const hadTurn = new Set<Operation>();
    let hasThrown = false;
    const until = performance.now() + (ms ?? 0);
    const isLong = (): boolean => performance.now() < until;
    for (
      let index = 0;
      (index < count || isLong()) && this.#mistakes < (isBrief ? 1 : MOST_MISTAKES);
      index++
    ) {
      const all = foci();
      const next = all.find((each) => !hadTurn.has(each));
      // A const member seldom has a fault of ownership, and a default constructor runs in any case. They get one turn in three.
      const changing = all.filter((each) =>
        !isConstMember(each) && (each.effect || each.parameters.length > 0)
      );
      const turns = [...all, ...changing, ...changing];
      const focus = next ?? turns[index % turns.length];
      if (!focus) break;
      if (
        !isLong() && !this.#hasTime(mustFinish && (next || index < FEWEST_PROGRAMS) ? OVERTIME : 1)
      ) {
        tried.isOutOfTime = true;
        break;
      }
      hadTurn.add(focus);
      noteProgress();
      const fails = wanted === "faults after exceptions" || !next && random.oneIn(4);
      const execution = execute(
        driver,
        { ...this.#options, skipsElements: wanted !== "differences" && random.oneIn(2) },
        (runner) => generator.generate(runner, focus, fails ? random.pick(fallibles) : undefined),
      );
      if (!areSpecified) caller.order.learn(execution), this.#tally.note(caller, execution);
      // Code in C, or code that never allocates, gives an exception no chance.
      hasThrown ||= execution.trace.some((call) => call.threw && throwsOnPurpose(call)) ||
        isFaulty(execution);
      if (
        wanted === "faults after exceptions" && !hasThrown && !next && index > 2 * all.length + 20
      ) break;
      if (isFaulty(execution)) await this.#report(execution, areSpecified);
      else if (!areSpecified && wanted.startsWith("faults")) {
        await this.#vary(execution, mallocs, isLong);
      }
      // Each hang takes seconds, and the first has been reported.
      if (areSpecified && execution.isAtLimit) break;
    }
    if (!mustFinish) return;
    const overloadsOf = ({ member }: Operation): string[] =>
      member!.overloads.length > 0 ? member!.overloads : [member!.name];
    const served = new Set([...hadTurn].flatMap(overloadsOf));
    tried.waiting = [...new Set(foci().flatMap(overloadsOf)).difference(served)];
  }

  /** Runs a program that had no fault again: with a copy's asserts off, without the call that ended it, or with each `malloc` failing in turn. */
  async #vary(execution: Execution, mallocs: FailingMallocs, isLong: () => boolean): Promise<void> {
    const { driver, spared } = this.#caller;
    const { operations } = driver.build;
    const { trace, discarded, isAtLimit } = execution;
    const again = async (calls: Call[]): Promise<Execution> => {
      noteProgress();
      const execution = execute(driver, this.#options, (runner) => runner.replay(calls));
      if (isFaulty(execution)) await this.#report(execution, false);
      return execution;
    };
    const unchecked = withoutAsserts(operations, execution);
    if (unchecked) await again(unchecked);
    const last = trace.at(-1)?.name;
    // The calls before a broken precondition may have leaked.
    if (
      discarded && !isAtLimit && this.settings.wanted === "faults" && trace.length > 2 &&
      operations[last!]!.member
    ) {
      const { fault, discarded, trace: shorter } = await again(trace.slice(0, -1));
      if (!fault && !discarded) {
        this.#tally.score(
          this.#caller,
          shorter.filter(({ name }) => name !== last),
          "survived",
        );
      }
    }
    // The other programs must not be crowded out.
    if (discarded || mallocs.programs > 100 + this.tried.programs) return;
    await mallocs.tryOn(
      trace,
      isLong(),
      (calls, operation) =>
        !spared.has(operation) && (isLong() || this.#hasTime(1)) ? again(calls) : undefined,
    );
  }

  #isWanted({ fault: { kind, isDoubtful = false }, trace }: Faulty): boolean {
    const { wanted } = this.settings;
    if (wanted === "differences") return kind === "copy-differs" && !isDoubtful;
    return isDoubtful === (wanted === "doubtful faults") &&
      trace.some(throwsOnPurpose) === (wanted === "faults after exceptions");
  }

  /** The shrunk program, if its fault stands up to a closer look. */
  async #confirm(found: Faulty): Promise<Faulty | undefined> {
    const [driver, options] = [this.#caller.driver, this.#options];
    const best = await shrink(driver, found, SHRINK_MS * this.settings.timeScale, options);
    if (!best) return undefined;
    // If the program crashes even when nothing is made to fail, it has broken a precondition.
    const sound = best.trace.map((call) => ({ ...call, fails: undefined }));
    if (best.trace.some(({ fails }) => fails) && replay(driver, sound, options).discarded) {
      return undefined;
    }
    if (isOutOfRange(driver, best, options)) return undefined;
    if (!best.fault.repetition) return best;
    // Only a long run tells a leak from a cache that we cannot see into.
    const longer = replay(driver, best.trace, { ...options, repeats: REPEATS.quick });
    return isFaulty(longer) && isSameFault(longer.fault, best.fault) ? longer : undefined;
  }

  async #report(found: Faulty, isSpecified: boolean): Promise<void> {
    const { driver, driver: { build } } = this.#caller;
    if (isSpecified && this.#reported.has(found.fault.kind)) return;
    const faulty = this.#isWanted(found) ? await this.#confirm(found) : undefined;
    const culprit = culpritOf(build, faulty ?? found);
    const isFit = faulty && this.#isWanted(faulty) && (isSpecified || culprit);
    const mistake = isFit ? mistakeIn(driver, faulty, this.#options) : undefined;
    const isExcused = !isSpecified && !!mistake && this.#excuse(mistake);
    if (!isSpecified && !isExcused) this.#avoid(faulty ?? found, culprit, !!faulty);
    if (!faulty || !mistake) return;

    const { kind, expected, happened } = faulty.fault;
    const key = culprit ? `${culprit.name} ${!!culprit.fails}` : kind;
    // After these two the operation is still called, and may show another fault.
    if (mistake.dangles === "on itself") this.#avoidOnItself(faulty);
    else if (!isExcused) {
      if (this.#reported.has(key)) return;
      this.#reported.add(key);
    }
    const named = culprit ? blame(build, faulty, culprit) : { id: kind, expected };
    // Only another mistake gets the same id with a number.
    let { id } = named;
    for (let nth = 2, other; (other = this.failures.find((each) => each.id === id)); nth++) {
      if (isSameMistake(other.mistake!, mistake)) return;
      id = `${named.id}-${nth}`;
    }
    const stacks = stacksIn(faulty.log ?? "", build.binary);
    this.failures.push({
      ...named,
      id,
      happened: happened + placesText(stacks),
      location: mistake.location ?? locationOf(stacks),
      cause: locationOf(stacks),
      ...printProgram(build, faulty),
      mistake,
    });
  }

  /** What an object leaks as it ends, it leaks in most programs. Those can still show other faults, if we look past these blocks. */
  #excuse({ loss, allocated, situation, isAtEnd }: Mistake): boolean {
    const address = Number(allocated?.address);
    const applies = !!loss && !!isAtEnd && !situation && address > 0 &&
      !this.#knownLeaks.includes(address);
    return applies && this.#knownLeaks.push(address) > 0;
  }

  /** Later programs give two objects to the operations that this one gave the same object twice. */
  #avoidOnItself({ trace }: Faulty): void {
    const { driver: { build: { operations } }, notOnItself } = this.#caller;
    for (const { name, operands } of trace) {
      if (isOnItself(operations[name]!, operands)) notOnItself.add(operations[name]!);
    }
  }

  /** Keeps later programs from running into the same fault. One that was not `confirmed` counts as a discarded program. */
  #avoid(
    { trace, fault }: Faulty,
    culprit: TracedCall | undefined,
    confirmed: boolean,
  ): void {
    const caller = this.#caller;
    // With no object of the class in the program, the fault is that of an argument's class.
    const call = culprit ?? trace.find(({ result }) => result);
    if (!call) return;
    if (confirmed || call.fails?.what === "malloc") {
      const operation = caller.driver.build.operations[call.name]!;
      const isSelf = isOnItself(operation, call.operands) && !caller.notOnItself.has(operation);
      caller[call.fails ? "spared" : isSelf ? "notOnItself" : "retired"].add(operation);
    } else {
      const discarded = { why: fault.happened, kind: "precondition" } as const;
      this.#tally.note(caller, { trace: trace.slice(0, trace.indexOf(call) + 1), discarded });
    }
  }
}

/**
 * Searches with the specified operations of each of `forms`, and then with the members of each of
 * `callers`. The first of each list gets most of the programs.
 */
export async function search(
  forms: readonly Driver[],
  callers: readonly Driver[],
  settings: SearchSettings,
): Promise<Found> {
  const { runs, wanted, isBrief, minutes = 0 } = settings;
  // With --minutes, the first of each list gets three times as long as any other.
  const specified = forms.filter(({ build }) => build.operations[ADOPT]);
  const weightOf = (index: number): number => index === 0 ? 3 : 1;
  const weights = [...specified.keys(), ...callers.keys()].reduce(
    (sum, each) => sum + weightOf(each),
    0,
  );
  const msFor = (index: number): number => 60_000 * minutes * weightOf(index) / weights;
  if (wanted === "faults after exceptions" && falliblesOf(callers[0]!, wanted).length === 0) {
    throw new NotApplicable("nothing that it uses can be made to throw");
  }
  const found = new Search(settings);
  found.restartClock();
  for (const [index, driver] of specified.entries()) {
    // The calls of a class's members try its copies and moves too.
    const share = index === 0 && !driver.build.form.members ? 1 : 1 / 4;
    await found.run(
      driver,
      specifiedOperations(driver),
      Math.ceil(runs * share),
      false,
      msFor(index),
    );
  }
  found.restartClock();
  for (const [index, driver] of callers.entries()) {
    const { operations, form } = driver.build;
    if (wanted === "differences" && !operations[EQUALS] && !form.members!.sequence) continue;
    const programs = Math.ceil(1.5 * runs / (index === 0 ? 1 : 5));
    await found.run(
      driver,
      memberOperations(driver),
      programs,
      index === 0 && !isBrief,
      msFor(index),
    );
  }
  return { failures: found.failures, tried: found.tried };
}

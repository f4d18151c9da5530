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
import type { Failure } from "../../verdict/outcome.ts";
import { EQUALS } from "../api/members/common.ts";
import {
  CHECKED,
  isConstMember,
  isRead,
  type Operation,
  passesOneOf,
  type SpecialMember,
  TEST_TYPES,
} from "../api/operation.ts";
import { ADOPT } from "../api/pointers/define.ts";
import type { Driver } from "../driver/driver.ts";
import { linesIn, locationOf, placesText } from "../driver/sanitizer_report.ts";
import { REPEATS } from "../oracles/leaks.ts";
import { spread } from "../read/seeds.ts";
import { type Blame, blame, culpritOf } from "./blame.ts";
import { Generator, gives } from "./generate.ts";
import { printProgram } from "./print.ts";
import {
  type Call,
  type Execution,
  type Fallible,
  stepOf,
  throwsOnPurpose,
  type TracedCall,
} from "./program.ts";
import { Random } from "./random.ts";
import { execute, type RunOptions } from "./runner.ts";
import { type Faulty, isFaulty, isSameFault, replay, shrink } from "./shrink.ts";

/** What to look for. Each but the first is a hazard. */
export type Wanted = "faults" | "doubtful faults" | "differences" | "faults after exceptions";

export interface SearchSettings extends SearchOptions {
  wanted: Wanted;
  timeScale: number;
  /** Set for a hazard that is no failure. One example of that is enough, and not every member needs a turn. */
  isBrief?: boolean;
}

/** What a search has tried of a class's members. */
export interface Tried {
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

export interface FoundFailure extends Failure {
  /** Set if a member is to blame: the special member to mend, if it is one. */
  member?: { special?: SpecialMember };
}

export interface Found {
  failures: FoundFailure[];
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
/** How many of one call's mallocs are made to fail, and after how many crashes a member is taken not to test them. Only the first `calls` of a program get that. */
const MALLOCS = { most: 48, crashes: 3, calls: 20 };
const MOST_FAILURES = 10;
const MOST_ENDED = 5;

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
  readonly failures: FoundFailure[] = [];
  readonly tried: Tried = {
    programs: 0,
    discarded: 0,
    returned: [],
    reasons: {},
    waiting: [],
  };
  /** What has been reported: causes, and operations with whether each was made to fail. */
  readonly #reported = new Set<string>();
  readonly #returned = new Set<string>();
  readonly #hangs = new Map<Operation, number>();
  /** For each operation, how many more programs it has ended than it has been in without ending them. */
  readonly #scores = new Map<Operation, number>();
  /** For each operation, how often a call with each count of mallocs has been made to fail, and how often that crashed it. */
  readonly #swept = new Map<Operation, { counts: Map<number, number>; crashes: number }>();
  readonly #options: RunOptions;
  #driver!: Driver;
  #generator!: Generator;
  #start = 0;
  /** How many programs have been run again with a failing `malloc`. */
  #sweeps = 0;

  constructor(readonly settings: SearchSettings) {
    const { wanted } = settings;
    this.#options = {
      mayReuse: true,
      mayBeDoubtful: wanted === "doubtful faults",
      compares: wanted === "differences",
      repeats: REPEATS.brief,
    };
  }

  /** Gives the programs that follow a time limit of their own. */
  restartClock(): void {
    this.#start = performance.now();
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
    const random = new Random(seed + tried.programs);
    const generator = this.#generator = new Generator(
      driver,
      operations,
      random,
      !!this.#options.mayBeDoubtful,
    );
    this.#driver = driver;
    driver.scaleLimits(timeScale, areSpecified ? HANG_MS.specified : HANG_MS.member);
    const { fault, discarded } = execute(driver, {}, () => {});
    if (fault ?? discarded) return void (tried.unable = fault?.happened ?? discarded!.why);
    for (const each of operations) {
      if (this.#reported.has(`${each.name} false`)) generator.retired.add(each);
      if (this.#reported.has(`${each.name} true`)) generator.spared.add(each);
    }
    generator.findWhatIsTaken();
    const fallibles = areSpecified ? [] : falliblesOf(driver, wanted);
    const foci = (): Operation[] => generator.operations.filter(IS_FOCUS[wanted]);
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
      (index < count || isLong()) && this.failures.length < (isBrief ? 1 : MOST_FAILURES);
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
      if (!areSpecified) generator.order.learn(execution), this.#note(execution);
      // Code in C, or code that never allocates, gives an exception no chance.
      hasThrown ||= execution.trace.some((call) => call.threw && throwsOnPurpose(call)) ||
        isFaulty(execution);
      if (
        wanted === "faults after exceptions" && !hasThrown && !next && index > 2 * all.length + 20
      ) break;
      if (isFaulty(execution)) await this.#report(execution, areSpecified);
      else if (!areSpecified && wanted.startsWith("faults")) await this.#vary(execution, isLong);
      // Each hang takes seconds, and the first has been reported.
      if (areSpecified && execution.isAtLimit) break;
    }
    tried.returned = [...this.#returned];
    if (!mustFinish) return;
    const overloadsOf = ({ member }: Operation): string[] =>
      member!.overloads.length > 0 ? member!.overloads : [member!.name];
    const served = new Set([...hadTurn].flatMap(overloadsOf));
    tried.waiting = [...new Set(foci().flatMap(overloadsOf)).difference(served)];
  }

  /** Runs a program that had no fault again: with a copy's asserts off, without the call that ended it, or with each `malloc` failing in turn. */
  async #vary(
    { trace, diagnosis, discarded, isAtLimit }: Execution,
    isLong: () => boolean,
  ): Promise<void> {
    const { operations } = this.#driver.build;
    const again = async (calls: Call[]): Promise<Execution> => {
      noteProgress();
      const execution = execute(this.#driver, this.#options, (runner) => runner.replay(calls));
      if (isFaulty(execution)) await this.#report(execution, false);
      return execution;
    };
    const last = trace.at(-1);
    const { special = "constructor" } = last && operations[last.name]!.member || {};
    // A copy or a move has no precondition, so an assert there is about the class's own state.
    if (
      diagnosis?.cause === "assertion" && discarded?.kind === "precondition" &&
      special !== "constructor"
    ) {
      await again(trace.with(-1, { ...last!, ignoresAsserts: true }));
    }
    // The calls before a broken precondition may have leaked.
    if (
      discarded && !isAtLimit && this.settings.wanted === "faults" && trace.length > 2 &&
      operations[last!.name]!.member
    ) {
      const shorter = await again(trace.slice(0, -1));
      if (!shorter.fault && !shorter.discarded) {
        this.#score(shorter.trace.filter(({ name }) => name !== last!.name), "survived");
      }
    }
    if (discarded || trace.some(({ fails, during }) => fails || during)) return;
    for (const [index, call] of trace.slice(0, MALLOCS.calls).entries()) {
      // The other programs must not be crowded out, and a long run of calls is slow to make again.
      if (trace[index - 1]?.repeats) break;
      if (this.#sweeps > 100 + this.tried.programs) break;
      const operation = operations[call.name]!;
      const { member, result } = operation;
      const isOwn = member?.hasReceiver || member && (result?.type ?? CHECKED) === CHECKED;
      if (!call.mallocs || !isOwn || gives(operation, call.operands)) continue;
      const swept = this.#swept.getOrInsert(operation, { counts: new Map(), crashes: 0 });
      // A call with about as many has probably taken the same path.
      const count = (call.mallocs < 5 ? call.mallocs : 2 + Math.ceil(Math.log2(call.mallocs))) *
        (call.reallocs ? -1 : 1);
      const times = swept.counts.get(count) ?? 0;
      if (times >= (call.mallocs < 5 ? 3 : 1) && !isLong()) continue;
      swept.counts.set(count, times + 1);
      const steps = call.repeats && call.busiest || 0;
      const earlier = steps > 0 ? [{ ...call, repeats: steps }] : [];
      const operands = call.operands.map((each, at) =>
        each + steps * stepOf(operation.parameters[at]!)
      );
      const last = { ...call, repeats: undefined, operands };
      for (const nth of spread(Array(Math.min(999, call.mallocs)).keys(), MALLOCS.most)) {
        const isOver = swept.crashes >= MALLOCS.crashes || this.#generator.spared.has(operation);
        if (isOver || !isLong() && !this.#hasTime(1)) break;
        this.#sweeps++;
        const failing = {
          ...last,
          fails: { what: "malloc", nth: nth + 1, usual: call.value },
        } as const;
        const { discarded, trace: ran } = await again([
          ...trace.slice(0, index),
          ...earlier,
          failing,
        ]);
        if (discarded) swept.crashes++;
        if (this.settings.wanted !== "faults" && !ran.some(throwsOnPurpose)) {
          swept.crashes = Infinity;
        }
      }
    }
  }

  /** Counts a program of members. */
  #note({ trace, fault, discarded, diagnosis, isAtLimit }: Execution): void {
    const { tried } = this;
    const { operations } = this.#driver.build;
    const last = trace.at(-1);
    const endedIn = diagnosis || discarded ? last : undefined;
    for (const call of trace) {
      for (const overload of operations[call.name]!.member?.overloads ?? []) {
        if (call === endedIn) tried.reasons[overload] = fault?.happened ?? discarded!.why;
        else if (!call.threw) this.#returned.add(overload);
        else if (!call.threw.isInjected) tried.reasons[overload] ??= call.threw.message;
      }
    }
    // A member that is too slow only for a very large size is still worth calling.
    if (isAtLimit && this.#generator.avoidLarge(trace)) return;
    if (isAtLimit) tried.hasHung = true;
    if (discarded?.kind === "on purpose") return;
    tried.programs++;
    if (discarded) tried.discarded++;
    // If a destructor or a read ended it, any call that made or changed that object may be the cause.
    const involved = !discarded
      ? trace
      : last && operations[last.name]!.member
      ? [last]
      : trace.filter((
        { name, result, operands },
      ) =>
        result === last?.operands[0] ||
        operands[0] === last?.operands[0] && !isConstMember(operations[name]!)
      );
    this.#score(involved, isAtLimit ? "hung" : discarded ? "ended" : "survived");
  }

  /** Retires the operations that hang, or that end most programs that they are in. */
  #score(calls: readonly Call[], outcome: "survived" | "ended" | "hung"): void {
    for (
      const operation of new Set(calls.map(({ name }) => this.#driver.build.operations[name]!))
    ) {
      // A parser may hang on one input, and still be worth calling with others.
      const isParser = operation.parameters.some(({ sort }) => sort === "input");
      const hangs = this.#hangs.getOrInsert(operation, 0) + Number(outcome === "hung");
      this.#hangs.set(operation, hangs);
      const score = (this.#scores.get(operation) ?? 0) + (outcome === "survived" ? -1 : 1);
      this.#scores.set(operation, Math.max(-MOST_ENDED, score));
      if (hangs > (isParser ? 3 : 0) || score >= MOST_ENDED) this.#generator.retired.add(operation);
    }
  }

  #isWanted({ fault: { kind, isDoubtful = false }, trace }: Faulty): boolean {
    const { wanted } = this.settings;
    if (wanted === "differences") return kind === "copy-differs" && !isDoubtful;
    return isDoubtful === (wanted === "doubtful faults") &&
      trace.some(throwsOnPurpose) === (wanted === "faults after exceptions");
  }

  /** The shrunk program, if its fault stands up to a closer look. */
  async #confirm(found: Faulty): Promise<Faulty | undefined> {
    const [driver, options] = [this.#driver, this.#options];
    const best = await shrink(driver, found, SHRINK_MS * this.settings.timeScale, options);
    if (!best) return undefined;
    // If the program crashes even when nothing is made to fail, it has broken a precondition.
    const sound = best.trace.map((call) => ({ ...call, fails: undefined }));
    if (best.trace.some(({ fails }) => fails) && replay(driver, sound, options).discarded) {
      return undefined;
    }
    if (!best.fault.repetition) return best;
    // Only a long run tells a leak from a cache that we cannot see into.
    const longer = replay(driver, best.trace, { ...options, repeats: REPEATS.quick });
    return isFaulty(longer) && isSameFault(longer.fault, best.fault) ? longer : undefined;
  }

  async #report(found: Faulty, isSpecified: boolean): Promise<void> {
    const { build } = this.#driver;
    if (isSpecified && this.#reported.has(found.fault.kind)) return;
    const faulty = this.#isWanted(found) ? await this.#confirm(found) : undefined;
    const culprit = culpritOf(build, faulty ?? found);
    if (!isSpecified) this.#avoid(faulty ?? found, culprit, !!faulty);
    if (!faulty || !this.#isWanted(faulty) || !isSpecified && !culprit) return;

    const { kind, expected, happened } = faulty.fault;
    const lines = linesIn(faulty.log ?? "", build.binary);
    const location = locationOf(lines);
    const { key, special, ...named }: Blame = culprit
      ? blame(build, faulty, culprit, lines)
      : { key: kind, id: kind, expected, location, cause: location };
    const keys = [key, ...culprit ? [`${culprit.name} ${!!culprit.fails}`] : []];
    if (keys.some((each) => this.#reported.has(each))) return;
    for (const each of keys) this.#reported.add(each);
    let { id } = named;
    for (let nth = 2; this.failures.some((each) => each.id === id); nth++) {
      id = `${named.id}-${nth}`;
    }
    this.failures.push({
      ...named,
      id,
      happened: happened + placesText(lines),
      ...printProgram(build, faulty),
      member: culprit && { special },
    });
  }

  /** Keeps later programs from running into the same fault. One that was not `confirmed` counts as a discarded program. */
  #avoid(
    { trace, fault }: Faulty,
    culprit: TracedCall | undefined,
    confirmed: boolean,
  ): void {
    // With no object of the class in the program, the fault is that of an argument's class.
    const call = culprit ?? trace.find(({ result }) => result);
    if (!call) return;
    if (confirmed || call.fails?.what === "malloc") {
      this.#generator[call.fails ? "spared" : "retired"].add(
        this.#driver.build.operations[call.name]!,
      );
    } else {
      const discarded = { why: fault.happened, kind: "precondition" } as const;
      this.#note({ trace: trace.slice(0, trace.indexOf(call) + 1), discarded });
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

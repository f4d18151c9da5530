import { scenarios } from "../scenarios/mod.ts";
import type { Scenario } from "../scenarios/support/scenario.ts";
import { culprits } from "./blame.ts";
import {
  BETWEEN_CALLS,
  GENERATED,
  type Outcome,
  outcomeOf,
  type Rule,
  type RunResult,
} from "./outcome.ts";
import type { Verdict } from "./outcome.ts";
import { isBinding, skipReason } from "./profile.ts";
import { DEFAULT_SEARCH, search, type SearchOptions } from "./programs/search.ts";
import { LARGE_MS } from "./run_scenario.ts";
import { Allowance, Session } from "./session.ts";
import type { LoadedImplementation } from "./loaded_implementation.ts";

/** Every id in a matrix, in order. */
export const CHECK_IDS: readonly string[] = [BETWEEN_CALLS, ...scenarios, GENERATED].map(({ id }) =>
  id
);

export interface CheckOptions {
  /** The ids to run. The default is all. */
  only?: readonly string[];
  /** Without this, no programs are generated. */
  search?: SearchOptions;
  /** Multiplies every time limit. */
  timeScale?: number;
  /** Ids that the user expects to fail. */
  known?: readonly string[];
  /** The time for each large scenario, where a check has to be short. */
  largeMs?: number;
  /** Leaves out the hazards that are not promised. */
  quick?: boolean;
  /** For code that the project's own tests check in full: fewer processes, and no collections. */
  trusted?: boolean;
}

const WHOLE_CHECK_MS = 100_000;
const SMALL = { stallMs: 4000, totalMs: 10_000 };
/** A table that doubles may take seconds over one call. */
const LARGE = { stallMs: 12_000, totalMs: 25_000 };
/** An unpromised hazard may well hang, and that must not make a conforming check slow. */
const UNPROMISED_STALL_MS = 1500;

/** The scenarios of one check, and the processes that they run in. */
class Check {
  readonly outcomes = new Map<string, Outcome>();
  readonly #allowance: Allowance;
  /** Why nothing more is run, once one failure explains all that would follow. */
  #moot: string | undefined;

  constructor(readonly subject: LoadedImplementation, readonly options: CheckOptions) {
    const extraRuns = Math.max(0, (options.search?.runs ?? 0) - DEFAULT_SEARCH.runs);
    this.#allowance = new Allowance(WHOLE_CHECK_MS + 50 * extraRuns, options.timeScale ?? 1);
  }

  /** Runs `queue` in one process for as long as nothing fails, and finds what to blame if it does. */
  async together(
    queue: Iterable<Scenario>,
    session: Session,
    history: Scenario[] = [],
  ): Promise<Scenario[]> {
    for (const scenario of queue) {
      if (this.#leftOut(scenario)) continue;
      let finding = await this.#run(scenario, session);
      if (finding.violation && history.length > 0) {
        await session.reset();
        const alone = await this.#run(scenario, session, false);
        if (alone.violation || scenario.hazard) finding = alone;
        else if (await this.#blameEarlier(scenario, finding, history, session)) finding = alone;
        else finding = { ...finding, after: history.map(({ id }) => id) };
        history.length = 0;
        await session.reset();
      } else if (finding.violation || finding.undecided) {
        history.length = 0;
        await session.reset();
      } else history.push(scenario);
      this.#record(scenario, finding);
    }
    return history;
  }

  /** Runs each in a process of its own: a hazard may corrupt it, and a large scenario fills its tables. */
  async apart(queue: Iterable<Scenario>, session: Session): Promise<void> {
    for (const scenario of queue) {
      if (this.#leftOut(scenario)) continue;
      await session.reset();
      this.#record(scenario, await this.#run(scenario, session));
    }
    await session.reset();
  }

  async betweenCalls(session: Session, history: readonly Scenario[]): Promise<void> {
    if (this.#notRun(BETWEEN_CALLS)) return;
    const finding = await session.ask("finish", {}, SMALL);
    const after = finding.violation && history.length > 0 ? history.map(({ id }) => id) : undefined;
    this.#record(BETWEEN_CALLS, { ...finding, after });
  }

  async generated(session: Session, options: SearchOptions): Promise<void> {
    if (this.#notRun(GENERATED)) return;
    await session.reset();
    const { profile, importLine } = this.subject;
    let spentMs = 0;
    const outcome = await search(profile, {
      importLine,
      timeScale: session.timeScale,
      reset: () => session.reset(),
      async run(lines, timeScale) {
        const finding = await session.ask("program", { lines, timeScale }, SMALL);
        spentMs += session.lastMs;
        return { ...finding, spentMs: session.lastMs };
      },
    }, options);
    this.outcomes.set(GENERATED.id, { ...outcome, seconds: Math.round(spentMs) / 1000 });
  }

  #record(rule: Rule, finding: RunResult): void {
    const outcome = outcomeOf(rule, this.subject.profile, finding);
    const undeclared = finding.violation?.undeclared;
    const explainsAll = undeclared &&
      (this.outcomes.size === 0 || rule === scenarios[0] || undeclared === "async");
    if (explainsAll && outcome.status === "fail" && !this.options.known?.includes(rule.id)) {
      this.#moot = `not run, because ${rule.id} shows another kind of disposal`;
    }
    this.outcomes.set(rule.id, outcome);
  }

  #notRun(rule: Rule): boolean {
    const undecided = this.#moot ?? this.#allowance.exhausted;
    if (undecided) this.#record(rule, { undecided });
    return undecided !== undefined;
  }

  #leftOut(scenario: Scenario): boolean {
    const { profile } = this.subject;
    const dropped = this.options.quick && !isBinding(scenario, profile);
    const reason = skipReason(scenario, profile) ??
      (dropped ? "left out of a quick run" : undefined);
    if (reason) this.outcomes.set(scenario.id, { id: scenario.id, status: "skipped", reason });
    return reason !== undefined || this.#notRun(scenario);
  }

  async #run(scenario: Scenario, session: Session, charged: boolean = true): Promise<RunResult> {
    const { largeMs = LARGE_MS, trusted } = this.options;
    const binding = isBinding(scenario, this.subject.profile);
    const limits = scenario.upTo ? LARGE : SMALL;
    // What our own designs promise is tried at full size in CI.
    const atLeast = trusted && binding ? 0 : scenario.atLeast;
    const finding = await session.ask(
      "scenario",
      { id: scenario.id, largeMs, atLeast, uncollected: trusted },
      binding
        ? limits
        : { ...limits, stallMs: scenario.upTo ? SMALL.stallMs : UNPROMISED_STALL_MS },
    );
    this.#allowance.charge(session.lastMs);
    const stuck = finding.crashed || finding.violation?.happened.startsWith("it never settled");
    if (stuck && binding && charged) this.#allowance.chargeCrash(Math.max(1000, session.lastMs));
    return { ...finding, seconds: Math.round(session.lastMs) / 1000 };
  }

  /** Moves the failure of `victim` to an earlier scenario, if that one alone brings it about. */
  async #blameEarlier(
    victim: Scenario,
    { violation }: RunResult,
    history: Scenario[],
    session: Session,
  ): Promise<boolean> {
    const needed = await culprits(history, async (earlier) => {
      await session.reset();
      for (const scenario of earlier) await this.#run(scenario, session, false);
      return (await this.#run(victim, session, false)).violation !== undefined;
    });
    history.splice(0, history.length, ...needed);
    if (needed.length > 1) return false;
    this.#record(needed[0]!, {
      after: [victim.id],
      violation: {
        expected: "the implementation to go on working afterwards",
        happened: `${victim.id}, which passes alone, then failed: it expected ${
          violation!.expected
        }, but ${violation!.happened}`,
      },
    });
    return true;
  }
}

/** Runs the suite on `subject` in child processes. Returns whatever the implementation does. */
export async function check(
  subject: LoadedImplementation,
  options: CheckOptions = {},
): Promise<Verdict> {
  const { timeScale = 1, trusted = false } = options;
  const wanted = ({ id }: Rule): boolean => options.only?.includes(id) ?? true;
  const run = new Check(subject, options);
  await using main = new Session(subject, timeScale, !trusted);
  await using spare = new Session(subject, timeScale, !trusted);
  const [first, ...rules] = scenarios.filter((s) => wanted(s) && !s.hazard && (trusted || !s.upTo));
  const others = scenarios.filter((s) => wanted(s) && s !== first && !rules.includes(s)).values();

  // The first alone, since it may show that the others are not worth running.
  const history = await run.together(first ? [first] : [], main);
  await Promise.all([
    trusted ? run.together(others, spare) : run.apart(others, spare),
    (async () => {
      await run.together(rules, main, history);
      if (subject.role === "plug-in" && wanted(BETWEEN_CALLS)) {
        await run.betweenCalls(main, history);
      }
      if (options.search && wanted(GENERATED)) await run.generated(main, options.search);
      await run.apart(trusted ? [] : others, main);
    })(),
  ]);
  await spare.reset();

  const outcomes = CHECK_IDS.flatMap((id) => run.outcomes.get(id) ?? []);
  const has = (status: string): boolean => outcomes.some((outcome) => outcome.status === status);
  const conforms = has("fail") ? false : has("undecided") ? null : true;
  return {
    ...subject.profile,
    conforms,
    scenarios: outcomes,
    printed: main.printed ?? spare.printed,
  };
}

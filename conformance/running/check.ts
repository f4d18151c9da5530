/** A whole check as the commands do it: which rule runs in which child process, and in what order. */
import { RUNTIMES } from "../../sandbox/runtimes.ts";
import { blamed, culprits } from "./blame.ts";
import { RuleRunner, type RunnerOptions } from "./rule_runner.ts";
import { ChildExecutor } from "./child_executor.ts";
import type { LoadedImplementation } from "../loading/loaded_implementation.ts";
import { type Outcome, type RunResult, type Verdict, whyUndecided } from "../verdict/outcome.ts";
import { isBinding } from "../verdict/profile.ts";
import { DEFAULT_SEARCH } from "../programs/search.ts";
import { BETWEEN_CALLS, GENERATED, type Rule } from "../verdict/rule.ts";
import { RULE_IDS, SCENARIOS } from "../kinds/rules.ts";
import { pastDeadline, TimeBudget } from "./time_budget.ts";
import { isForKind, kindOf } from "../kinds/kinds.ts";

/** Without `search`, no programs are generated. */
export interface CheckOptions extends RunnerOptions {
  /** The ids to run. The default is all. */
  only?: readonly string[];
  /** Ids that the user expects to fail. */
  known?: readonly string[];
  /** With false, there is no watchdog, and hazards and large scenarios share processes. */
  isolate?: boolean;
}

const WHOLE_CHECK_MS = 100_000;
const EXTRA_PROGRAM_MS = 50;

const idsOf = (rules: readonly Rule[]): string[] => rules.map(({ id }) => id);

/** Runs rules, and collects their outcomes. */
class VerdictBuilder {
  readonly outcomes = new Map<string, Outcome>();
  readonly #runner: RuleRunner;
  readonly #budget: TimeBudget;
  /** What the remaining rules get, once one failure explains all that would follow. */
  #explained: RunResult | undefined;

  constructor(readonly implementation: LoadedImplementation, readonly options: CheckOptions) {
    const extraRuns = Math.max(0, (options.search?.runs ?? 0) - DEFAULT_SEARCH.runs);
    const totalMs = WHOLE_CHECK_MS + EXTRA_PROGRAM_MS * extraRuns;
    this.#runner = new RuleRunner(kindOf(implementation.profile), implementation, options);
    this.#budget = new TimeBudget(totalMs, options.timeScale ?? 1);
  }

  /**
   * Runs the rules in one process, and starts a new one after each failure. It takes the rules that
   * have already run in that process, and returns those that have run in the last one.
   */
  async inOneProcess(
    rules: Iterable<Rule>,
    child: ChildExecutor,
    history: Rule[],
  ): Promise<Rule[]> {
    for (const rule of rules) {
      if (!this.#isToRun(rule)) continue;
      let result = await this.#runCharged(rule, child);
      const passed = !result.violation && !result.undecided;
      if (RUNTIMES[this.implementation.profile.runtime].isolatesScenarios) {
        this.#record(rule, result);
        continue;
      }
      if (result.violation && history.length > 0) {
        result = await this.#findCause(rule, result, history, child);
      }
      if (!passed) await child.reset();
      history = passed ? [...history, rule] : [];
      this.#record(rule, result);
    }
    return history;
  }

  /** A hazard may corrupt its process, and a large scenario fills the implementation's tables. */
  async inOwnProcesses(rules: Iterable<Rule>, child: ChildExecutor): Promise<void> {
    for (const rule of rules) {
      if (!this.#isToRun(rule)) continue;
      if (!RUNTIMES[this.implementation.profile.runtime].isolatesScenarios) await child.reset();
      this.#record(rule, await this.#runCharged(rule, child));
    }
    await child.reset();
  }

  /** Looks at what the scenarios in `history` have left running in the child. */
  async betweenCalls(child: ChildExecutor, history: readonly Rule[]): Promise<void> {
    if (!this.#isToRun(BETWEEN_CALLS)) return;
    const result = await this.#run(BETWEEN_CALLS, child);
    const after = result.violation && history.length > 0 ? idsOf(history) : undefined;
    const steps = [
      after ? "the scenarios that the replay names have run" : "the module is imported",
      "its timers and finalizers run",
    ];
    this.#record(BETWEEN_CALLS, { ...result, after, steps });
  }

  /** If it is not to run, records why. */
  #isToRun(rule: Rule): boolean {
    const skipped = this.#runner.skipped(rule);
    const notRun = this.#explained ?? this.#budget.exhausted;
    if (skipped) this.outcomes.set(rule.id, skipped);
    else if (notRun) this.#record(rule, notRun);
    return !skipped && !notRun;
  }

  #record(rule: Rule, result: RunResult): void {
    const outcome = this.#runner.outcome(rule, result);
    const undeclared = result.violation?.undeclared;
    const explainsAll = undeclared &&
      (this.outcomes.size === 0 || rule === SCENARIOS[0] || undeclared === "async");
    if (explainsAll && outcome.status === "fail" && !this.options.known?.includes(rule.id)) {
      const undecided = `not run, because ${rule.id} shows another kind of disposal`;
      this.#explained = { undecided, blocked: true };
    }
    this.outcomes.set(rule.id, outcome);
  }

  async #run(rule: Rule, child: ChildExecutor): Promise<RunResult> {
    const result = await this.#runner.run(rule, child);
    if (!rule.limitsItself) this.#budget.spend(result.spentMs);
    return result;
  }

  /** A rule's first run. Only then does a hang or a crash count toward giving up. */
  async #runCharged(rule: Rule, child: ChildExecutor): Promise<RunResult> {
    const result = await this.#run(rule, child);
    const binding = isBinding(rule, this.implementation.profile);
    if (result.stopped && binding) this.#budget.lose(result.spentMs!);
    return result;
  }

  /**
   * The result of a rule that failed after `history` in one process. If it passes alone, and one
   * earlier scenario is enough to make it fail, that scenario gets the failure instead.
   */
  async #findCause(
    rule: Rule,
    result: RunResult,
    history: readonly Rule[],
    child: ChildExecutor,
  ): Promise<RunResult> {
    const runAfter = async (earlier: readonly Rule[]): Promise<RunResult> => {
      await child.reset();
      for (const other of earlier) await this.#run(other, child);
      return await this.#run(rule, child);
    };
    const alone = await runAfter([]);
    if (alone.violation || rule.hazard) return alone;
    const needed = await culprits(history, async (some) => !!(await runAfter(some)).violation);
    if (needed.length > 1) return { ...result, after: idsOf(needed), cause: undefined };
    this.#record(needed[0]!, blamed(rule.id, result));
    return alone;
  }
}

/** Signals, with the reason in words, once the implementation's time by the clock is up. More programs get more time. */
function deadlineOf(
  { deadlineMs }: LoadedImplementation,
  { search }: CheckOptions,
): Disposable & { signal: AbortSignal } {
  const controller = new AbortController();
  const ms = Math.min(
    2 ** 31 - 1,
    (deadlineMs ?? 0) * Math.max(1, (search?.runs ?? 0) / DEFAULT_SEARCH.runs) +
      (deadlineMs ? 60_000 * (search?.minutes ?? 0) : 0),
  );
  const timer = ms && setTimeout(() => controller.abort(pastDeadline("its check", ms)), ms);
  return { signal: controller.signal, [Symbol.dispose]: () => clearTimeout(timer) };
}

/** Runs the rules in two child processes. It gives a verdict whatever the implementation does. */
export async function checkImplementation(
  implementation: LoadedImplementation,
  options: CheckOptions = {},
): Promise<Verdict> {
  const { timeScale = 1, isolate = true } = options;
  const wanted = (rule: Rule): boolean =>
    options.only?.includes(rule.id) ?? isForKind(rule, implementation.profile);
  const run = new VerdictBuilder(implementation, options);
  using deadline = deadlineOf(implementation, options);
  await using main = new ChildExecutor(implementation, timeScale, isolate, deadline.signal);
  await using spare = new ChildExecutor(implementation, timeScale, isolate, deadline.signal);
  const isRisky = ({ hazard, upTo, limitsItself }: Rule): boolean =>
    !!hazard || !!limitsItself || (isolate && !!upTo);
  const ordinary = SCENARIOS.filter((rule) => wanted(rule) && !isRisky(rule));
  // One iterator, from which both children take the next when they are free.
  const risky = SCENARIOS.filter((rule) => wanted(rule) && isRisky(rule)).values();

  // The first runs alone, since it may show that the others are not worth running.
  const first = await run.inOneProcess(ordinary.slice(0, 1), main, []);
  const inMain = async (): Promise<void> => {
    const history = await run.inOneProcess(ordinary.slice(1), main, first);
    if (implementation.role === "plug-in" && wanted(BETWEEN_CALLS)) {
      await run.betweenCalls(main, history);
    }
    if (options.search && wanted(GENERATED)) await run.inOwnProcesses([GENERATED], main);
    await run.inOwnProcesses(isolate ? risky : [], main);
  };
  await Promise.all([
    isolate ? run.inOwnProcesses(risky, spare) : run.inOneProcess(risky, spare, []),
    inMain(),
  ]);
  await spare.reset();

  const { profile, target } = implementation;
  const scenarios = RULE_IDS.flatMap((id) => run.outcomes.get(id) ?? []);
  const found: Verdict = {
    ...profile,
    conforms: null,
    scenarios,
    printed: main.printed ?? spare.printed,
  };
  const late: string | undefined = deadline.signal.reason;
  const verdict = await kindOf(profile).conclude?.(found, target, timeScale) ?? found;
  // Our own designs are checked all together, and a scenario is seldom for each of them.
  const isUntried = ["plug-in", "native"].includes(implementation.role) &&
    scenarios.every(({ status }) => status === "skipped");
  const undecided = [
    ...late ? [late] : verdict.undecided ?? [],
    ...isUntried
      ? ["none of the selected scenarios applies to it; choose others, or leave --scenario out"]
      : [],
  ];
  const whole = { ...verdict, undecided: undecided.length > 0 ? undecided : undefined };
  const fails = verdict.scenarios.some(({ status }) => status === "fail");
  return { ...whole, conforms: fails ? false : whyUndecided(whole).length > 0 ? null : true };
}

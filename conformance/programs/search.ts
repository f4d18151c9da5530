/** Runs generated programs. It goes on after a failure, and shows each broken rule by one short program. */
import * as fc from "fast-check";
import type { Limits } from "../../sandbox/protocol.ts";
import type { SearchOptions } from "../../scenarios/support/scenario.ts";
import type { Executor } from "../running/executor.ts";
import type { KindRules } from "../kinds/kind.ts";
import type { Target } from "../loading/load.ts";
import type { Failure, RunResult } from "../verdict/outcome.ts";
import type { Profile } from "../verdict/profile.ts";
import { GENERATED } from "../verdict/rule.ts";
import { commandToRun } from "./execute.ts";
import type { Family } from "./family.ts";
import { reduce, type Reduction } from "./reduce.ts";
import type { Choice, ProgramStep } from "./step.ts";

export const DEFAULT_SEARCH: SearchOptions = { seed: 1, runs: 300 };

interface Settings extends SearchOptions {
  /** The line that gives a pasted program its `impl`. */
  importLine: string;
  target?: Target;
  timeScale: number;
  /** For each program. */
  limits: Required<Limits>;
}

/** What the programs may spend on average, and what shrinking the first failure may spend. Later ones get less. */
const PROGRAM_MS = 20;
const SHRINK_MS = 3000;
/** What a new process counts as, since the time of a program leaves that out. */
const RESTART_MS = 50;
/** Once something has failed, we need not wait as long for a promise. */
const HASTY_TIME_SCALE = 0.02;
/** One fault may break many rules, and each takes time to show. A hang takes seconds each time. */
const MOST_FAILURES = 8;
const MOST_HANGS = 2;

interface Failing {
  steps: readonly ProgramStep[];
  result: RunResult;
}

const ruleOf = ({ violation }: RunResult): string | undefined =>
  violation && (violation.rule ?? "wrong-result");

function simplerChoices(kinds: readonly string[], [kind, first, second]: Choice): Choice[] {
  const earlier = new Set(kinds.slice(0, Math.max(0, kinds.indexOf(kind))));
  const lower = (number: number): number[] =>
    [...new Set([0, number >> 1, number - 1])].filter((each) => each >= 0 && each < number);
  return [
    ...[...earlier].slice(0, 3).map((other): Choice => [other, first, second]),
    ...lower(first).map((less): Choice => [kind, less, second]),
    ...lower(second).map((less): Choice => [kind, first, less]),
  ];
}

/** The fixed programs of a family, and then `count` random ones with the choices that they were made from. */
function* programsOf(
  family: Family,
  count: number,
  seed: number,
): Generator<[ProgramStep[], Choice[]?]> {
  for (const steps of family.fixed ?? []) yield [steps];
  for (let done = 0; done < count; done += 1000) {
    const batch = { seed: seed + 7919 * done, numRuns: Math.min(1000, count - done) };
    for (const choices of fc.sample(family.choices, batch)) {
      yield [family.stepsFor(choices), choices];
    }
  }
}

class Search {
  /** By the rule that each breaks. With `needsHistory`, it does not fail in a fresh process. */
  readonly failures = new Map<string, Failing & { needsHistory?: true }>();
  undecided: string | undefined;
  /** How many programs there are, and how many of them ran. */
  readonly reach = { size: 0, of: 0 };
  readonly tried = new Set<string>();
  spentMs = 0;
  #hangs = 0;
  /** The rules that a program broke, and that we could not show again. Each try takes seconds, so there is only one. */
  readonly #unshown = new Set<string>();
  /** Whether a program has failed in this process, and so may have left the implementation corrupt. */
  #isTainted = false;

  constructor(readonly executor: Executor, readonly settings: Settings) {}

  async run(family: Family): Promise<void> {
    const { seed, runs, timeScale } = this.settings;
    const count = Math.ceil(runs * family.share);
    const total = count + (family.fixed?.length ?? 0);
    const allowedMs = Math.max(100, total) * PROGRAM_MS * timeScale;
    let usedMs = 0;
    this.reach.of += total;
    for (let [steps, choices] of programsOf(family, count, seed)) {
      const hasFailed = this.failures.size > 0;
      const isEnough = this.failures.size >= MOST_FAILURES || this.#hangs >= MOST_HANGS;
      if (
        isEnough || this.undecided || usedMs >= allowedMs / (hasFailed && !family.keepsTime ? 4 : 1)
      ) return;
      const wasTainted = this.#isTainted;
      let result = await this.#run(steps, hasFailed);
      usedMs += result.spentMs!;
      const other = !result.undecided && !this.#isNew(result) && family.retry?.(steps, result);
      if (other) {
        [steps, choices, result] = [other, undefined, await this.#run(other, hasFailed)];
        usedMs += result.spentMs!;
      }
      this.reach.size++;
      if (!hasFailed) this.undecided = result.undecided;
      if (this.#isNew(result) && wasTainted) {
        result = await this.#runFresh(steps);
        usedMs += RESTART_MS;
      }
      if (!this.#isNew(result)) continue;
      await this.#report({ steps, result }, family, choices);
      const shown = this.failures.get(ruleOf(result)!);
      if (shown?.result.stopped) {
        shown.result.violation!.happened += family.describe?.(shown.steps) ?? "";
      }
    }
  }

  #isNew(result: RunResult): boolean {
    return !!result.violation && !this.failures.has(ruleOf(result)!) &&
      !this.#unshown.has(ruleOf(result)!);
  }

  /** Cuts the failure down to what is needed to show it in a fresh implementation. */
  async #report(found: Failing, family: Family, choices: Choice[] | undefined): Promise<void> {
    const rule = ruleOf(found.result)!;
    // A hang is too slow to provoke again for the sake of a shorter program.
    if (found.result.stopped === "hung") return void this.failures.set(rule, found);
    // A failure may leave the implementation corrupt, and so mislead the shrinking. Then each try needs a new process.
    for (const isolates of this.executor.reset ? [false, true] : [false]) {
      const simpler = (choice: Choice): Choice[] => simplerChoices(family.kinds, choice);
      const fewer = choices
        ? await this.#shrink(found, choices, family.stepsFor, isolates, { simpler })
        : found;
      const taken = fewer.result.taken?.length ? fewer.result.taken : [...fewer.steps];
      const { canDrop } = family;
      const short = canDrop &&
        await this.#shrink({ ...fewer, steps: taken }, taken, (steps) => steps, isolates, family);
      for (const steps of short ? [short.steps, taken] : [taken]) {
        const result = await this.#runFresh(steps, "program");
        if (ruleOf(result) === rule) return void this.failures.set(rule, { steps, result });
      }
      if (ruleOf(await this.#runFresh(found.steps)) !== rule) break;
    }
    if (this.failures.size === 0) this.failures.set(rule, { ...found, needsHistory: true });
    else this.#unshown.add(rule);
  }

  /** Reduces `items`, from which `stepsFor` made the program that failed. The same rule must stay broken. */
  async #shrink<T>(
    failing: Failing,
    items: T[],
    stepsFor: (items: T[]) => ProgramStep[],
    isolates: boolean,
    rules: Pick<Reduction<T>, "canDrop" | "simpler">,
  ): Promise<Failing> {
    let until = this.spentMs + SHRINK_MS * this.settings.timeScale / (1 + 2 * this.failures.size);
    await reduce(items, {
      ...rules,
      hasTime: () => this.spentMs < until,
      attempt: async (fewer) => {
        if (isolates && this.#isTainted) {
          await this.#reset();
          until -= RESTART_MS * this.settings.timeScale / 2;
        }
        const steps = stepsFor(fewer);
        const result = await this.#run(steps, true);
        if (ruleOf(result) !== ruleOf(failing.result)) return undefined;
        failing = { steps, result };
        return fewer;
      },
    });
    return failing;
  }

  async #reset(): Promise<void> {
    await this.executor.reset?.();
    this.#isTainted = false;
  }

  async #runFresh(program: readonly ProgramStep[], explain?: "program"): Promise<RunResult> {
    await this.#reset();
    return await this.#run(program, false, explain);
  }

  async #run(
    program: readonly ProgramStep[],
    isHasty: boolean,
    explain?: "program",
  ): Promise<RunResult> {
    const timeScale = this.settings.timeScale * (isHasty ? HASTY_TIME_SCALE : 1);
    const ignores = [...this.failures.keys(), ...this.#unshown];
    const result = await this.executor.run(
      { program, timeScale, explain, ignores },
      this.settings.limits,
    );
    for (const each of result.tried ?? []) this.tried.add(each);
    this.spentMs += result.spentMs;
    this.#isTainted ||= !!result.violation;
    if (result.stopped === "hung") this.#hangs++;
    return result;
  }
}

/** Runs the programs of each family, and then those that the subject generates by itself. */
export async function search(
  kind: KindRules,
  profile: Profile,
  executor: Executor,
  settings: Settings,
): ReturnType<Executor["run"]> {
  const { seed, runs, minutes, target, importLine } = settings;
  const programs = new Search(executor, settings);
  for (const family of kind.familiesFor(profile, target)) await programs.run(family);
  const own = await executor.run({ generate: { seed, runs, minutes } }, { stallMs: 0, totalMs: 0 });
  const failures = [
    ...[...programs.failures].map(([id, { steps, result, needsHistory }]): Failure => {
      const { violation, program, build, excerpt, location, cause, details } = result;
      const { expected, happened, undeclared } = violation!;
      const caveat = needsHistory
        ? "// This fails only after the programs before it: replay the run.\n"
        : "";
      const shown = kind.print
        ? { program: caveat + kind.print(steps, importLine), build: commandToRun(target) }
        : { program, build, excerpt, location, cause, ...details };
      return { id, expected, happened, undeclared, ...shown };
    }),
    // Both may have broken one rule, and an id must name only one failure.
    ...own.failures?.filter(({ id }) => !programs.failures.has(id)) ?? [],
  ].map((each) => ({ ...each, id: `${GENERATED.id}/${each.id}` }));
  const common = {
    details: programs.tried.size > 0 ? { tried: [...programs.tried] } : own.details,
    spentMs: programs.spentMs + own.spentMs,
  };
  const [first] = failures;
  if (first) {
    const { program, build, location } = first;
    return { ...common, violation: first, program, build, location, failures };
  }
  const { reach } = programs;
  return {
    ...common,
    undecided: programs.undecided ?? own.undecided,
    reached: reach.size < reach.of ? { ...reach, limit: "time" } : undefined,
  };
}

import * as fc from "fast-check";
import type { Limits } from "../../sandbox/protocol.ts";
import type { Target } from "../load.ts";
import type { Executor } from "../executor.ts";
import type { RunResult } from "../outcome.ts";
import type { Profile } from "../profile.ts";
import type { Family } from "./family.ts";
import { kindOf } from "../kinds.ts";
import { reduce, type Reduction } from "./reduce.ts";
import type { Choice, ProgramStep } from "./step.ts";

export interface SearchOptions {
  seed: number;
  runs: number;
}

export const DEFAULT_SEARCH: SearchOptions = { seed: 1, runs: 300 };

interface Settings extends SearchOptions {
  /** The line that gives a pasted program its `impl`. */
  importLine: string;
  target?: Target;
  timeScale: number;
  /** For each program. */
  limits: Required<Limits>;
}

/** What the programs may spend on average, and what shrinking may spend in all. */
const PROGRAM_MS = 20;
const SHRINK_MS = 3000;
/** A failure that is being shrunk need not wait as long for a promise. */
const SHRINKING_TIME_SCALE = 0.02;

interface Failure {
  steps: readonly ProgramStep[];
  result: RunResult;
}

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

/** The programs of one family, run on one implementation. */
class Search {
  /** How many programs passed. */
  passed = 0;
  spentMs = 0;

  constructor(readonly family: Family, readonly executor: Executor, readonly settings: Settings) {}

  /** The smallest failing program that is found. With `isolate`, no failure taints the next try. */
  async find(numRuns: number, isolate: boolean): Promise<Failure | undefined> {
    const { family, settings: { seed, timeScale } } = this;
    const until = this.spentMs + Math.max(100, numRuns) * PROGRAM_MS * timeScale;
    let found: [Failure, Choice[]] | undefined;
    this.passed = 0;
    const property = fc.property(family.choices, async (choices) => {
      if (this.spentMs >= until) return true;
      const steps = family.stepsFor(choices);
      const result = await this.#run(steps, "searching");
      if (result.violation || result.undecided) found = [{ steps, result }, choices];
      else this.passed++;
      return found === undefined;
    });
    await fc.assert(property, { seed, numRuns, endOnFailure: true }).catch((error) => {
      if (found === undefined) throw error.cause ?? error;
    });
    return found &&
      await this.#shrink(...found, family.stepsFor, isolate, {
        simpler: (choice) => simplerChoices(family.kinds, choice),
      });
  }

  /** The failure cut down to what is needed to show it, if it shows in a fresh implementation. */
  async confirm(failure: Failure): Promise<Failure | undefined> {
    const { canDrop } = this.family;
    const taken = failure.result.taken?.length ? failure.result.taken : [...failure.steps];
    const short = canDrop &&
      await this.#shrink({ ...failure, steps: taken }, taken, (steps) => steps, false, { canDrop });
    for (const steps of short ? [short.steps, taken] : [taken]) {
      await this.executor.reset?.();
      const result = await this.#run(steps, "showing");
      if (result.violation) return { steps, result };
    }
    return undefined;
  }

  /** Reduces `items`, from which `stepsFor` made the program that failed. */
  async #shrink<T>(
    failure: Failure,
    items: T[],
    stepsFor: (items: T[]) => ProgramStep[],
    isolate: boolean,
    rules: Pick<Reduction<T>, "canDrop" | "simpler">,
  ): Promise<Failure> {
    const until = this.spentMs + SHRINK_MS * this.settings.timeScale;
    if (isolate) await this.executor.reset?.();
    await reduce(items, {
      ...rules,
      hasTime: () => this.spentMs < until && !isCostly(failure.result),
      attempt: async (fewer) => {
        const steps = stepsFor(fewer);
        const result = await this.#run(steps, "shrinking");
        if (!result.violation) return undefined;
        failure = { steps, result };
        if (isolate) await this.executor.reset?.();
        return fewer;
      },
    });
    return failure;
  }

  async #run(
    program: readonly ProgramStep[],
    purpose: "searching" | "shrinking" | "showing",
  ): Promise<RunResult> {
    const timeScale = this.settings.timeScale *
      (purpose === "shrinking" ? SHRINKING_TIME_SCALE : 1);
    const explain = purpose === "showing" ? "program" : undefined;
    const result = await this.executor.run({ program, timeScale, explain }, this.settings.limits);
    this.spentMs += result.spentMs;
    return result;
  }
}

/** Too slow to provoke again for the sake of a shorter program. */
function isCostly({ stopped, undecided }: RunResult): boolean {
  return stopped === "hung" || undecided !== undefined;
}

/** Runs generated programs against their models, and shrinks the first that disagrees. */
async function searchFamilies(
  profile: Profile,
  executor: Executor,
  settings: Settings,
): ReturnType<Executor["run"]> {
  const kind = kindOf(profile);
  let size = 0;
  let of = 0;
  let spentMs = 0;
  for (const family of kind.familiesFor(profile, settings.target)) {
    const programs = new Search(family, executor, settings);
    const count = Math.ceil(settings.runs * family.share);
    const found = await programs.find(count, false);
    if (found === undefined) {
      size += programs.passed;
      of += count;
      spentMs += programs.spentMs;
      continue;
    }
    let shown = isCostly(found.result) ? found : await programs.confirm(found);
    if (shown === undefined && executor.reset) {
      // An early failure left the implementation corrupt, and misled the shrinking.
      await executor.reset();
      const isolated = await programs.find(count, true);
      shown = isolated && await programs.confirm(isolated);
    }
    const { steps, result } = shown ?? found;
    spentMs += programs.spentMs;
    if (!kind.print) return { ...result, spentMs };
    const caveat = shown
      ? ""
      : "// This fails only after the programs before it: replay the run.\n";
    const program = caveat + kind.print(steps, settings.importLine);
    return { violation: result.violation, undecided: result.undecided, program, spentMs };
  }
  return { reached: size < of ? { size, of, limit: "time" } : undefined, spentMs };
}

/** Runs the programs of each family, and then those that the subject generates by itself. */
export async function search(
  profile: Profile,
  executor: Executor,
  settings: Settings,
): ReturnType<Executor["run"]> {
  const { seed, runs } = settings;
  const first = await searchFamilies(profile, executor, settings);
  const own = await executor.run({ search: { seed, runs } }, { stallMs: 0, totalMs: 0 });
  const { violation, program, build, location } = first;
  const failures = [
    ...violation ? [{ id: "model", ...violation, program, build, location }] : [],
    ...own.failures ?? [],
  ]
    .map((each) => ({ ...each, id: `generated-programs/${each.id}` }));
  const spentMs = first.spentMs + own.spentMs;
  if (failures.length === 0) {
    return {
      ...own,
      ...first,
      undecided: first.undecided ?? own.undecided,
      failures: undefined,
      spentMs,
    };
  }
  const { id: _, expected, happened, ...shown } = failures[0]!;
  return {
    ...first,
    ...shown,
    violation: { expected, happened },
    undecided: undefined,
    failures,
    details: own.details,
    spentMs,
  };
}

import * as fc from "fast-check";
import type { Limits } from "../../sandbox/protocol.ts";
import { CPP } from "../../sandbox/runtimes.ts";
import type { Executor } from "../executor.ts";
import type { RunResult } from "../outcome.ts";
import type { Profile } from "../profile.ts";
import { asModule } from "./execute.ts";
import { familiesFor, type Family } from "./families.ts";
import type { Line } from "./step.ts";

export interface SearchOptions {
  seed: number;
  runs: number;
}

export const DEFAULT_SEARCH: SearchOptions = { seed: 1, runs: 300 };

interface Settings extends SearchOptions {
  /** The line that gives a pasted program its `impl`. */
  importLine: string;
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
  lines: Line[];
  result: RunResult;
}

/** The programs of one family, run on one implementation. */
class Search {
  /** How many programs passed. */
  passed = 0;
  spentMs = 0;
  #shrinkMs = 0;

  constructor(readonly family: Family, readonly executor: Executor, readonly settings: Settings) {}

  /** The smallest failing program that is found. With `isolate`, no failure taints the next try. */
  async find(numRuns: number, isolate: boolean): Promise<Failure | undefined> {
    let failure: Failure | undefined;
    let leftMs = Math.max(100, numRuns) * PROGRAM_MS * this.settings.timeScale;
    [this.passed, this.#shrinkMs] = [0, SHRINK_MS * this.settings.timeScale];
    const property = fc.property(this.family.programs, async (write) => {
      if ((failure ? this.#shrinkMs : leftMs) <= 0) return true;
      const lines = await write();
      const result = await this.#run(lines, failure !== undefined);
      leftMs -= result.spentMs;
      if (!result.violation && (failure || !result.undecided)) return void this.passed++;
      failure = { lines, result };
      if (isCostly(result)) this.#shrinkMs = 0;
      if (isolate) await this.executor.reset?.();
      return false;
    });
    await fc.assert(property, { seed: this.settings.seed, numRuns }).catch((error) => {
      if (failure === undefined) throw error.cause ?? error;
    });
    return failure;
  }

  /** The failure cut down to what is needed to show it, if it shows in a fresh implementation. */
  async confirm({ lines, result: { line, stepsTaken } }: Failure): Promise<Failure | undefined> {
    const upTo: Line[] = stepsTaken?.map((code) => ({ code })) ??
      lines.slice(0, (line ?? lines.length) + 1);
    const short = this.family.linesAreIndependent
      ? await this.#dropLines(upTo)
      : upTo.filter(({ check }, index) => !check || index === line);
    for (const attempt of [short, upTo]) {
      await this.executor.reset?.();
      const result = await this.#run(attempt, false);
      if (result.violation) return { lines: attempt, result };
    }
    return undefined;
  }

  /** Drops each line that the failure does not need, since fast-check cannot shrink a scheduler's order. */
  async #dropLines(lines: Line[]): Promise<Line[]> {
    this.#shrinkMs = SHRINK_MS * this.settings.timeScale;
    for (let index = lines.length - 2; index >= 0 && this.#shrinkMs > 0; index--) {
      // The other lines use what this one declares.
      if (lines[index]!.code.startsWith("const ")) continue;
      const fewer = lines.toSpliced(index, 1);
      if ((await this.#run(fewer, true)).violation) [lines, index] = [fewer, fewer.length - 1];
    }
    return lines;
  }

  async #run(lines: Line[], shrinking: boolean): ReturnType<Executor["run"]> {
    const timeScale = this.settings.timeScale * (shrinking ? SHRINKING_TIME_SCALE : 1);
    const explain = shrinking ? undefined : "program";
    const program = lines.map(({ code }) => code);
    const result = await this.executor.run({ program, timeScale, explain }, this.settings.limits);
    this.spentMs += result.spentMs;
    if (shrinking) this.#shrinkMs -= result.spentMs;
    return result;
  }
}

/** Too slow to provoke again for the sake of a shorter program. */
function isCostly({ stopped, undecided }: RunResult): boolean {
  return stopped === "hung" || undecided !== undefined;
}

/** Runs generated programs against their models, and shrinks the first that disagrees. */
export async function search(
  profile: Profile,
  executor: Executor,
  settings: Settings,
): ReturnType<Executor["run"]> {
  let [size, of, spentMs] = [0, 0, 0];
  for (const family of familiesFor(profile)) {
    const programs = new Search(family, executor, settings);
    const count = Math.ceil(settings.runs * family.share);
    const found = await programs.find(count, false);
    if (found === undefined) {
      [size, of, spentMs] = [size + programs.passed, of + count, spentMs + programs.spentMs];
      continue;
    }
    let shown = isCostly(found.result) ? found : await programs.confirm(found);
    if (shown === undefined && executor.reset) {
      // An early failure left the implementation corrupt, and misled the shrinking.
      await executor.reset();
      const isolated = await programs.find(count, true);
      shown = isolated && await programs.confirm(isolated);
    }
    const { lines, result } = shown ?? found;
    spentMs += programs.spentMs;
    // A C++ failure comes with its own program.
    if (profile.runtime === CPP) return { ...result, spentMs };
    const caveat = shown
      ? ""
      : "// This fails only after the programs before it: replay the run.\n";
    const program = caveat + asModule(lines.map(({ code }) => code), settings.importLine);
    return { violation: result.violation, undecided: result.undecided, program, spentMs };
  }
  return { reached: size < of ? { size, of, limit: "time" } : undefined, spentMs };
}

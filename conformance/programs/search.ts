import * as fc from "fast-check";
import { GENERATED, type Outcome, outcomeOf, type RunResult } from "../outcome.ts";
import type { Profile } from "../profile.ts";
import { asModule } from "./execute.ts";
import { familiesFor, type Family } from "./families.ts";
import type { Line } from "./step.ts";

export interface SearchOptions {
  seed: number;
  runs: number;
}

export const DEFAULT_SEARCH: SearchOptions = { seed: 1, runs: 300 };

/** Where programs run. */
export interface Runner {
  /** `timeScale` is that of the wait for a promise. */
  run(lines: string[], timeScale: number): Promise<RunResult & { spentMs: number }>;
  /** Makes the next program start from a freshly loaded implementation, where that is possible. */
  reset?(): Promise<void>;
  /** The line that gives a pasted program its `impl`. */
  importLine: string;
  timeScale: number;
}

/** What the programs may spend on average, and what shrinking may spend in all. */
const PROGRAM_MS = 20;
const SHRINK_MS = 3000;
/** A failure that is being shrunk need not wait as long for a promise. */
const HURRY = 0.02;

interface Failure {
  lines: Line[];
  finding: RunResult;
}

/** The programs of one family, run on one implementation. */
class Search {
  /** How many programs passed. */
  passed = 0;
  #shrinkMs = 0;

  constructor(readonly family: Family, readonly runner: Runner) {}

  /** The smallest failing program that is found. With `isolate`, no failure taints the next try. */
  async find(seed: number, numRuns: number, isolate: boolean): Promise<Failure | undefined> {
    let failure: Failure | undefined;
    let leftMs = Math.max(100, numRuns) * PROGRAM_MS * this.runner.timeScale;
    [this.passed, this.#shrinkMs] = [0, SHRINK_MS * this.runner.timeScale];
    const property = fc.property(this.family.programs, async (write) => {
      if ((failure ? this.#shrinkMs : leftMs) <= 0) return true;
      const lines = await write();
      const finding = await this.#run(lines, failure !== undefined);
      leftMs -= finding.spentMs;
      if (!finding.violation && (failure || !finding.undecided)) return void this.passed++;
      failure = { lines, finding };
      if (isCostly(finding)) this.#shrinkMs = 0;
      if (isolate) await this.runner.reset?.();
      return false;
    });
    await fc.assert(property, { seed, numRuns }).catch((error) => {
      if (failure === undefined) throw error.cause ?? error;
    });
    return failure;
  }

  /** The failure cut down to what is needed to show it, if it shows in a fresh implementation. */
  async confirm({ lines, finding: { line } }: Failure): Promise<Failure | undefined> {
    const upTo = lines.slice(0, (line ?? lines.length) + 1);
    const short = this.family.loose
      ? await this.#thin(upTo)
      : upTo.filter(({ check }, index) => !check || index === line);
    for (const candidate of [short, upTo]) {
      await this.runner.reset?.();
      const finding = await this.#run(candidate, false);
      if (finding.violation) return { lines: candidate, finding };
    }
    return undefined;
  }

  /** Without each line that the failure does not need. A scheduler's order does not shrink. */
  async #thin(lines: Line[]): Promise<Line[]> {
    this.#shrinkMs = SHRINK_MS * this.runner.timeScale;
    for (let index = lines.length - 2; index >= 0 && this.#shrinkMs > 0; index--) {
      const fewer = lines.toSpliced(index, 1);
      if ((await this.#run(fewer, true)).violation) [lines, index] = [fewer, fewer.length - 1];
    }
    return lines;
  }

  async #run(lines: Line[], shrinking: boolean): ReturnType<Runner["run"]> {
    const { timeScale } = this.runner;
    const finding = await this.runner.run(
      lines.map(({ code }) => code),
      timeScale * (shrinking ? HURRY : 1),
    );
    if (shrinking) this.#shrinkMs -= finding.spentMs;
    return finding;
  }
}

/** Too slow to provoke again for the sake of a shorter program. */
function isCostly({ crashed, undecided }: RunResult): boolean {
  return crashed === "hung" || undecided !== undefined;
}

/** Runs generated programs against their models, and shrinks the first that disagrees. */
export async function search(
  profile: Profile,
  runner: Runner,
  { seed, runs }: SearchOptions,
): Promise<Outcome> {
  let [size, of] = [0, 0];
  for (const family of familiesFor(profile)) {
    const [programs, count] = [new Search(family, runner), Math.ceil(runs * family.share)];
    const found = await programs.find(seed, count, false);
    [size, of] = [size + programs.passed, of + count];
    if (found === undefined) continue;
    let shown = isCostly(found.finding) ? found : await programs.confirm(found);
    if (shown === undefined && runner.reset) {
      // An early failure left the implementation corrupt, and misled the shrinking.
      await runner.reset();
      const isolated = await programs.find(seed, count, true);
      shown = isolated && await programs.confirm(isolated);
    }
    const { lines, finding } = shown ?? found;
    const outcome = outcomeOf(GENERATED, profile, finding);
    if (finding.undecided) return outcome;
    const caveat = shown
      ? ""
      : "// This fails only after the programs before it: replay the run.\n";
    return {
      ...outcome,
      program: caveat + asModule(lines.map(({ code }) => code), runner.importLine),
    };
  }
  return outcomeOf(GENERATED, profile, {
    reached: size < of ? { size, of, limit: "time" } : undefined,
  });
}

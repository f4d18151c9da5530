import * as fc from "fast-check";
import { GENERATED, type Outcome } from "../outcome.ts";
import type { Profile } from "../profile.ts";
import type { LineBreach } from "./execute.ts";
import { type Choice, kindsFor, plan } from "./plan.ts";
import { type Line, print, withHelpers } from "./print.ts";

export interface SearchOptions {
  seed: number;
  runs: number;
}

export const DEFAULT_SEARCH: SearchOptions = { seed: 1, runs: 300 };

/** Where programs run. */
export interface Runner {
  run(lines: string[]): Promise<LineBreach | undefined> | LineBreach | undefined;
  /** Makes the next program start from a freshly loaded implementation, where that is possible. */
  reset?(): Promise<void>;
  /** The line that gives a pasted program its `impl`. */
  importLine: string;
}

/** How long each attempt at shrinking may take. */
const SHRINK_MS = 1500;

export function choices(kinds: string[]): fc.Arbitrary<Choice[]> {
  const choice = fc.tuple(fc.constantFrom(...kinds), fc.nat(11), fc.nat(11));
  return fc.array(choice, { maxLength: 60, size: "max" });
}

interface Failure {
  lines: Line[];
  breach: LineBreach;
}

const codeOf = (lines: Line[]): string[] => lines.map(({ code }) => code);

/** The smallest failing program that is found. With `isolate`, no failure taints the next try. */
async function findFailure(
  profile: Profile,
  runner: Runner,
  { seed, runs }: SearchOptions,
  isolate: boolean,
): Promise<Failure | undefined> {
  let failure: Failure | undefined;
  let stopAt = Infinity;
  const property = fc.property(choices(kindsFor(profile)), async (picked) => {
    if (performance.now() > stopAt) return true;
    const lines = print(plan(picked, profile), profile);
    const breach = await runner.run(codeOf(lines));
    if (breach === undefined) return true;
    failure = { lines, breach };
    stopAt = breach.costly ? 0 : Math.min(stopAt, performance.now() + SHRINK_MS);
    if (isolate) await runner.reset?.();
    return false;
  });
  await fc.assert(property, { seed, numRuns: runs }).catch((error) => {
    if (failure === undefined) throw error.cause ?? error;
  });
  return failure;
}

/** The failure cut down to what is needed to show it, if it shows in a fresh implementation. */
async function confirm({ lines, breach }: Failure, runner: Runner): Promise<Failure | undefined> {
  const upTo = lines.slice(0, (breach.line ?? lines.length) + 1);
  const short = upTo.filter(({ check }, index) => !check || index === breach.line);
  for (const candidate of [short, upTo]) {
    await runner.reset?.();
    const again = await runner.run(codeOf(candidate));
    if (again) return { lines: candidate, breach: again };
  }
  return undefined;
}

/** Runs generated programs against the model, and shrinks the first that disagrees. */
export async function search(
  profile: Profile,
  runner: Runner,
  options: SearchOptions,
): Promise<Outcome> {
  const found = await findFailure(profile, runner, options, false);
  if (found === undefined) return { id: GENERATED.id, status: "pass" };
  let shown = found.breach.costly ? found : await confirm(found, runner);
  if (shown === undefined && runner.reset) {
    // An early failure left the implementation corrupt, and misled the shrinking.
    await runner.reset();
    const isolated = await findFailure(profile, runner, options, true);
    shown = isolated && await confirm(isolated, runner);
  }
  const { lines, breach: { expected, happened } } = shown ?? found;
  const caveat = shown ? "" : "// This fails only after the programs before it: replay the run.\n";
  const program = `${caveat}${runner.importLine}\n${withHelpers(codeOf(lines).join("\n"))}`;
  return { ...GENERATED, status: "fail", expected, happened, program };
}

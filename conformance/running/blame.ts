import type { RunResult } from "../verdict/outcome.ts";

/**
 * For a scenario that fails only after others in one process: the fewest of those, in `history`,
 * that it was found to need. `failsAfter` tries a list of them in a fresh process.
 */
export async function culprits<T>(
  history: readonly T[],
  failsAfter: (earlier: readonly T[]) => Promise<boolean>,
): Promise<readonly T[]> {
  // The latest start from which it still fails.
  let [fails, passes] = [0, history.length];
  while (passes - fails > 1) {
    const start = (fails + passes) >> 1;
    if (await failsAfter(history.slice(start))) fails = start;
    else passes = start;
  }
  const alone = history.slice(fails, fails + 1);
  return passes === history.length || await failsAfter(alone) ? alone : history.slice(fails);
}

/** The result of a scenario that passed, but left the implementation so that `victim` then failed. */
export function blamed(victim: string, { violation, steps = [] }: RunResult): RunResult {
  const { expected, happened } = violation!;
  return {
    after: [victim],
    steps: [`… all of this scenario, and then in ${victim}:`, ...steps],
    violation: {
      expected: "the implementation to go on working afterwards",
      happened:
        `${victim}, which passes alone, then failed: it expected ${expected}, but ${happened}`,
    },
  };
}

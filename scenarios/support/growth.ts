/** Whether a call gets slower among a hundred times as many: the measure of the hazards about cost. */
import { spentMs } from "../../sandbox/progress.ts";
import type { Steps } from "./steps.ts";

/** How much slower a call may get. Missing the cache explains a few times; a search does not. */
const LIMIT = 10;
/** Less time than this is too little to divide by. */
const SHORTEST_MS = 0.5;

/** The real clock, taken before a fake one is installed. */
const now = performance.now.bind(performance);

/**
 * Gives a function that says how long the work since this call took. The clock also counts other
 * processes, and time spent also counts the compiler's and the collector's threads, so the smaller
 * is nearer the truth.
 */
export function startTiming(): () => number {
  const [clock, spent] = [now(), spentMs()];
  return () => Math.min(now() - clock, spentMs() - spent);
}

/** The time of each kind of call among `count`, summed over `repeats`. */
type Cost = (count: number, repeats: number) => Steps<number[]>;

export interface Growth {
  /** The index of the kind of call that grew most. */
  call: number;
  few: number;
  many: number;
  times: number;
}

/**
 * The worst growth between about `size` and a hundredth of it, if that is over the limit.
 *
 * A collection or a compiler may strike any try, and can only add time. So each size keeps its own
 * least time: the least ratio would favour a try in which the small size was struck. For the same
 * reason the small size is tried at least twice.
 */
export function* excessGrowth(size: number, cost: Cost): Steps<Growth | undefined> {
  const few = Math.floor(size / 100);
  const many = 100 * few;
  const least = (times: number[], before: number[]): number[] =>
    times.map((ms, call) => Math.min(ms, before[call] ?? Infinity));
  let [amongFew, amongMany]: [number[], number[]] = [yield* cost(few, 50), []];
  for (let tries = 1;; tries++) {
    amongMany = least(yield* cost(many, 1), amongMany);
    amongFew = least(yield* cost(few, 50), amongFew);
    // Fifty repeats of the small size make half as many calls as the large one.
    const growth = amongMany.map((ms, call) => ms / Math.max(2 * amongFew[call]!, SHORTEST_MS));
    const worst = Math.max(...growth);
    if (worst <= LIMIT) return undefined;
    if (tries === 3) return { call: growth.indexOf(worst), few, many, times: Math.round(worst) };
  }
}

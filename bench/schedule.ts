import { shuffle } from "simple-statistics";

export type Mode = "quick" | "default" | "full";

/** How long a run measures. Rounds go on, from `min` to `max`, while another fits in the budget. */
export interface Pace {
  /** Sampling time in each process. */
  sliceMs: number;
  min: number;
  max: number;
  /** For the whole command, the checks included. More designs get fewer rounds, not more time. */
  budgetMs: number;
}

export const PACES: Readonly<Record<Mode, Pace>> = {
  quick: { sliceMs: 15, min: 2, max: 8, budgetMs: 18_500 },
  default: { sliceMs: 72, min: 3, max: 20, budgetMs: 105_000 },
  full: { sliceMs: 48, min: 3, max: 10, budgetMs: 1_140_000 },
};

/** How many rounds the run will have, judged by the rounds that are done. */
export function roundsThatFit(
  pace: Pace,
  done: number,
  elapsedMs: number,
  roundMs: number,
): number {
  const more = Math.floor((pace.budgetMs - elapsedMs) / roundMs);
  return Math.min(pace.max, Math.max(pace.min, done + Math.max(0, more)));
}

/** The order of one round. It depends on nothing but the seed, the round and the items' keys. */
export function shuffled<T>(
  items: readonly T[],
  key: (item: T) => string,
  seed: number,
  round: number,
): T[] {
  let state = (seed + Math.imul(round, 0x632be5ab)) | 0;
  // A Weyl sequence through a multiply-and-shift mixer.
  const random = (): number => {
    state = (state + 0x9e3779b9) | 0;
    const once = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
    return ((twice ^ (twice >>> 16)) >>> 0) / 2 ** 32;
  };
  return shuffle(items.toSorted((a, b) => key(a) < key(b) ? -1 : 1), random);
}

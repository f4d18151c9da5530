import { shuffle } from "simple-statistics";

/** How long a run measures. */
export interface Schedule {
  /** Each process warms a workload up, and then gets this many samples of this length. */
  warmUpMs: number;
  samples: number;
  sampleMs: number;
  /** Every cell gets `min` rounds, and up to `max` while it needs more and another fits the budget. */
  min: number;
  max: number;
  /** A cell needs more rounds while its interval is wider than this, either way. */
  goal: number;
  /** For the whole command, the checks included. More designs get fewer rounds, not more time. */
  budgetMs: number;
  /** The time for each large scenario, shared among the plug-ins. */
  largeMs: number;
}

const SAMPLING = { warmUpMs: 12, samples: 20, sampleMs: 1.5 };

export const SCHEDULES: Readonly<Record<"quick" | "default" | "against" | "full", Schedule>> = {
  quick: {
    ...SAMPLING,
    samples: 5,
    min: 2,
    max: 10,
    goal: 0.1,
    budgetMs: 17_500,
    largeMs: 200,
  },
  default: { ...SAMPLING, min: 3, max: 60, goal: 0.025, budgetMs: 110_000, largeMs: 1500 },
  against: { ...SAMPLING, min: 6, max: 200, goal: 0.025, budgetMs: 54_000, largeMs: 600 },
  // Most of a full run's processes time one workload, and take longer to start than to sample.
  full: {
    ...SAMPLING,
    samples: 25,
    min: 3,
    max: 240,
    goal: 0.08,
    budgetMs: 1_180_000,
    largeMs: 5000,
  },
};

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

import type { RunResult } from "../verdict/outcome.ts";

/** After this much time has gone to hangs and crashes, more scenarios would mostly repeat them. */
const MOST_LOST_MS = 7000;

export const pastDeadline = (what: string, deadlineMs: number): string =>
  `${what} did not end within ${
    Math.round(deadlineMs / 1000)
  } s; give it longer with a larger --time-scale`;

/** The time that the whole check of one implementation may spend. */
export class TimeBudget {
  #leftMs: number;
  #lostMs = 0;

  constructor(totalMs: number, readonly timeScale: number) {
    this.#leftMs = totalMs * timeScale;
  }

  /** Once no more rules are to be started, the result that each of them gets instead. */
  get exhausted(): RunResult | undefined {
    if (this.#lostMs > MOST_LOST_MS * this.timeScale) {
      return { undecided: "not run, because earlier scenarios hung or crashed", blocked: true };
    }
    return this.#leftMs > 0
      ? undefined
      : { undecided: "not run, because the check ran out of time" };
  }

  spend(ms: number): void {
    this.#leftMs -= ms;
  }

  /** Counts time that went to a hang or a crash. */
  lose(ms: number): void {
    this.#lostMs += Math.max(1000, ms);
  }
}

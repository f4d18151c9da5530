import { bisect, sum, variance } from "simple-statistics";
import type { Cell, Interval } from "./result.ts";

/** A quantity, its standard error, and the degrees of freedom behind that error. */
export interface Estimate {
  value: number;
  error: number;
  df: number;
}

/** P(|T| < t) for Student's t, by the finite series of Abramowitz and Stegun, 26.7.3 and 26.7.4. */
function within(t: number, df: number): number {
  const angle = Math.atan(t / Math.sqrt(df));
  const odd = df % 2 === 1;
  let series = 0;
  for (let k = odd ? 1 : 0, term = Math.cos(angle) ** k; k <= df - 2; k += 2) {
    series += term;
    term *= Math.cos(angle) ** 2 * (k + 1) / (k + 2);
  }
  return odd ? 2 / Math.PI * (angle + Math.sin(angle) * series) : Math.sin(angle) * series;
}

const multipliers = new Map<string, number>();

/** How many standard errors wide, on each side, an interval is. Rounds `df` down, to be safe. */
export function tMultiplier(df: number, confidence: number = 0.95): number {
  const whole = Math.min(200, Math.max(1, Math.floor(df + 1e-9)));
  const key = `${whole} ${confidence}`;
  if (!multipliers.has(key)) {
    multipliers.set(
      key,
      bisect((t: number) => within(t, whole) - confidence, 0, 1e9, 200, 1e-9),
    );
  }
  return multipliers.get(key)!;
}

/** The rounds are left out in up to this many blocks, and then again in long ones: √n of them, or at least five. */
const MOST_BLOCKS = 20;
const FEW_BLOCKS = 5;

/**
 * A positive `statistic` of the rounds, with the error that leaving out each block of them in turn
 * shows. Long blocks show a drift that neighbouring rounds share, so the larger of two errors counts.
 */
export function jackknife<T>(rounds: T[], statistic: (some: T[]) => number): Estimate {
  const value = statistic(rounds);
  // One process says nothing of the spread. This makes the interval a factor of ten each way.
  if (rounds.length === 1) return { value, error: value * Math.LN10 / tMultiplier(1), df: 1 };
  const errorIn = (blocks: number): number => {
    const blockOf = (index: number): number => Math.floor(index * blocks / rounds.length);
    const logs = Array.from(
      { length: blocks },
      (_, block) => Math.log(statistic(rounds.filter((_, index) => blockOf(index) !== block))),
    );
    return value * Math.sqrt((blocks - 1) * variance(logs));
  };
  const blocks = Math.min(rounds.length, MOST_BLOCKS);
  const few = Math.min(blocks, Math.max(FEW_BLOCKS, Math.floor(Math.sqrt(rounds.length))));
  // Fewer blocks leave fewer degrees of freedom, so the same error means a wider interval.
  const drift = errorIn(few) * tMultiplier(few - 1) / tMultiplier(blocks - 1);
  return { value, error: Math.max(errorIn(blocks), drift), df: blocks - 1 };
}

/** The estimate behind a cell's published interval. */
export function fromCell({ nsPerOp, low, high, processes }: Cell): Estimate {
  const df = processes.length > 0 ? Math.max(1, Math.min(processes.length, MOST_BLOCKS) - 1) : 200;
  return {
    value: nsPerOp,
    error: nsPerOp * (Math.log(high) - Math.log(low)) / (2 * tMultiplier(df)),
    df,
  };
}

/** A weighted sum of independent estimates, with the Welch-Satterthwaite degrees of freedom. */
export function combine(
  terms: readonly (readonly [weight: number, estimate: Estimate])[],
): Estimate {
  const variances = terms.map(([weight, { error }]) => (weight * error) ** 2);
  const total = sum(variances);
  const spread = sum(terms.map(([, { df }], index) => variances[index]! ** 2 / df));
  return {
    value: sum(terms.map(([weight, { value }]) => weight * value)),
    error: Math.sqrt(total),
    df: spread > 0 ? total ** 2 / spread : 200,
  };
}

export function ratio(over: Estimate, under: Estimate): Estimate {
  const value = over.value / under.value;
  const { error, df } = combine([[1 / over.value, over], [1 / under.value, under]]);
  return { value, error: value * error, df };
}

/** The interval of a positive estimate, symmetric on a log scale. */
export function intervalOf({ value, error, df }: Estimate, confidence: number = 0.95): Interval {
  const factor = Math.exp(Math.min(50, tMultiplier(df, confidence) * error / value));
  return { value, low: value / factor, high: value * factor };
}

/** The relative standard deviation of a ratio to the baseline that shows only between runs. `deno task calibrate runs` checks it. */
export const BETWEEN_RUNS = 0.013;

/** A 95% interval that also allows for an independent error of this relative size. */
export function widened({ value, high }: Interval, error: number = 0): Interval {
  const factor = Math.exp(Math.hypot(Math.log(high / value), 1.96 * error));
  return { value, low: value / factor, high: value * factor };
}

import { bisect, mean, sampleStandardDeviation, sum } from "simple-statistics";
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

/** The geometric mean of independent, positive values. Noise in timing multiplies. */
export function fromValues(values: number[]): Estimate {
  // Through logarithms: the product of a hundred slow processes' times overflows.
  const logs = values.map(Math.log);
  const value = Math.exp(mean(logs));
  // One process says nothing of the spread. This makes the interval a factor of ten each way.
  if (values.length === 1) return { value, error: value * Math.LN10 / tMultiplier(1), df: 1 };
  const relative = sampleStandardDeviation(logs) / Math.sqrt(values.length);
  return { value, error: value * relative, df: values.length - 1 };
}

/** The estimate behind a cell's published interval. */
export function fromCell({ nsPerOp, low, high, processes }: Cell): Estimate {
  const df = processes.length > 0 ? Math.max(1, processes.length - 1) : 200;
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
  const variance = sum(variances);
  const spread = sum(terms.map(([, { df }], index) => variances[index]! ** 2 / df));
  return {
    value: sum(terms.map(([weight, { value }]) => weight * value)),
    error: Math.sqrt(variance),
    df: spread > 0 ? variance ** 2 / spread : 200,
  };
}

export function ratio(over: Estimate, under: Estimate): Estimate {
  const value = over.value / under.value;
  const { error, df } = combine([[1 / over.value, over], [1 / under.value, under]]);
  return { value, error: value * error, df };
}

/**
 * How much a ratio of two designs varies from one run to the next, as a relative standard deviation.
 * A slow spell of the machine slows designs by different amounts, and all the rounds of a run share
 * its spells, so they cannot show this. `deno task calibrate runs` measures it.
 */
export const BETWEEN_RUNS = 0.023;

/** The half-width, on a log scale, below which no number of rounds brings a ratio's 95% interval. */
export const NARROWEST: number = tMultiplier(Infinity) * BETWEEN_RUNS;

/**
 * The interval of a positive estimate, symmetric on a log scale. `unseen` is a further relative
 * error that the estimate's own data cannot show.
 */
export function intervalOf(
  { value, error, df }: Estimate,
  confidence: number = 0.95,
  unseen: number = 0,
): Interval {
  const width = Math.hypot(
    tMultiplier(df, confidence) * error / value,
    tMultiplier(Infinity, confidence) * unseen,
  );
  const factor = Math.exp(Math.min(50, width));
  return { value, low: value / factor, high: value * factor };
}

import { mean } from "simple-statistics";
import { BETWEEN_RUNS, type Estimate, fromValues, intervalOf } from "./estimate.ts";
import type { Cell, Interval } from "./result.ts";

/** What the rounds of a cell are. */
export type Rounds = Pick<Cell, "processes">;

/**
 * One process as one figure: the geometric mean of its samples, without the fastest and the slowest
 * fifth. A median would jump between a machine's fast and slow spells, and lose the pairing.
 */
export function typical(samples: readonly number[]): number {
  const cut = Math.floor(samples.length / 5);
  return Math.exp(
    mean(samples.toSorted((a, b) => a - b).slice(cut, samples.length - cut).map(Math.log)),
  );
}

const times = new WeakMap<Rounds, Map<number, number>>();

/** A heavy process is sampled in a small part of its round, so the slowdown of that part comes off. */
export function timesByRound(cell: Rounds): Map<number, number> {
  if (!times.has(cell)) {
    times.set(
      cell,
      new Map(cell.processes.map((p) => [p.round, typical(p.samples) / (p.slowdown ?? 1)])),
    );
  }
  return times.get(cell)!;
}

/** The sum of `over` against the sum of `under`, taken within each round that all of them ran in. */
export function pairedEstimate(
  over: readonly Rounds[],
  under: readonly Rounds[],
): Estimate | undefined {
  const sum = (cells: readonly Rounds[], round: number): number =>
    cells.reduce((ns, cell) => ns + (timesByRound(cell).get(round) ?? NaN), 0);
  const ratios = [...timesByRound(over[0]!).keys()].map((round) =>
    sum(over, round) / sum(under, round)
  ).filter(Number.isFinite);
  return ratios.length > 0 ? fromValues(ratios) : undefined;
}

/** That ratio with its interval, which allows for what varies between runs too. */
export function pairedRatio(
  over: readonly Rounds[],
  under: readonly Rounds[],
  confidence?: number,
): Interval | undefined {
  const estimate = pairedEstimate(over, under);
  return estimate && intervalOf(estimate, confidence, BETWEEN_RUNS);
}

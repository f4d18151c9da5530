import { type Estimate, intervalOf, jackknife } from "./estimate.ts";
import type { Cell, Interval } from "./result.ts";
import { figuresOf, type ProcessFigures, timeOf } from "./states.ts";

/** What the rounds of a cell are. */
export type Rounds = Pick<Cell, "processes">;

const figures = new WeakMap<Rounds, Map<number, ProcessFigures>>();

function byRound(cell: Rounds): Map<number, ProcessFigures> {
  if (!figures.has(cell)) {
    figures.set(cell, new Map(cell.processes.map((p) => [p.round, figuresOf(p)])));
  }
  return figures.get(cell)!;
}

/** The summed time of `over`, divided by that of `under` if there are any, in the rounds that all of them ran in. */
export function pairedEstimate(
  over: readonly Rounds[],
  under: readonly Rounds[] = [],
): Estimate | undefined {
  const shared = [...byRound(over[0]!).keys()].filter((round) =>
    [...over, ...under].every((cell) => byRound(cell).has(round))
  );
  if (shared.length === 0) return undefined;
  const sum = (cells: readonly Rounds[], rounds: number[]): number =>
    cells.reduce((ns, cell) => ns + timeOf(rounds.map((round) => byRound(cell).get(round)!)), 0);
  return jackknife(shared, (rounds) => sum(over, rounds) / (sum(under, rounds) || 1));
}

export function pairedRatio(
  over: readonly Rounds[],
  under: readonly Rounds[],
  confidence?: number,
): Interval | undefined {
  const estimate = pairedEstimate(over, under);
  return estimate && intervalOf(estimate, confidence);
}

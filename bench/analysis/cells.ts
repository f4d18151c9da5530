import { median } from "simple-statistics";
import type { Workload } from "../workload.ts";
import { intervalOf, tMultiplier, widened } from "./estimate.ts";
import { pairedEstimate, pairedRatio } from "./paired.ts";
import { momentsKeyOf, withStates } from "./states.ts";
import {
  baselineKeyOf,
  baselineOf,
  type Cell,
  findCell,
  type ImplementationRecord,
  type Interval,
  recordOf,
  type Result,
} from "./result.ts";

/** One process's measurement of one cell. */
export type Sampled = Cell["processes"][number] & { implementation: string; workload: string };

export const cellKeyOf = (of: Pick<Sampled, "implementation" | "workload">): string =>
  `${of.implementation}\n${of.workload}`;

/** The measurements that a run's cells were made from. */
export function sampledIn({ cells }: Pick<Result, "cells">): Sampled[] {
  return cells.flatMap(({ implementation, workload, processes }) =>
    processes.map((process) => ({ ...process, implementation, workload }))
  );
}

export type Flag = "noisy" | "optimized-away";

/** An interval wider than this, from end to end, is more than about 10% either way. */
const NOISY = 1.22;
export const isNoisy = ({ low, high }: Pick<Interval, "low" | "high">): boolean =>
  high / low > NOISY;

/**
 * How many more of its `rounds` a noisy interval needs, if its error falls with their square root. One stray round among
 * few can make an interval of any width, and a few more mend that, so the answer is at most the square of `rounds`.
 */
export function roundsShort({ low, high }: Pick<Interval, "low" | "high">, rounds: number): number {
  const widthAt = (n: number): number => tMultiplier(n - 1) / Math.sqrt(n);
  const wanted = widthAt(rounds) * Math.log(NOISY) / Math.log(high / low);
  let more = 1;
  while (more < rounds ** 2 && widthAt(rounds + more) > wanted) more++;
  return more;
}

/** Under half a processor cycle. */
const IMPLAUSIBLE_NS = 0.1;

const UNRANKED_ROLES = ["floor", "variant"];

/** The interval that a cell is read by: its ratio to a baseline that does some work, or else its time. */
export function mainInterval(
  cell: Cell,
  { role }: ImplementationRecord,
): Pick<Interval, "low" | "high"> {
  const ratio = role === "floor" ? undefined : cell.ratioToFloor;
  return ratio && cell.nsPerOp / ratio.value >= IMPLAUSIBLE_NS ? ratio : cell;
}

/** What the analysis needs to know of a workload. */
export type WorkloadLimits = Pick<Workload, "id" | "mayVanish" | "leastNs">;

function flagsOf(
  cell: Cell,
  record: ImplementationRecord,
  { mayVanish, leastNs = IMPLAUSIBLE_NS }: WorkloadLimits,
): Flag[] {
  const toBaseline = record.role === "floor" ? undefined : cell.ratioToFloor;
  const vanished = cell.nsPerOp < (record.role === "floor" ? IMPLAUSIBLE_NS : leastNs) ||
    (toBaseline !== undefined && (
      // Owning cannot cost much less than not owning, though copying a small value can.
      (toBaseline.high < 0.5 && record.semantics !== "value") ||
      (!!mayVanish && toBaseline.value < 1.42)
    ));
  return [
    ...isNoisy(mainInterval(cell, record)) ? ["noisy" as const] : [],
    ...vanished ? ["optimized-away" as const] : [],
  ];
}

function medianMetrics(processes: Cell["processes"]): Cell["metrics"] {
  const names = [...new Set(processes.flatMap(({ metrics = {} }) => Object.keys(metrics)))];
  if (names.length === 0) return undefined;
  return Object.fromEntries(
    names.map((name) => [name, median(processes.flatMap((p) => p.metrics?.[name] ?? []))]),
  );
}

function cellOf({ implementation, workload }: Sampled, processes: Cell["processes"]): Cell {
  const { value: nsPerOp, low, high } = intervalOf(pairedEstimate([{ processes }])!);
  return {
    implementation,
    workload,
    nsPerOp,
    low,
    high,
    tiedWith: [],
    flags: [],
    metrics: medianMetrics(processes),
    processes,
  };
}

/** The cells whose samples were taken back to back. */
function cellsOf(sampled: Sampled[]): Cell[] {
  const together = [...Map.groupBy(sampled, cellKeyOf).values()];
  const processes = together.map((own) =>
    own.map(({ round, samples, reference, slowdown, metrics }) => (
      { round, samples, reference, ...slowdown && { slowdown }, metrics }
    ))
  );
  return withStates(sampled[0]!.workload, processes).map((own, index) =>
    cellOf(together[index]![0]!, own)
  );
}

/**
 * Gives a cell its ratio to the baseline. A cell may have run in only some of the baseline's rounds,
 * when the machine was faster or slower, so its time becomes the baseline's time times that ratio.
 */
function compareWithBaseline(baseline: Cell, cell: Cell, betweenRuns?: number): void {
  const ratio = pairedRatio([cell], [baseline]);
  if (ratio === undefined) return;
  cell.ratioToFloor = widened(ratio, betweenRuns);
  const shift = baseline.nsPerOp * ratio.value / cell.nsPerOp;
  for (const field of ["nsPerOp", "low", "high"] as const) cell[field] *= shift;
}

/** Turns processes into cells. Every comparison is between rounds that the two cells shared. */
export function summarize(
  sampled: readonly Sampled[],
  run: Pick<Result, "implementations" | "betweenRuns">,
  workloads: readonly WorkloadLimits[],
): Pick<Result, "cells" | "referenceNs"> {
  const record = (of: { implementation: string }): ImplementationRecord =>
    recordOf(run, of.implementation);
  const referenceNs = Object.fromEntries(
    [...Map.groupBy(sampled, (process) => record(process).runtime)]
      .map((
        [runtime, processes],
      ) => [runtime, median(processes.map(({ reference }) => median(reference)))]),
  );
  const sound = run.implementations.filter(({ error }) => !error);
  const made = [
    ...Map.groupBy(sampled, (p) => `${record(p).runtime} ${momentsKeyOf(p.workload)}`).values(),
  ].flatMap(cellsOf);
  const cells = workloads.flatMap((workload) => {
    const column = sound.flatMap(({ name }) => findCell(made, name, workload.id) ?? []);
    for (const cell of column) {
      const own = record(cell);
      const baseline = baselineOf({ ...run, cells: column }, cell);
      if (baseline) compareWithBaseline(baseline, cell, run.betweenRuns);
      if (own.role === "floor") cell.ratioToFloor = { value: 1, low: 1, high: 1 };
      cell.flags = flagsOf(cell, own, workload);
    }
    const ranked = column.filter((cell) =>
      !UNRANKED_ROLES.includes(record(cell).role) && !cell.flags.includes("optimized-away")
    );
    const groupOf = (cell: Cell): string =>
      `${baselineKeyOf(record(cell))} ${record(cell).semantics}`;
    for (const cell of ranked) {
      const rivals = ranked.filter((other) => other !== cell && groupOf(other) === groupOf(cell))
        .map((rival) => ({
          name: rival.implementation,
          low: 0,
          high: Infinity,
          ...pairedRatio([cell], [rival]),
        }));
      cell.rank = 1 + rivals.filter(({ low }) => low > 1).length;
      cell.tiedWith = rivals.filter(({ low, high }) => low <= 1 && high >= 1).map(({ name }) =>
        name
      );
    }
    return column;
  });
  return { cells, referenceNs };
}

/** Whether a run's figures come from the present analysis. Earlier releases saved no `states`. */
export const hasStates = ({ cells }: Pick<Result, "cells">): boolean =>
  cells.some(({ processes }) => processes[0]?.states !== undefined);

/** A saved run with its cells worked out again from their samples, if it has them all. */
export function analysedAgain(run: Result): Result {
  const isWhole = run.cells.every(({ implementation, processes }) =>
    processes.length > 0 && run.implementations.includes(recordOf(run, implementation))
  );
  if (!isWhole) return run;
  const sampled = sampledIn(run).map((process) => ({ ...process, reference: [1] }));
  const workloads = [...new Set(run.cells.map(({ workload }) => workload))].map((id) => ({ id }));
  return { ...run, cells: summarize(sampled, run, workloads).cells };
}

import { median } from "simple-statistics";
import { fromValues, intervalOf } from "./estimate.ts";
import { pairedRatio, timesByRound } from "./paired.ts";
import {
  baselineKeyOf,
  baselineOf,
  type Cell,
  type ImplementationRecord,
  type Interval,
  recordOf,
  type Result,
} from "./result.ts";

/** One process's measurement of one cell. */
export type Sampled = Cell["processes"][number] & { implementation: string; workload: string };

export type Flag = "noisy" | "optimized-away";

/** An interval wider than this, from end to end, is more than about 10% either way. */
const NOISY = 1.22;
export const isNoisy = ({ low, high }: Pick<Interval, "low" | "high">): boolean =>
  high / low > NOISY;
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

function flagsOf(cell: Cell, record: ImplementationRecord, mayVanish: boolean): Flag[] {
  const toBaseline = record.role === "floor" ? undefined : cell.ratioToFloor;
  const vanished = cell.nsPerOp < IMPLAUSIBLE_NS || (toBaseline !== undefined && (
    // Owning cannot cost much less than not owning, though copying a small value can.
    (toBaseline.high < 0.5 && record.semantics !== "value") ||
    (mayVanish && toBaseline.value < 1.42)
  ));
  return [
    ...isNoisy(mainInterval(cell, record)) ? ["noisy" as const] : [],
    ...vanished ? ["optimized-away" as const] : [],
  ];
}

function medianMetrics(processes: Cell["processes"]): Cell["metrics"] {
  const names = Object.keys(processes[0]!.metrics ?? {});
  if (names.length === 0) return undefined;
  return Object.fromEntries(
    names.map((name) => [name, median(processes.map((p) => p.metrics![name]!))]),
  );
}

function cellOf(own: Sampled[]): Cell {
  const { implementation, workload } = own[0]!;
  const processes = own.map(({ round, samples, reference, slowdown, metrics }) => ({
    round,
    samples,
    reference,
    ...slowdown && { slowdown },
    metrics,
  }));
  const { value: nsPerOp, low, high } = intervalOf(
    fromValues([...timesByRound({ processes }).values()]),
  );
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

/**
 * Gives a cell its ratio to the baseline. A cell may have run in only some of the baseline's rounds,
 * when the machine was faster or slower, so its time becomes the baseline's time times that ratio.
 */
function compareWithBaseline(baseline: Cell, cell: Cell): void {
  const ratio = cell.ratioToFloor = pairedRatio([cell], [baseline]);
  if (ratio === undefined) return;
  const shift = baseline.nsPerOp * ratio.value / cell.nsPerOp;
  for (const field of ["nsPerOp", "low", "high"] as const) cell[field] *= shift;
}

/** Turns processes into cells. Each process counts once, and every comparison is within rounds. */
export function summarize(
  sampled: readonly Sampled[],
  run: Pick<Result, "implementations">,
  workloads: readonly { id: string; mayVanish?: boolean }[],
): Pick<Result, "cells" | "referenceNs"> {
  const record = (of: { implementation: string }): ImplementationRecord =>
    recordOf(run, of.implementation);
  const referenceNs = Object.fromEntries(
    [...Map.groupBy(sampled, (process) => record(process).runtime)]
      .map((
        [runtime, processes],
      ) => [runtime, median(processes.map(({ reference }) => median(reference)))]),
  );
  const byWorkload = Map.groupBy(sampled, ({ workload }) => workload);
  const cells = workloads.flatMap(({ id, mayVanish = false }) => {
    const byName = Map.groupBy(byWorkload.get(id) ?? [], ({ implementation }) => implementation);
    const column = run.implementations.flatMap(({ name, error }) =>
      byName.has(name) && !error ? [cellOf(byName.get(name)!)] : []
    );
    for (const cell of column) {
      const own = record(cell);
      const alike = column.filter((other) =>
        other !== cell && baselineKeyOf(record(other)) === baselineKeyOf(own)
      );
      const baseline = baselineOf({ ...run, cells: column }, cell);
      if (baseline) compareWithBaseline(baseline, cell);
      if (own.role === "floor") cell.ratioToFloor = { value: 1, low: 1, high: 1 };
      cell.flags = flagsOf(cell, own, mayVanish);
      if (UNRANKED_ROLES.includes(own.role)) continue;
      const rivals = alike.filter((other) =>
        record(other).semantics === own.semantics && !UNRANKED_ROLES.includes(record(other).role)
      )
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

import { median } from "simple-statistics";
import { fromCell, fromValues, intervalOf, ratio } from "./estimate.ts";
import { type Cell, entrantOf, type Result } from "./result.ts";

/** One process's measurement of one cell. */
export type Sampled = Cell["processes"][number] & { implementation: string; workload: string };

export type Flag = "noisy" | "optimized-away";

/** An interval wider than this, from end to end, is more than about 10% either way. */
const NOISY = 1.22;
/** The most that the reference loop may clearly differ from one implementation to the rest. */
const BIASED = 1.05;
/** Under half a processor cycle. */
const IMPLAUSIBLE_NS = 0.1;

const UNRANKED_ROLES = ["floor", "variant"];

function flagsOf(
  cell: Cell,
  semantics: string | undefined,
  mayVanish: boolean,
  biased: boolean,
): Flag[] {
  const toFloor = cell.ratioToFloor;
  const vanished = cell.nsPerOp < IMPLAUSIBLE_NS || (toFloor !== undefined && (
    // Owning cannot cost much less than not owning, though copying a small value can.
    (toFloor.high < 0.5 && semantics !== "value") || (mayVanish && toFloor.value < 1.42)
  ));
  const flags: Flag[] = vanished ? ["optimized-away"] : [];
  const noisy = biased || cell.high / cell.low > NOISY || overcorrected(cell);
  return noisy ? ["noisy", ...flags] : flags;
}

/** No process's own clock comes near the figure, so it rests on the reference loop alone. */
function overcorrected({ nsPerOp, processes }: Cell): boolean {
  const ratios = processes.map(({ samples }) => median(samples) / nsPerOp);
  return ratios.every((r) => r > NOISY) || ratios.every((r) => r < 1 / NOISY);
}

/** Those of one runtime beside which the reference loop runs differently, which skews their times. */
function withBiasedReference(processes: readonly Sampled[]): string[] {
  const references = new Map(
    [...Map.groupBy(processes, (p) => p.implementation)].map(([name, own]) => [
      name,
      intervalOf(fromValues(own.map((p) => median(p.reference)))),
    ]),
  );
  const usual = median(processes.map((p) => references.get(p.implementation)!.value));
  return [...references].filter(([, { low, high }]) =>
    low > usual * BIASED || high < usual / BIASED
  )
    .map(([name]) => name);
}

function medianMetrics(processes: Cell["processes"]): Cell["metrics"] {
  const names = Object.keys(processes[0]!.metrics ?? {});
  if (names.length === 0) return undefined;
  return Object.fromEntries(
    names.map((name) => [name, median(processes.map((p) => p.metrics![name]!))]),
  );
}

/**
 * Turns processes into cells. Each process counts once, as its median sample over its median
 * reference time; that ratio is scaled back to nanoseconds by the run's typical reference time.
 */
export function summarize(
  sampled: readonly Sampled[],
  run: Pick<Result, "implementations">,
  workloads: readonly { id: string; mayVanish?: boolean }[],
): Pick<Result, "cells" | "referenceNs"> {
  const entrant = (of: { implementation: string }): Result["implementations"][number] =>
    entrantOf(run, of.implementation);
  const byRuntime = [...Map.groupBy(sampled, (process) => entrant(process).runtime)];
  const biased = byRuntime.flatMap(([, processes]) => withBiasedReference(processes));
  const referenceNs = Object.fromEntries(
    byRuntime.map(([runtime, processes]) => [
      runtime,
      median(processes.map(({ reference }) => median(reference))),
    ]),
  );
  const cells = workloads.flatMap(({ id, mayVanish = false }) => {
    const column = run.implementations.flatMap(({ name, runtime }): Cell[] => {
      const processes = sampled.filter((p) => p.implementation === name && p.workload === id)
        .map(({ round, samples, reference, metrics }) => ({ round, samples, reference, metrics }));
      if (processes.length === 0) return [];
      const times = processes.map((p) =>
        median(p.samples) / median(p.reference) * referenceNs[runtime]!
      );
      const { value: nsPerOp, low, high } = intervalOf(fromValues(times));
      const metrics = medianMetrics(processes);
      return [{
        implementation: name,
        workload: id,
        nsPerOp,
        low,
        high,
        tiedWith: [],
        flags: [],
        metrics,
        processes,
      }];
    });
    for (const cell of column) {
      const { runtime, role, semantics } = entrant(cell);
      const alike = column.filter((other) => other !== cell && entrant(other).runtime === runtime);
      const floor = alike.find((other) => entrant(other).role === "floor");
      if (floor) cell.ratioToFloor = intervalOf(ratio(fromCell(cell), fromCell(floor)));
      cell.flags = flagsOf(cell, semantics, mayVanish, biased.includes(cell.implementation));
      if (role === "floor") cell.ratioToFloor = { value: 1, low: 1, high: 1 };
      if (UNRANKED_ROLES.includes(role)) continue;
      const rivals = alike.filter((other) =>
        entrant(other).semantics === semantics && !UNRANKED_ROLES.includes(entrant(other).role)
      );
      cell.rank = 1 + rivals.filter(({ high }) => high < cell.low).length;
      cell.tiedWith = rivals.filter(({ low, high }) => high >= cell.low && low <= cell.high)
        .map(({ implementation }) => implementation);
    }
    return column;
  });
  return { cells, referenceNs };
}

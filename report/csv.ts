import { engineOf, recordOf, type Result } from "../bench/analysis/result.ts";
import { csvField } from "./escape.ts";
import { knownFailuresOf } from "./sections/common.ts";

const MOST_METRICS = 40;

/** One row for each cell of each run. */
export function toCsv(runs: readonly Result[]): string {
  const metrics = [
    ...new Set(
      runs.flatMap(({ cells }) => cells.flatMap((cell) => Object.keys(cell.metrics ?? {}))),
    ),
  ].slice(0, MOST_METRICS);
  const header =
    "implementation workload nsPerOp low high ratioToFloor rank processes runtime semantics guarantees flags";
  const rows = runs.flatMap((result, index) =>
    result.cells.map((cell) => {
      const record = recordOf(result, cell.implementation);
      return [
        ...[cell.implementation, cell.workload, cell.nsPerOp, cell.low, cell.high],
        ...[cell.ratioToFloor?.value, cell.rank, cell.processes.length],
        ...[record.runtime, record.semantics, record.guarantees.join(" "), cell.flags.join(" ")],
        ...metrics.map((name) =>
          Object.hasOwn(cell.metrics ?? {}, name) ? cell.metrics![name] : undefined
        ),
        ...[record.disposal, knownFailuresOf(record).join(" "), engineOf(result).name, index + 1],
      ];
    })
  );
  const columns = [...header.split(" "), ...metrics, "disposal", "knownFailures", "engine", "run"];
  return [columns, ...rows].map((row) => `${row.map(csvField).join(",")}\n`).join("");
}

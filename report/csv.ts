import { entrantOf, type Result } from "../analysis/result.ts";
import { csvField } from "./escape.ts";

/** One row for each cell. */
export function toCsv(result: Result): string {
  const metrics = [...new Set(result.cells.flatMap((cell) => Object.keys(cell.metrics ?? {})))];
  const header =
    "implementation workload nsPerOp low high ratioToFloor rank processes runtime semantics guarantees flags";
  const rows = result.cells.map((cell) => {
    const { runtime, semantics, guarantees } = entrantOf(result, cell.implementation);
    return [
      ...[cell.implementation, cell.workload, cell.nsPerOp, cell.low, cell.high],
      ...[cell.ratioToFloor?.value, cell.rank, cell.processes.length],
      ...[runtime, semantics, guarantees.join(" "), cell.flags.join(" ")],
      ...metrics.map((name) => cell.metrics?.[name]),
    ];
  });
  return [[...header.split(" "), ...metrics], ...rows].map((row) =>
    `${row.map(csvField).join(",")}\n`
  ).join("");
}

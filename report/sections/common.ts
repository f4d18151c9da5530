import {
  type Cell,
  engineOf,
  type ImplementationRecord,
  recordOf,
  type Result,
} from "../../bench/analysis/result.ts";
import { mainInterval } from "../../bench/analysis/cells.ts";
import { type Entry, intervalEntry, type Term } from "../document.ts";
import { JAVASCRIPT } from "../../sandbox/runtimes.ts";

const NAMES = new Map(Object.entries({
  "c++": "C++",
  "go": "Go",
  "deno": "tuned Deno",
  "deno-stock": "Deno",
  "node": "Node.js",
  "bun": "Bun",
}));

/** The runtime `v8` stands for JavaScript, on whichever engine the run used. */
export function runtimeName(runtime: string, result: Result): string {
  const name = runtime === JAVASCRIPT ? engineOf(result).name : runtime;
  return NAMES.get(name) ?? name;
}

/** A name for each run: its engine, with a number if two have the same. */
export function runNames(runs: readonly Result[]): string[] {
  const names = runs.map((run) => runtimeName(JAVASCRIPT, run));
  return names.map((name, index) =>
    names.indexOf(name) === names.lastIndexOf(name) ? name : `${name}, run ${index + 1}`
  );
}

const indexes = new WeakMap<
  Result,
  { byWorkload: Map<string, Cell[]>; order: Map<string, number> }
>();

function indexOf(result: Result): NonNullable<ReturnType<typeof indexes.get>> {
  if (!indexes.has(result)) {
    indexes.set(result, {
      byWorkload: Map.groupBy(result.cells, ({ workload }) => workload),
      order: new Map(result.implementations.map(({ name }, index) => [name, index])),
    });
  }
  return indexes.get(result)!;
}

export function cellsOn(result: Result, workloads: readonly string[]): Cell[] {
  return workloads.flatMap((id) => indexOf(result).byWorkload.get(id) ?? []);
}

/** Those with a cell in one of `workloads`, in the run's order. */
export function recordsOn(result: Result, workloads: readonly string[]): ImplementationRecord[] {
  const place = (name: string): number => indexOf(result).order.get(name) ?? -1;
  return [...new Set(cellsOn(result, workloads).map((cell) => cell.implementation))]
    .sort((a, b) => place(a) - place(b)).map((name) => recordOf(result, name));
}

export function workloadsOf(result: Result): string[] {
  return [...indexOf(result).byWorkload.keys()];
}

export function hasWorkload(result: Result, id: string): boolean {
  return indexOf(result).byWorkload.has(id);
}

export function isImmediate({ disposal = "immediate" }: ImplementationRecord): boolean {
  return disposal === "immediate";
}

/** The group within which `record` is ranked. */
export function groupOf(record: ImplementationRecord, result: Result): string {
  const { runtime, role, semantics = "unknown", disposal } = record;
  const group = role === "floor" || role === "variant" ? "not ranked" : semantics;
  return [runtimeName(runtime, result), ...isImmediate(record) ? [] : [disposal], group].join(
    ", ",
  );
}

const vanished = ({ flags }: Cell): Term[] =>
  flags.includes("optimized-away") ? ["optimized away"] : [];

export function timeEntry(cell: Cell | undefined): Entry {
  return cell ? intervalEntry({ ...cell, value: cell.nsPerOp }, "", "time", ...vanished(cell)) : "";
}

/** A cell's time over the baseline's. That means nothing where the baseline's work was optimized away. */
export function ratioEntry(cell: Cell, record: ImplementationRecord): Entry | undefined {
  if (!cell.ratioToFloor || record.role === "floor") return undefined;
  return mainInterval(cell, record) === cell.ratioToFloor
    ? intervalEntry(cell.ratioToFloor, "×", "baseline", ...vanished(cell))
    : { text: "no ratio", note: "baseline optimized away", terms: ["baseline", "optimized away"] };
}

export function guaranteesOf({ guarantees, conforms }: ImplementationRecord): string {
  return guarantees.join(", ") || (conforms === undefined ? "" : "none");
}

export function knownFailuresOf({ scenarios }: ImplementationRecord): string[] {
  return scenarios.filter(({ status, known }) => known && status === "fail").map(({ id }) => id);
}

/** The name, as every table gives it. */
export function nameOf(record: ImplementationRecord): string {
  return knownFailuresOf(record).length > 0 ? `${record.name} (known failure)` : record.name;
}

/** The same in a table of times, where it matters who pays for atomic operations. */
export function rowNameOf(record: ImplementationRecord): string {
  return record.threadSafe ? `${nameOf(record)} (thread safe)` : nameOf(record);
}

/** `a, b and c` */
export function joined(items: readonly string[]): string {
  return items.length > 1 ? `${items.slice(0, -1).join(", ")} and ${items.at(-1)}` : items.join();
}

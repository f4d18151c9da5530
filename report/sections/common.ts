import { fromCell, intervalOf, total } from "../../analysis/estimate.ts";
import {
  type Cell,
  type Entrant,
  entrantOf,
  findCell,
  type Interval,
  type Result,
} from "../../analysis/result.ts";
import { HOT } from "../../bench/catalogue.ts";
import { type Entry, figure, range } from "../document.ts";

const RUNTIMES: Record<string, string> = { "v8": "V8", "c++": "C++", "go": "Go" };

export function runtimeName(runtime: string): string {
  return Object.hasOwn(RUNTIMES, runtime) ? RUNTIMES[runtime]! : runtime;
}

/** Those with a cell in one of `workloads`, in the run's order. */
export function entrantsOn(result: Result, workloads: readonly string[]): Entrant[] {
  const names = result.cells.filter((c) => workloads.includes(c.workload)).map((c) =>
    c.implementation
  );
  const order = result.implementations.map(({ name }) => name);
  return [...new Set(names)].sort((a, b) => order.indexOf(a) - order.indexOf(b))
    .map((name) => entrantOf(result, name));
}

export function workloadsOf(result: Result): string[] {
  return [...new Set(result.cells.map(({ workload }) => workload))];
}

/** The heading of the group within which `entrant` is ranked. */
export function groupOf({ runtime, role, semantics = "unknown" }: Entrant): string {
  const group = role === "floor" || role === "variant" ? "not ranked" : `${semantics} semantics`;
  return `${runtimeName(runtime)}, ${group}`;
}

export function rankOf({ rank, tiedWith }: Cell): string {
  return rank === undefined ? "" : `${rank}${tiedWith.length > 0 ? "=" : ""}`;
}

export function timeEntry(cell: Cell | undefined): Entry {
  if (cell === undefined) return "";
  return {
    text: figure(cell.nsPerOp),
    note: [range(cell), ...cell.flags].join(", "),
    sort: cell.nsPerOp,
  };
}

/** The sum of `name`'s times on `workloads`, if it has them all. */
export function sumOf(
  result: Result,
  name: string,
  workloads: readonly string[],
): Interval | undefined {
  const cells = workloads.map((workload) => findCell(result.cells, name, workload));
  return cells.every((cell) => cell !== undefined)
    ? intervalOf(total(cells.map(fromCell)))
    : undefined;
}

/** The hot paths of this run that apply to `entrant`: a unique pointer has no copy. */
export function hotPathsOf(result: Result, { semantics }: Entrant): string[] {
  return workloadsOf(result).filter((id) =>
    HOT.includes(id) && (id !== "copy" || semantics !== "unique")
  );
}

export function guaranteesOf({ guarantees, conforms }: Entrant): string {
  return guarantees.join(", ") || (conforms === undefined ? "" : "none");
}

import { isNoisy } from "../../bench/analysis/cells.ts";
import {
  type Cell,
  findCell,
  type ImplementationRecord,
  recordOf,
  type Result,
} from "../../bench/analysis/result.ts";
import { HOT_PATHS, LIFETIME } from "../../bench/workloads/ids.ts";
import {
  type Block,
  type Entry,
  fieldsOf,
  figure,
  intervalEntry,
  type Section,
  section,
  table,
} from "../document.ts";
import {
  cellsOn,
  groupOf,
  guaranteesOf,
  hasWorkload,
  ratioEntry,
  recordsOn,
  rowNameOf,
  timeEntry,
  workloadsOf,
} from "./common.ts";
import { ranksOf } from "../ranks.ts";
import { allLifetimeCosts, lifetimeParts, lifetimeRatio } from "./lifetime_cost.ts";

/** The bytes that one operation allocates, if they were counted. */
export function bytesOf(cell: Cell | undefined): number | undefined {
  const bytes = cell?.metrics?.bytesAllocated;
  return bytes && Math.round(bytes);
}

function timeAndBytes(cell: Cell | undefined): Entry {
  const [entry, bytes] = [fieldsOf(timeEntry(cell)), bytesOf(cell)];
  return bytes === undefined
    ? entry
    : { ...entry, note: `${entry.note}; allocates ${bytes}\u00a0B` };
}

export function hotPathTables(result: Result, charts: Block[]): Section[] {
  const paths = HOT_PATHS.filter((id) => hasWorkload(result, id));
  const lifetimeCosts = new Map(
    allLifetimeCosts(result).map(({ record, overBaseline }) => [record.name, overBaseline]),
  );
  const cost = ({ name }: ImplementationRecord): number => lifetimeCosts.get(name)?.value ?? 0;
  const tables = [...Map.groupBy(recordsOn(result, paths), (record) => groupOf(record, result))]
    .flatMap(([group, members]) => {
      const checked = members.some(({ conforms }) => conforms !== undefined);
      const rows = members.sort((a, b) => cost(a) - cost(b)).map((record): Entry[] => [
        rowNameOf(record),
        lifetimeCosts.has(record.name)
          ? intervalEntry(lifetimeCosts.get(record.name)!, "×", "baseline")
          : "",
        ...paths.map((id) => timeAndBytes(findCell(result.cells, record.name, id))),
        ...checked ? [guaranteesOf(record)] : [],
      ]);
      return table(
        [
          "design",
          "life ÷ baseline",
          ...paths.map((id) => `${id}, ns`),
          ...checked ? ["guarantees"] : [],
        ],
        rows,
        group,
      );
    });
  return section(
    "Hot paths",
    `Nanoseconds per operation. A life is ${
      lifetimeParts(result) || LIFETIME.join(" + ")
    }, and has no copy for a unique pointer. Each runtime and kind of disposal has a baseline of its own.`,
    tables.length > 0 ? [...charts, ...tables] : [],
  );
}

/** Whether the run has the workloads for {@linkcode ranking}, which then stands for their own tables. */
function isRanked(result: Result): boolean {
  return LIFETIME.every((id) => hasWorkload(result, id)) && allLifetimeCosts(result).length > 0;
}

/** A time in a terminal, which has no room for its range. */
function shortTime(cell: Cell | undefined): Entry {
  if (cell === undefined) return "";
  const [isMarked, bytes] = [isNoisy(cell) || cell.flags.includes("optimized-away"), bytesOf(cell)];
  const size = bytes === undefined ? "" : ` ${String(bytes).padStart(3)} B`;
  return { text: `${isMarked ? "*" : ""}${figure(cell.nsPerOp)}${size}`, sort: cell.nsPerOp };
}

/** The hot paths in one table that fits a terminal, the fastest first. */
export function ranking(result: Result): Section[] {
  if (!isRanked(result)) return [];
  const paths = HOT_PATHS.filter((id) => hasWorkload(result, id));
  const costs = new Map(allLifetimeCosts(result).map((cost) => [cost.record, cost.overBaseline]));
  const records = new Set([...costs.keys(), ...recordsOn(result, paths)]);
  const tables = [...Map.groupBy(records, (record) => groupOf(record, result))].flatMap(
    ([group, members]) => {
      const ranks = ranksOf(
        members.filter((record) => costs.has(record) && record.role !== "variant"),
        (record, other) => lifetimeRatio(result, record, other)!.low > 1,
      );
      const rows = members.map((record, index): Entry[] => [
        rowNameOf(record),
        ranks[index] ?? "",
        costs.has(record) ? intervalEntry(costs.get(record)!, "", "baseline") : "",
        ...paths.map((id) => shortTime(findCell(result.cells, record.name, id))),
      ]);
      return table(["design", "rank", "× baseline", ...paths], rows, group);
    },
  );
  const cells = cellsOn(result, paths);
  const introduction = [
    `× baseline is the time of ${lifetimeParts(result)} over the baseline's, and = marks a tie.`,
    cells.some((cell) => bytesOf(cell) !== undefined)
      ? "Each operation has its nanoseconds and the bytes that it allocates. Those of alloc include the resource."
      : "Each operation has its nanoseconds.",
    cells.some(isNoisy) && "* marks a time that is uncertain by over 10%.",
    cells.some(({ flags }) => flags.includes("optimized-away")) &&
    "* marks a time whose work was optimized away.",
  ];
  return section("Hot paths", introduction.filter(Boolean).join(" "), tables);
}

/** One narrow table for each workload that is not in the ranking, as a terminal needs. */
export function timings(result: Result): Section[] {
  const operations = new Map(result.workloads.map(({ id, operation }) => [id, operation]));
  const shown = isRanked(result) ? HOT_PATHS : [];
  const hasDesign = (id: string): boolean =>
    cellsOn(result, [id]).some((cell) => recordOf(result, cell.implementation).role !== "floor");
  const tables = workloadsOf(result).filter((id) => !shown.includes(id) && hasDesign(id)).flatMap(
    (id) => {
      const cells = cellsOn(result, [id]).sort((a, b) => a.nsPerOp - b.nsPerOp);
      const hasRatios = cells.some(({ ratioToFloor }) => ratioToFloor);
      const hasBytes = cells.some((cell) => bytesOf(cell) !== undefined);
      const groups = Map.groupBy(
        cells,
        (cell) => groupOf(recordOf(result, cell.implementation), result),
      );
      const inOrder = [...groups].sort(([, [a]], [, [b]]) => Number(!a!.rank) - Number(!b!.rank));
      const rows = inOrder.flatMap(([group, members]) => {
        const ranked = members.filter(({ rank }) => rank);
        const ranks = ranksOf(
          ranked,
          (cell, other) => !cell.tiedWith.includes(other.implementation),
        );
        return members.map((cell): Entry[] => {
          const record = recordOf(result, cell.implementation);
          return [
            rowNameOf(record),
            group,
            ranks[ranked.indexOf(cell)] ?? "",
            timeEntry(cell),
            ...hasRatios ? [ratioEntry(cell, record) ?? ""] : [],
            ...hasBytes ? [{ text: `${bytesOf(cell) ?? ""}`, sort: bytesOf(cell) }] : [],
          ];
        });
      });
      const columns = [
        "design",
        "ranked among",
        "rank",
        "ns",
        ...hasRatios ? ["over the baseline"] : [],
        ...hasBytes ? ["bytes"] : [],
      ];
      return table(columns, rows, operations.has(id) ? `${id}: ${operations.get(id)}` : id);
    },
  );
  return section("Timings", "", tables);
}

import {
  findCell,
  type ImplementationRecord,
  recordOf,
  type Result,
} from "../../bench/analysis/result.ts";
import { HOT_PATHS, LIFETIME } from "../../bench/workloads/ids.ts";
import {
  type Block,
  type Entry,
  figure,
  intervalEntry,
  numberEntry,
  range,
  type Section,
  section,
  table,
} from "../document.ts";
import {
  cellsOn,
  groupOf,
  guaranteesOf,
  hasWorkload,
  rankOf,
  recordsOn,
  rowNameOf,
  timeEntry,
  workloadsOf,
} from "./common.ts";
import { allLifetimeCosts, lifetimeParts, lifetimeRatio } from "./lifetime_cost.ts";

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
        lifetimeCosts.has(record.name) ? intervalEntry(lifetimeCosts.get(record.name)!, "×") : "",
        ...paths.map((id) => timeEntry(findCell(result.cells, record.name, id))),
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
    `Nanoseconds per operation, with 95% intervals. A lifetime is ${
      lifetimeParts(result) || LIFETIME.join(" + ")
    }, and has no copy for a unique pointer. The baseline is a plain reference with the same runtime and kind of disposal.`,
    tables.length > 0 ? [...charts, ...tables] : [],
  );
}

/** Whether the run has the workloads for {@linkcode ranking}, which then stands for their own tables. */
function isRanked(result: Result): boolean {
  return LIFETIME.every((id) => hasWorkload(result, id)) && allLifetimeCosts(result).length > 0;
}

/** The hot paths in one table that fits a terminal, the fastest first. */
export function ranking(result: Result): Section[] {
  if (!isRanked(result)) return [];
  const paths = HOT_PATHS.filter((id) => hasWorkload(result, id));
  const costs = allLifetimeCosts(result);
  const rowOf = (record: ImplementationRecord): Entry[] => {
    const [group, own] = [groupOf(record, result), costs.find((cost) => cost.record === record)];
    const rivals = costs.filter((cost) => cost !== own && groupOf(cost.record, result) === group)
      .flatMap((cost) => lifetimeRatio(result, record, cost.record) ?? []);
    const rank = 1 + rivals.filter(({ low }) => low > 1).length;
    const isTied = rivals.some(({ low, high }) => low <= 1 && high >= 1);
    return [
      rowNameOf(record),
      own && record.role !== "variant" ? `${rank}${isTied ? "=" : ""}` : "",
      own ? intervalEntry(own.overBaseline) : "",
      ...paths.map((id): Entry => {
        const cell = findCell(result.cells, record.name, id);
        return cell
          ? { text: (cell.flags.length > 0 ? "*" : "") + figure(cell.nsPerOp), sort: cell.nsPerOp }
          : "";
      }),
    ];
  };
  const records = new Set([...costs.map(({ record }) => record), ...recordsOn(result, paths)]);
  const groups = Map.groupBy(records, (record) => groupOf(record, result));
  const hasFlags = cellsOn(result, paths).some(({ flags }) => flags.length > 0);
  return section(
    "Hot paths",
    `× baseline is ${
      lifetimeParts(result)
    } over a plain reference's, with its 95% interval, and = marks a tie. The rest is ns/op.${
      hasFlags ? " * marks a flagged cell." : ""
    }`,
    [...groups].flatMap(([group, members]) =>
      table(["design", "rank", "× baseline", ...paths], members.map(rowOf), group)
    ),
  );
}

/** One narrow table for each workload that is not in the ranking, as a terminal needs. */
export function timings(result: Result): Section[] {
  const operations = new Map(result.workloads.map(({ id, operation }) => [id, operation]));
  const shown = isRanked(result) ? HOT_PATHS : [];
  const hasDesign = (id: string): boolean =>
    cellsOn(result, [id]).some((cell) => recordOf(result, cell.implementation).role !== "floor");
  const tables = workloadsOf(result).filter((id) => !shown.includes(id) && hasDesign(id)).flatMap(
    (id) => {
      const groups = Map.groupBy(
        cellsOn(result, [id]),
        (cell) => groupOf(recordOf(result, cell.implementation), result),
      );
      const rows = [...groups].flatMap(([group, cells]) =>
        cells.sort((a, b) => a.nsPerOp - b.nsPerOp).map((cell): Entry[] => {
          const record = recordOf(result, cell.implementation);
          const toBaseline = record.role === "floor" ? undefined : cell.ratioToFloor;
          return [
            rowNameOf(record),
            group,
            numberEntry(cell.nsPerOp),
            toBaseline ? { text: figure(toBaseline.value), sort: toBaseline.value } : "",
            { text: toBaseline ? range(toBaseline) : `${range(cell)} ns`, sort: cell.low },
            rankOf(cell),
            [
              ...cell.flags,
              ...cell.tiedWith.length > 0 ? [`tied with ${cell.tiedWith.join(", ")}`] : [],
            ].join("; "),
          ];
        })
      );
      const columns = [
        "design",
        "ranked among",
        "ns/op",
        "× baseline",
        "95% interval",
        "rank",
        "notes",
      ];
      return table(columns, rows, operations.has(id) ? `${id}: ${operations.get(id)}` : id);
    },
  );
  return section("Timings", "", tables);
}

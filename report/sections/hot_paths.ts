import { type Entrant, entrantOf, findCell, type Result } from "../../bench/analysis/result.ts";
import { HOT } from "../../bench/catalogue.ts";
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
  entrantsOn,
  groupOf,
  guaranteesOf,
  hasWorkload,
  nameOf,
  rankOf,
  timeEntry,
  workloadsOf,
} from "./common.ts";
import { allLives, lifeName } from "./lifetime_cost.ts";

export const HOT_PATHS: string[] = [...HOT, "release-shared"];

export function hotPathTables(result: Result, charts: Block[]): Section[] {
  const paths = HOT_PATHS.filter((id) => hasWorkload(result, id));
  const lives = new Map(
    allLives(result).map(({ entrant, overFloor }) => [entrant.name, overFloor]),
  );
  const cost = ({ name }: Entrant): number => lives.get(name)?.value ?? 0;
  const tables = [...Map.groupBy(entrantsOn(result, paths), (entrant) => groupOf(entrant, result))]
    .flatMap(([group, members]) => {
      const checked = members.some(({ conforms }) => conforms !== undefined);
      const rows = members.sort((a, b) => cost(a) - cost(b)).map((entrant): Entry[] => [
        nameOf(entrant),
        lives.has(entrant.name) ? intervalEntry(lives.get(entrant.name)!, "×") : "",
        ...paths.map((id) => timeEntry(findCell(result.cells, entrant.name, id))),
        ...checked ? [guaranteesOf(entrant)] : [],
      ]);
      return table(
        [
          "design",
          "life ÷ floor",
          ...paths.map((id) => `${id}, ns`),
          ...checked ? ["guarantees"] : [],
        ],
        rows,
        group,
      );
    });
  return section(
    "Hot paths",
    `Nanoseconds per operation, with 95% intervals. A life is ${
      lifeName(result) || HOT.join(" + ")
    }, and has no copy for a unique pointer. The floor is a plain reference with the same runtime and kind of disposal.`,
    tables.length > 0 ? [...charts, ...tables] : [],
  );
}

/** One narrow table for each workload, as a terminal needs. */
export function timings(result: Result): Section[] {
  const operations = new Map(result.workloads.map(({ id, operation }) => [id, operation]));
  const tables = workloadsOf(result).flatMap((id) => {
    const groups = Map.groupBy(
      cellsOn(result, [id]),
      (cell) => groupOf(entrantOf(result, cell.implementation), result),
    );
    const rows = [...groups].flatMap(([group, cells]) =>
      cells.sort((a, b) => a.nsPerOp - b.nsPerOp).map((cell): Entry[] => {
        const entrant = entrantOf(result, cell.implementation);
        const toFloor = entrant.role === "floor" ? undefined : cell.ratioToFloor;
        return [
          nameOf(entrant),
          group,
          numberEntry(cell.nsPerOp),
          toFloor ? { text: figure(toFloor.value), sort: toFloor.value } : "",
          { text: toFloor ? range(toFloor) : `${range(cell)} ns`, sort: cell.low },
          rankOf(cell),
          [
            ...cell.flags,
            ...cell.tiedWith.length > 0 ? [`tied with ${cell.tiedWith.join(", ")}`] : [],
          ].join("; "),
        ];
      })
    );
    const columns = ["design", "ranked among", "ns/op", "× floor", "95% interval", "rank", "notes"];
    return table(columns, rows, operations.has(id) ? `${id}: ${operations.get(id)}` : id);
  });
  return section("Timings", "", tables);
}

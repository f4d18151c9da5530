import { type Cell, findCell, type Result } from "../../analysis/result.ts";
import { HOT } from "../../bench/catalogue.ts";
import {
  type Block,
  type Entry,
  figure,
  intervalEntry,
  range,
  type Section,
  section,
} from "../document.ts";
import { type Table, table } from "../document.ts";
import {
  entrantsOn,
  groupOf,
  guaranteesOf,
  hotPathsOf,
  rankOf,
  sumOf,
  workloadsOf,
} from "./common.ts";

function hotEntry(cell: Cell | undefined): Entry {
  if (cell === undefined) return "";
  const toFloor = cell.ratioToFloor ? [`${figure(cell.ratioToFloor.value)}× floor`] : [];
  const rank = cell.rank === undefined ? [] : [`rank ${rankOf(cell)}`];
  const note = [range(cell), ...toFloor, ...rank, ...cell.flags].join(" · ");
  return { text: figure(cell.nsPerOp), note, sort: cell.nsPerOp };
}

/** Those with a hot path, by ranking group, the fastest first. */
export function hotGroups(result: Result): Map<string, Result["implementations"]> {
  const time = (entrant: Result["implementations"][number]): number =>
    sumOf(result, entrant.name, hotPathsOf(result, entrant))?.value ?? Infinity;
  const groups = [...Map.groupBy(entrantsOn(result, HOT), groupOf)];
  const place = (name: string): number =>
    (name.startsWith("V8") ? 0 : name.startsWith("C++") ? 2 : 4) +
    Number(name.endsWith("not ranked"));
  groups.sort(([a], [b]) => place(a) - place(b));
  return new Map(
    groups.map(([name, members]) => [name, members.sort((a, b) => time(a) - time(b))]),
  );
}

export function hotPathTables(result: Result, charts: Block[]): Section[] {
  const paths = HOT.filter((id) => workloadsOf(result).includes(id));
  const tables = [...hotGroups(result)].flatMap(([group, members]) => {
    const checked = members.some(({ conforms }) => conforms !== undefined);
    const rows = members.map((entrant): Entry[] => {
      const sum = sumOf(result, entrant.name, hotPathsOf(result, entrant));
      return [
        entrant.name,
        ...paths.length > 1 ? [sum ? intervalEntry(sum) : ""] : [],
        ...checked ? [guaranteesOf(entrant)] : [],
        ...paths.map((id) => hotEntry(findCell(result.cells, entrant.name, id))),
      ];
    });
    return table(
      ["design", ...paths.length > 1 ? ["sum"] : [], ...checked ? ["guarantees"] : [], ...paths],
      rows,
      group,
    );
  });
  return section(
    "Hot paths",
    "Nanoseconds per operation, with the 95% interval and the ratio to the floor, a plain reference. Ranks are among designs with the same semantics and runtime. A rank with = is a tie: the intervals overlap.",
    tables.length > 0 ? [...charts, ...tables] : [],
  );
}

/** The README's table: the hot paths on V8, without intervals. */
export function headline(result: Result): Table[] {
  const rows = [...hotGroups(result).values()].flat()
    .filter(({ runtime, role }) => runtime === "v8" && role !== "variant")
    .map((entrant): Entry[] => [
      entrant.name,
      entrant.role === "floor" ? "the floor" : entrant.semantics ?? "",
      ...HOT.map((id): Entry => {
        const cell = findCell(result.cells, entrant.name, id);
        return cell ? { text: figure(cell.nsPerOp), sort: cell.nsPerOp } : "";
      }),
      guaranteesOf(entrant),
    ]);
  return table(["design", "semantics", ...HOT.map((id) => `${id}, ns`), "guarantees"], rows);
}

/** One narrow table for each workload, as a terminal needs. */
export function timings(result: Result): Section[] {
  const tables = workloadsOf(result).flatMap((id) => {
    const rows = [...Map.groupBy(entrantsOn(result, [id]), groupOf)].flatMap(([group, members]) =>
      members.map(({ name }) => findCell(result.cells, name, id)!).sort((a, b) =>
        a.nsPerOp - b.nsPerOp
      )
        .map((cell): Entry[] => [
          cell.implementation,
          group.replace(" semantics", ""),
          { text: figure(cell.nsPerOp), sort: cell.nsPerOp },
          { text: range(cell), sort: cell.low },
          cell.ratioToFloor
            ? { text: figure(cell.ratioToFloor.value), sort: cell.ratioToFloor.value }
            : "",
          rankOf(cell),
          [
            ...cell.flags,
            ...cell.tiedWith.length > 0 ? [`tied with ${cell.tiedWith.join(", ")}`] : [],
          ].join("; "),
        ])
    );
    const operation = result.workloads.find((workload) => workload.id === id)?.operation;
    const columns = ["design", "ranked among", "ns/op", "95% interval", "× floor", "rank", "notes"];
    return table(columns, rows, operation ? `${id}: ${operation}` : id);
  });
  return section("Timings", "", tables);
}

import { findCell, recordOf, type Result } from "../../bench/analysis/result.ts";
import { type Block, list, type Section, section, type Table, table } from "../document.ts";
import { cellsOn, nameOf, recordsOn, timeEntry, workloadsOf } from "./common.ts";
import { familyOf, HOT_PATHS } from "../../bench/workloads/ids.ts";

export function familiesOf(result: Result): Map<string, string[]> {
  return Map.groupBy(workloadsOf(result), familyOf);
}

/** The times of one family of workloads: a column each, or a row each if they are many. */
export function familyTable(
  result: Result,
  family: string,
  ids: string[] = familiesOf(result).get(family) ?? [],
): Table[] {
  const caption = `${family}, ns per operation`;
  if (ids.length > 12) {
    const rows = cellsOn(result, ids).map((
      cell,
    ) => [nameOf(recordOf(result, cell.implementation)), cell.workload, timeEntry(cell)]);
    return table(["design", "workload", "ns"], rows, caption);
  }
  const rows = recordsOn(result, ids).map((
    record,
  ) => [nameOf(record), ...ids.map((id) => timeEntry(findCell(result.cells, record.name, id)))]);
  return table(["design", ...ids], rows, caption);
}

/** Every workload that has no section of its own. */
export function otherWorkloads(result: Result): Section[] {
  const families = familiesOf(result);
  for (const family of [...HOT_PATHS, "pass", "struct", "live", "collector"]) {
    families.delete(family);
  }
  const operations = new Map(result.workloads.map(({ id, operation }) => [id, operation]));
  const blocks = [...families].flatMap(([family, ids]): Block[] => [
    ...familyTable(result, family, ids),
    ...list(
      ids.filter((id) => family !== "boost" && operations.has(id)).map((id) =>
        `${id}: ${operations.get(id)}`
      ),
    ),
  ]);
  return section("Other workloads", "", blocks);
}

import { findCell, type Result } from "../../analysis/result.ts";
import { HOT } from "../../bench/catalogue.ts";
import { type Block, list, type Section, section, type Table, table } from "../document.ts";
import { entrantsOn, timeEntry, workloadsOf } from "./common.ts";

const familyOf = (id: string): string => id.split("/")[0]!;

function membersOf(result: Result, family: string): string[] {
  return workloadsOf(result).filter((id) => familyOf(id) === family);
}

/** The times of one family of workloads, a column each. */
export function familyTable(result: Result, family: string): Table[] {
  const ids = membersOf(result, family);
  const rows = entrantsOn(result, ids).map(({ name }) => [
    name,
    ...ids.map((id) => timeEntry(findCell(result.cells, name, id))),
  ]);
  return table(["design", ...ids], rows, `${family}, ns per operation`);
}

/** Every workload that has no section of its own. */
export function otherWorkloads(result: Result): Section[] {
  const families = new Set(workloadsOf(result).map(familyOf));
  for (const family of [...HOT, "struct", "live", "collector"]) families.delete(family);
  const blocks = [...families].flatMap((family): Block[] => [
    ...familyTable(result, family),
    ...family === "boost" ? [] : list(
      result.workloads.filter(({ id }) => membersOf(result, family).includes(id))
        .map(({ id, operation }) => `${id}: ${operation}`),
    ),
  ]);
  return section("Other workloads", "", blocks);
}

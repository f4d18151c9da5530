import { series } from "../../analysis/fit.ts";
import { findCell, type Result } from "../../analysis/result.ts";
import { type Block, list, type Section, section } from "../document.ts";
import { familyTable } from "./families.ts";

const PAIRS = [
  ["value", "raw"],
  ["value", "intrusive"],
  ["value", "naive-refcount"],
  ["value", "control-block"],
  ["go-value", "go-pointer"],
] as const;

function crossing(result: Result, byValue: string, byPointer: string): string[] {
  const sizes = series(result.cells, byValue, "struct").flatMap(([fields, own]) => {
    const other = findCell(result.cells, byPointer, own.workload);
    if (other === undefined) return [];
    return [{
      fields,
      finding: own.high < other.low ? "cheaper" : own.low > other.high ? "dearer" : "tied",
    }];
  });
  const findings = [...Map.groupBy(sizes, ({ finding }) => finding)]
    .map(([finding, found]) => `${finding} at ${found.map(({ fields }) => fields).join(", ")}`);
  return sizes.length > 0
    ? [`Against ${byPointer}, ${byValue} is ${findings.join("; ")} fields.`]
    : [];
}

export function valueSize(result: Result, charts: Block[]): Section[] {
  const tables = familyTable(result, "struct");
  return section(
    "By value or by pointer",
    "Nanoseconds to make a struct and hand it to four holders, as the number of its fields grows.",
    tables.length === 0
      ? []
      : [...charts, ...list(PAIRS.flatMap(([a, b]) => crossing(result, a, b))), ...tables],
  );
}

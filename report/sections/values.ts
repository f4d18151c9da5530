import { series } from "../../bench/analysis/fit.ts";
import { findCell, type Result } from "../../bench/analysis/result.ts";
import { type Block, list, type Section, section } from "../document.ts";
import { familyTable } from "./families.ts";
import { ratioOf } from "./lifetime_cost.ts";

const PAIRS = [["value", "raw"], ["value", "intrusive"], ["value", "control-block"], [
  "go-value",
  "go-pointer",
]] as const;

/** Where the two lines cross. A difference counts from 5%. */
function crossing(result: Result, family: string, byValue: string, byPointer: string): string[] {
  const sizes = series(result.cells, byValue, family).flatMap(([fields, own]) => {
    const other = findCell(result.cells, byPointer, own.workload);
    if (other === undefined) return [];
    const { low, high } = ratioOf(result, [own], [other]);
    return [{
      fields,
      finding: high < 1 / 1.05 ? "cheaper" : low > 1.05 ? "more expensive" : "about level",
    }];
  });
  const findings = [...Map.groupBy(sizes, ({ finding }) => finding)].map(([finding, found]) =>
    `${finding} at ${found.map(({ fields }) => fields).join(", ")}`
  );
  return sizes.length > 0
    ? [`Against ${byPointer}, ${byValue} is ${findings.join("; ")} fields.`]
    : [];
}

const FAMILIES = {
  pass: [
    "Passing a struct",
    "Nanoseconds to pass a struct that exists already to a function, as the number of its fields grows.",
  ],
  struct: [
    "Making a struct",
    "Nanoseconds to make a struct and hand it to four holders. Here a pointer pays for an allocation too.",
  ],
} as const;

export function valueSize(
  result: Result,
  family: keyof typeof FAMILIES,
  charts: Block[],
): Section[] {
  const [tables, [title, introduction]] = [familyTable(result, family), FAMILIES[family]];
  const crossings = PAIRS.flatMap(([a, b]) => crossing(result, family, a, b));
  return section(
    title,
    introduction,
    tables.length === 0 ? [] : [...charts, ...list(crossings), ...tables],
  );
}

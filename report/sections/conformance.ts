import type { Result } from "../../analysis/result.ts";
import { list, type Section, section } from "../document.ts";
import { matrix } from "../matrix.ts";

/** Who was not timed, and why. */
export function notRanked({ implementations }: Result): Section[] {
  const items = implementations.filter(({ conforms }) => conforms === false).flatMap(
    ({ name, error, scenarios }) => {
      if (error !== undefined) return [`${name} could not be loaded: ${error}`];
      const failed = scenarios.filter(({ status }) => status === "fail");
      return [
        ...failed.slice(0, 3).map(({ id, expected, happened, source }) =>
          `${name} does not conform. In ${id}: expected ${expected}, but ${happened} (rule from: ${source}).`
        ),
        ...failed.length > 3
          ? [`${name} also fails ${failed.slice(3).map(({ id }) => id).join(", ")}.`]
          : [],
      ];
    },
  );
  return section("Not ranked", "", list(items));
}

export function conformance({ implementations }: Result): Section[] {
  const checked = implementations.filter(({ scenarios, role }) =>
    scenarios.length > 0 && role !== "variant"
  );
  const hazards = new Set(
    checked.flatMap(({ scenarios }) =>
      scenarios.filter((o) => o.status.endsWith("guarded")).map((o) => o.id)
    ),
  );
  const part = (caption: string, wanted: (id: string) => boolean): Section["blocks"] => {
    const { tables, reasons } = matrix(checked, wanted);
    return [...tables.map((table) => ({ ...table, caption })), ...list(reasons)];
  };
  return section(
    "Conformance and hazards",
    "A hazard is a misuse. Being unguarded against one is a failure only for an implementation that promises otherwise.",
    [...part("Hazards", (id) => hazards.has(id)), ...part("Scenarios", (id) => !hazards.has(id))],
  );
}

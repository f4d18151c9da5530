import type { Result } from "../../bench/analysis/result.ts";
import { list, type Section, section } from "../document.ts";
import { matrix } from "../matrix.ts";
import { isSound, unexpectedPasses } from "../../conformance/verdict/known_failures.ts";
import { knownFailuresOf } from "./common.ts";

/** Who was not timed, and why. */
export function reasonsNotTimed({ implementations }: Result): string[] {
  return implementations.filter((record) => !isSound(record)).flatMap(
    ({ name, error, undecided, scenarios }) => {
      if (error !== undefined) {
        return [`${name} could not be loaded: ${error.replace(/\s*\n\s*/g, " ")}`];
      }
      const failed = scenarios.filter(({ status, known }) => status === "fail" && !known);
      if (failed.length === 0) {
        if (undecided?.length) return [`${name} is undecided: ${undecided[0]}.`];
        const { id, reason = "no reason was recorded" } = scenarios.find(({ status }) =>
          status === "undecided"
        )!;
        return [
          `${name} is undecided in ${id}: ${reason}.${
            /--[a-z]/.test(reason) ? "" : " Give it longer with --time-scale."
          }`,
        ];
      }
      const [{ id, expected = "a pass", happened = "it failed", source }, ...others] = failed as [
        typeof failed[0],
      ];
      const more = others.length > 0
        ? ` It also fails ${(others as typeof failed).slice(0, 5).map(({ id }) => id).join(", ")}${
          others.length > 5 ? ` and ${others.length - 5} more` : ""
        }.`
        : "";
      return [
        `${name} does not conform. In ${id}: expected ${expected}, but ${happened}${
          source ? ` (rule from: ${source})` : ""
        }.${more}`,
      ];
    },
  );
}

/** What the mark beside a name means, and what is listed as a known failure in vain. */
export function knownFailureNotes({ implementations }: Result): string[] {
  return implementations.flatMap((record) => {
    const [failures, passes] = [knownFailuresOf(record), unexpectedPasses(record)];
    return [
      ...failures.length > 0 && isSound(record)
        ? [`${record.name} is timed despite a known failure: ${failures.join(", ")}.`]
        : [],
      ...passes.length > 0
        ? [`${record.name} passes what is listed as a known failure: ${passes.join(", ")}.`]
        : [],
    ];
  });
}

export function notRanked(result: Result): Section[] {
  return [
    ...section("Not ranked", "", list(reasonsNotTimed(result))),
    ...section("Known failures", "", list(knownFailureNotes(result))),
  ];
}

const MOST_COLUMNS = 40;

export function conformance({ implementations }: Result): Section[] {
  const checked = implementations.filter(({ scenarios, role }) =>
    scenarios.length > 0 && role !== "variant"
  ).slice(0, MOST_COLUMNS);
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
    "A hazard is a misuse. Being unguarded against one is a failure only for an implementation that promises otherwise. Before a timed run, the large scenarios stop at smaller sizes than in a full check.",
    [...part("Hazards", (id) => hazards.has(id)), ...part("Scenarios", (id) => !hazards.has(id))],
  );
}

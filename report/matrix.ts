import type { Outcome, Verdict } from "../conformance/verdict/outcome.ts";
import { type Entry, type Table, table } from "./document.ts";

const TONES = {
  pass: "good",
  guarded: "good",
  fail: "bad",
  unguarded: "unsure",
  undecided: "unsure",
} as const;

/** The scenario-by-design matrix, and the reasons that its skips refer to by number. */
export function matrix(
  checked: readonly Pick<Verdict, "name" | "scenarios">[],
  wanted: (id: string) => boolean = () => true,
): { tables: Table[]; reasons: string[] } {
  const ids = [...new Set(checked.flatMap(({ scenarios }) => scenarios.map(({ id }) => id)))];
  const reasons = new Map<string, number>();
  const columns = checked.map(({ scenarios }) =>
    new Map(scenarios.map((outcome) => [outcome.id, outcome]))
  );
  const entry = (outcome: Outcome | undefined): Entry => {
    if (outcome === undefined) return "";
    const { status, reason = "no reason was recorded", known } = outcome;
    if (status === "skipped") {
      if (!reasons.has(reason)) reasons.set(reason, reasons.size + 1);
      return `skip ${reasons.get(reason)}`;
    }
    const text = status === "fail" ? known ? "known fail" : "FAIL" : status;
    return { text, tone: TONES[status as keyof typeof TONES] };
  };
  const rows = ids.filter(wanted).map((
    id,
  ) => [id, ...columns.map((column) => entry(column.get(id)))]);
  return {
    tables: table(["scenario", ...checked.map(({ name }) => name)], rows),
    reasons: [...reasons].map(([reason, number]) => `skip ${number}: ${reason}`),
  };
}

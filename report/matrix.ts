import { type Entry, type Table, table } from "./document.ts";

/** What a matrix needs of a verdict, fresh or saved. */
export interface Checked {
  name: string;
  scenarios: readonly { id: string; status: string; reason?: string; known?: boolean }[];
}

const TONES = { pass: "good", guarded: "good", fail: "bad", unguarded: "unsure" } as const;

/** The scenario-by-design matrix, and the reasons that its skips refer to by number. */
export function matrix(
  checked: readonly Checked[],
  wanted: (id: string) => boolean = () => true,
): { tables: Table[]; reasons: string[] } {
  const ids = [...new Set(checked.flatMap(({ scenarios }) => scenarios.map(({ id }) => id)))];
  const reasons: string[] = [];
  const entry = ({ scenarios }: Checked, id: string): Entry => {
    const outcome = scenarios.find((candidate) => candidate.id === id);
    if (outcome === undefined) return "";
    const { status, reason = "no reason was recorded", known } = outcome;
    if (status === "skipped") return `skip ${reasons.indexOf(reason) + 1 || reasons.push(reason)}`;
    const text = status === "fail" ? known ? "known fail" : "FAIL" : status;
    return { text, tone: TONES[status as keyof typeof TONES] };
  };
  const rows = ids.filter(wanted).map((id) => [id, ...checked.map((column) => entry(column, id))]);
  return {
    tables: table(["scenario", ...checked.map(({ name }) => name)], rows),
    reasons: reasons.map((reason, index) => `skip ${index + 1}: ${reason}`),
  };
}

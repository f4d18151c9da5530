import { unexpectedPasses } from "../conformance/known_failures.ts";
import { explain, type Verdict } from "../conformance/outcome.ts";
import { plain } from "./escape.ts";
import { matrix } from "./matrix.ts";
import { terminalTable } from "./terminal.ts";

/** One fault tends to break many scenarios. The first few say the most. */
const EXPLAINED = 5;

function summary(verdict: Verdict, selected: boolean): string {
  const { name, error, conforms, scenarios, printed } = verdict;
  if (error !== undefined) return `${name}: not checked: ${error}`;
  const counts = [
    ...Map.groupBy(scenarios, (o) => o.known && o.status === "fail" ? "known to fail" : o.status),
  ]
    .map(([status, outcomes]) => `${outcomes.length} ${status}`).join(", ");
  const finding = !conforms
    ? "DOES NOT CONFORM"
    : selected
    ? "no failure in the selected scenarios"
    : "conforms";
  const passes = unexpectedPasses(verdict);
  return `${name}: ${finding} (${counts})` +
    (passes.length > 0
      ? `; UNEXPECTED PASS, to take off the known failures: ${passes.join(", ")}`
      : "") +
    (printed ? `; it prints, which is hidden here: "${printed}"` : "");
}

function failures({ name, scenarios }: Verdict): string[][] {
  const failed = scenarios.filter(({ status, known }) => status === "fail" && !known);
  const shown = failed.filter(({ program }, index) => index < EXPLAINED || program);
  const paragraphs = shown.map((outcome) => {
    const [first, ...rest] = explain(outcome);
    return [`${name} fails ${first}`, ...rest];
  });
  const others = failed.filter((outcome) => !shown.includes(outcome))
    .map((o) => `${name} fails ${o.id}: expected ${o.expected}, but ${o.happened} (${o.source})`);
  return others.length > 0 ? [...paragraphs, others] : paragraphs;
}

/** The matrix, each failure, and one line for each implementation. */
export function conformanceText(verdicts: readonly Verdict[], selected: boolean): string {
  const { tables, reasons } = matrix(verdicts.filter(({ error }) => error === undefined));
  const paragraphs = [
    reasons,
    ...verdicts.flatMap(failures),
    verdicts.map((v) => summary(v, selected)),
  ];
  return [...tables.map(terminalTable), ...paragraphs.map((lines) => lines.map(plain).join("\n"))]
    .filter(Boolean).join("\n\n");
}

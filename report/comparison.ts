import type { Change, Comparison } from "../analysis/compare.ts";
import { type Entry, list, numberEntry, type Section, section, table } from "./document.ts";

function percent(ratio: number): string {
  return ratio > 1000
    ? "unbounded"
    : `${ratio < 1 ? "−" : "+"}${Math.abs(100 * (ratio - 1)).toFixed(1)}%`;
}

function row(
  { implementation, workload, oldNs, newNs, ratio, verdict, regression }: Change,
): Entry[] {
  return [
    implementation,
    workload,
    numberEntry(oldNs),
    numberEntry(newNs),
    { text: percent(ratio.value), sort: ratio.value },
    `${percent(ratio.low)} to ${percent(ratio.high)}`,
    regression ? "SLOWER, beyond the threshold" : verdict,
  ];
}

export function comparisonSections(comparison: Comparison): Section[] {
  const { changes, drift, onlyOld, onlyNew, broken, warnings, thresholdPercent } = comparison;
  const count = (verdict: Change["verdict"]): number =>
    changes.filter((c) => c.verdict === verdict).length;
  const regressions = changes.filter(({ regression }) => regression).length;
  const drifts = Object.entries(drift).map(([runtime, ratio]) => `${percent(ratio)} on ${runtime}`);
  const lone = (side: string, cells: typeof onlyOld): string[] =>
    [...Map.groupBy(cells, ({ implementation }) => implementation)].map(([name, own]) =>
      `Only in the ${side} run: ${name}, on ${own.map(({ workload }) => workload).join(", ")}`
    );
  return [
    ...section("Warnings", "", list(warnings)),
    ...section(
      "Changes",
      `Each change leaves out the machine's drift (${
        drifts.join(", ")
      }). The intervals hold together with 95% confidence.`,
      table(
        ["implementation", "workload", "old ns", "new ns", "change", "interval", "verdict"],
        changes.map(row),
      ),
    ),
    ...section("Not compared", "", list([...lone("old", onlyOld), ...lone("new", onlyNew)])),
    ...section("Summary", "", [
      `${count("slower")} slower, ${count("faster")} faster, ${
        count("within noise")
      } within noise. ` +
      `${regressions} beyond the threshold of ${thresholdPercent}%.`,
      ...list(broken.map((name) => `No longer conforms: ${name}`)),
    ]),
  ];
}

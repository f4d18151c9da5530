import type { Change, Comparison } from "../bench/analysis/compare.ts";
import { type Entry, list, numberEntry, type Section, section, table } from "./document.ts";

export function percent(ratio: number): string {
  return ratio > 1000
    ? "unbounded"
    : `${ratio < 1 ? "−" : "+"}${Math.abs(100 * (ratio - 1)).toFixed(1)}%`;
}

export function changeEntries(
  { oldNs, newNs, ratio, verdict, regression }: Omit<Change, "implementation">,
): Entry[] {
  return [
    numberEntry(oldNs),
    numberEntry(newNs),
    { text: percent(ratio.value), sort: ratio.value },
    `${percent(ratio.low)} to ${percent(ratio.high)}`,
    regression ? "SLOWER, beyond the threshold" : verdict,
  ];
}

export function comparisonSections(comparison: Comparison): Section[] {
  const { changes, drift, onlyOld, onlyNew, broken, missing, warnings, thresholdPercent } =
    comparison;
  const count = (verdict: Change["verdict"]): number =>
    changes.filter((c) => c.verdict === verdict).length;
  const regressions = changes.filter(({ regression }) => regression).length;
  const drifts = Object.entries(drift).map(([runtime, ratio]) => `${percent(ratio)} on ${runtime}`);
  const lone = (heading: string, cells: typeof onlyOld): string[] =>
    [...Map.groupBy(cells, ({ implementation }) => implementation)].map(([name, own]) =>
      `${heading}: ${name}, on ${own.map(({ workload }) => workload).join(", ")}`
    );
  return [
    ...section("Warnings", "", list(warnings)),
    ...section(
      "Changes",
      `Each change leaves out the machine's drift (${
        drifts.join(", ")
      }), by way of the baseline in the same rounds where there is one. Each interval allows for the number of cells, and for what differs between runs.`,
      table(
        ["implementation", "workload", "old ns", "new ns", "change", "interval", "verdict"],
        changes.map((
          change,
        ) => [
          change.implementation + (change.knownFailure ? " (known failure)" : ""),
          change.workload,
          ...changeEntries(change),
        ]),
      ),
    ),
    ...section(
      "Not compared",
      "",
      list([...lone("Only in the old run", onlyOld), ...lone("Only in the new run", onlyNew)]),
    ),
    ...section("Summary", "", [
      `${count("slower")} slower, ${count("faster")} faster, ${
        count("within noise")
      } within noise. ` +
      `${regressions} beyond the threshold of ${thresholdPercent}%.`,
      ...count("doubtful") > 0
        ? [
          `${
            count("doubtful")
          } doubtful: slower by more than the threshold, but two separate runs cannot tell that from noise. bench MODULE --against OLD times both versions in one run, and can.`,
        ]
        : [],
      ...list([
        ...broken.map((name) => `No longer conforms: ${name}`),
        ...lone("Asked for again, and has no figure now", missing),
      ]),
    ]),
  ];
}

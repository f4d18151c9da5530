import { findCell, type Result } from "../../bench/analysis/result.ts";
import { intervalEntry, type Section, section, table } from "../document.ts";
import { isImmediate, nameOf, recordsOn, runNames, workloadsOf } from "./common.ts";
import { allLifetimeCosts, lifetimeParts } from "./lifetime_cost.ts";
import { JAVASCRIPT } from "../../sandbox/runtimes.ts";

/** Several runs, by their ratios to the baseline. Nanoseconds would compare their machines. */
export function sideBySide(
  runs: readonly Result[],
): { lifetimeCosts: Section[]; workloads: Section[] } {
  if (runs.length < 2) return { lifetimeCosts: [], workloads: [] };
  const columns = ["design", ...runNames(runs)];
  const inRuns = <T>(items: (run: Result) => [string, T][]): [string, (T | undefined)[]][] => {
    const maps = runs.map((run) => new Map(items(run)));
    return [...new Set(maps.flatMap((map) => [...map.keys()]))].map((
      key,
    ) => [key, maps.map((map) => map.get(key))]);
  };
  type Ratios = [string, Parameters<typeof intervalEntry>[0]][];
  const ratios = (items: (run: Result) => Ratios, caption?: string): Section["blocks"] =>
    table(
      columns,
      inRuns(items).map(([name, found]) => [
        name,
        ...found.map((ratio) => ratio ? intervalEntry(ratio, "×") : ""),
      ]),
      caption,
    );

  const sameParts = runs.every((run) => lifetimeParts(run) === lifetimeParts(runs[0]!));
  const lifetimeCosts = !sameParts
    ? []
    : ratios((run) =>
      allLifetimeCosts(run).filter(({ record }) =>
        record.runtime === JAVASCRIPT && record.role !== "variant"
      )
        .map(({ record, overBaseline }) => [
          nameOf(record) + (isImmediate(record) ? "" : `, over the ${record.disposal} baseline`),
          overBaseline,
        ])
    );
  const common = inRuns((run) => workloadsOf(run).map((id) => [id, true])).filter(([, found]) =>
    found.filter(Boolean).length > 1
  );
  const workloads = common.flatMap(([id]) =>
    ratios((run) =>
      recordsOn(run, [id]).flatMap((record): Ratios => {
        const ratio = findCell(run.cells, record.name, id)!.ratioToFloor;
        return ratio && record.role !== "floor" ? [[nameOf(record), ratio]] : [];
      }), id)
  );
  return {
    lifetimeCosts: section(
      "The runs side by side",
      `Each design's time on ${
        lifetimeParts(runs[0]!)
      }, over that of a plain reference in the same run.`,
      lifetimeCosts,
    ),
    workloads: section(
      "Each workload side by side",
      "Each time is over that of a plain reference in the same run.",
      workloads,
    ),
  };
}

import { findCell, type Result } from "../../bench/analysis/result.ts";
import { JAVASCRIPT } from "../../sandbox/runtimes.ts";
import { type Entry, intervalEntry, type Section, section, table } from "../document.ts";
import {
  isImmediate,
  nameOf,
  ratioEntry,
  recordsOn,
  runNames,
  runtimeName,
  workloadsOf,
} from "./common.ts";
import { allLifetimeCosts, lifetimeParts } from "./lifetime_cost.ts";

/** A table with a column for each run that has entries, if at least two do. */
function across(
  runs: readonly Result[],
  runtime: string,
  entriesOf: (run: Result) => [design: string, Entry][],
  caption?: string,
): Section["blocks"] {
  const names = runtime === JAVASCRIPT
    ? runNames(runs)
    : runs.map((run, index) => `${runtimeName(runtime, run)}, run ${index + 1}`);
  const columns = runs.map((run, index) => ({ name: names[index]!, own: new Map(entriesOf(run)) }))
    .filter(({ own }) => own.size > 0);
  const designs = new Set(columns.flatMap(({ own }) => [...own.keys()]));
  return columns.length < 2 ? [] : table(
    ["design", ...columns.map(({ name }) => name)],
    [...designs].map((design) => [design, ...columns.map(({ own }) => own.get(design) ?? "")]),
    caption,
  );
}

/** Several runs, by their ratios to the baseline. Nanoseconds would compare their machines. */
export function sideBySide(
  runs: readonly Result[],
): { lifetimeCosts: Section[]; workloads: Section[] } {
  const sameParts = runs.every((run) => lifetimeParts(run) === lifetimeParts(runs[0]!));
  const lifetimeCosts = across(
    runs,
    JAVASCRIPT,
    (run) =>
      allLifetimeCosts(run).filter(({ record }) =>
        sameParts && record.runtime === JAVASCRIPT && record.role !== "variant"
      ).map(({ record, overBaseline }) => [
        nameOf(record) + (isImmediate(record) ? "" : `, over the ${record.disposal} baseline`),
        intervalEntry(overBaseline, "×", "baseline"),
      ]),
  );
  const runtimes = new Set([
    JAVASCRIPT,
    ...runs.flatMap(({ implementations }) => implementations.map(({ runtime }) => runtime)),
  ]);
  const workloads = [...new Set(runs.flatMap(workloadsOf))].flatMap((id) =>
    [...runtimes].flatMap((runtime) =>
      across(runs, runtime, (run) =>
        recordsOn(run, [id]).flatMap((record): [string, Entry][] => {
          const entry = ratioEntry(findCell(run.cells, record.name, id)!, record);
          return entry && record.runtime === runtime ? [[nameOf(record), entry]] : [];
        }), id)
    )
  );
  return {
    lifetimeCosts: section(
      "The runs side by side",
      `Each design's time on ${lifetimeParts(runs[0]!)}, over the baseline's in the same run.`,
      lifetimeCosts,
    ),
    workloads: section(
      "Each workload side by side",
      "Each time is over the baseline's in the same run.",
      workloads,
    ),
  };
}

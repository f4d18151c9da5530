import { fromCell, intervalOf, ratio } from "../../analysis/estimate.ts";
import { findCell, type Result } from "../../analysis/result.ts";
import {
  type Entry,
  intervalEntry,
  numberEntry,
  type Section,
  section,
  table,
} from "../document.ts";
import { entrantsOn, timeEntry } from "./common.ts";

const SIZES = ["live/100000", "live/1000000"];

export function memory(result: Result): Section[] {
  const live = entrantsOn(result, SIZES).map(({ name }): Entry[] => {
    const cells = SIZES.map((id) => findCell(result.cells, name, id));
    const bytes = (metric: string): Entry => {
      const values = cells.map((cell) => cell?.metrics?.[metric]);
      if (values.every((value) => value === undefined)) return "";
      return {
        text: values.map((value) => value?.toFixed(1) ?? "–").join(" / "),
        sort: values[1] ?? values[0],
      };
    };
    const [small, large] = cells;
    const growth = small && large
      ? intervalEntry(intervalOf(ratio(fromCell(large), fromCell(small))), "×")
      : "";
    return [
      name,
      bytes("bytesPerResource"),
      bytes("bytesPerHandle"),
      ...cells.map(timeEntry),
      growth,
    ];
  });
  const collector = entrantsOn(result, ["collector"]).map(({ name }): Entry[] => {
    const cell = findCell(result.cells, name, "collector")!;
    const { collectorPercent, medianBatchUs, p99BatchUs, slowestBatchUs } = cell.metrics ?? {};
    const batches = [medianBatchUs, p99BatchUs, slowestBatchUs].map((us) => numberEntry(us));
    return [name, timeEntry(cell), numberEntry(collectorPercent, "%"), ...batches];
  });
  return section("Memory", "", [
    ...live.length === 0 ? [] : [
      "Retained bytes with 100,000 / 1,000,000 live resources. They leave out the resource and include the 8-byte slot that holds the handle. The times are to replace one resource and its owners.",
    ],
    ...table([
      "design",
      "bytes per resource",
      "bytes per extra handle",
      "ns at 100,000",
      "ns at 1,000,000",
      "growth",
    ], live),
    ...table(
      [
        "design",
        "ns per replacement",
        "in collector pauses",
        "median batch, µs",
        "99th percentile, µs",
        "slowest, µs",
      ],
      collector,
      "The collector, while 65,536 resources are replaced in batches of 1,024",
    ),
    ...collector.length === 0 ? [] : [
      "The pauses leave out V8's incremental marking, which the other columns include.",
    ],
  ]);
}

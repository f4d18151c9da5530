import { findCell, recordOf, type Result } from "../../bench/analysis/result.ts";
import { type Entry, numberEntry, type Section, section, table } from "../document.ts";
import { cellsOn, nameOf, recordsOn, timeEntry } from "./common.ts";

const SIZES = ["live/100000", "live/1000000"];

export function memory(result: Result): Section[] {
  const live = recordsOn(result, SIZES).map((record): Entry[] => {
    const cells = SIZES.map((id) => findCell(result.cells, record.name, id));
    const bytes = ["bytesPerResource", "bytesPerHandle"].flatMap((metric) =>
      cells.map((cell) => numberEntry(cell?.metrics?.[metric]))
    );
    return [nameOf(record), ...bytes, ...cells.map(timeEntry)];
  });
  const collector = recordsOn(result, ["collector"]).map((record): Entry[] => {
    const cell = findCell(result.cells, record.name, "collector")!;
    const { collectorPercent, medianBatchUs, p99BatchUs, slowestBatchUs } = cell.metrics ?? {};
    const batches = [medianBatchUs, p99BatchUs, slowestBatchUs].map((us) => numberEntry(us));
    return [nameOf(record), timeEntry(cell), numberEntry(collectorPercent, "%"), ...batches];
  });
  const sizes = cellsOn(result, ["alloc"]).filter(({ metrics }) =>
    metrics?.sizeofBytes !== undefined
  ).map(({ implementation, metrics }): Entry[] => [
    nameOf(recordOf(result, implementation)),
    ...["sizeofBytes", "heapBytesFirstOwner", "heapBytesFurtherOwner"].map((metric) => {
      const bytes = metrics![metric];
      return bytes === undefined ? "" : { text: String(bytes), sort: bytes };
    }),
  ]);
  return section("Memory", "", [
    ...table(
      ["design", "sizeof", "heap for the first owner", "heap for each further owner"],
      sizes,
      "Bytes in C++. The heap is what malloc takes beyond the bare object",
    ),
    ...live.length === 0 ? [] : [
      "Retained bytes with 100,000 and with 1,000,000 live resources. They leave out the resource and include the 8-byte slot that holds the handle. The times are to replace one resource and its owners.",
    ],
    ...table([
      "design",
      ...["bytes per resource", "bytes per extra handle", "ns"].flatMap((
        what,
      ) => [`${what} at 100,000`, `${what} at 1,000,000`]),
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

import { type Fit, recordOf, type Result } from "../../bench/analysis/result.ts";
import {
  type Block,
  type Entry,
  figure,
  numberEntry,
  type Section,
  section,
  table,
} from "../document.ts";
import { nameOf, runtimeName } from "./common.ts";
import { JAVASCRIPT } from "../../sandbox/runtimes.ts";

function withError({ value, error }: Fit["initNs"]): Entry {
  return { text: figure(value), note: `± ${figure(error)}`, sort: value };
}

export function copies(result: Result, charts: Block[]): Section[] {
  const fits = result.fits.map(({ implementation, initNs, copyNs, rSquared }): Entry[] => [
    nameOf(recordOf(result, implementation)),
    runtimeName(recordOf(result, implementation).runtime, result),
    withError(initNs),
    withError(copyNs),
    { text: rSquared.toFixed(3), sort: rSquared },
  ]);
  const crossings = result.crossovers.map((
    c,
  ) => [
    ...[c.cheaperBelow, c.cheaperAbove].map((name) => nameOf(recordOf(result, name))),
    numberEntry(c.copies),
  ]);
  return section(
    "Cost against the number of copies",
    "Boost's experiment: acquire a pointer, make n copies, release it, and fit a line to the times. Errors are 95%. Making the object is not timed, except for std-make-shared, which cannot leave it out.",
    fits.length === 0 ? [] : [
      ...charts,
      ...table(["design", "runtime", "initialization, ns", "copy, ns", "R²"], fits),
      ...table(
        ["cheaper with few copies", "cheaper with many", "overtakes at n"],
        crossings,
        "Crossovers",
      ),
      ...crossings.length > 0
        ? []
        : ["No shared design clearly overtakes another as the copies grow."],
    ],
  );
}

/** Gavin Collings' figures for MSVC 6 and GCC 2.95, in ns, and who stands for each design today. */
const BOOST_2000 = [
  {
    design: "intrusive",
    msvc: [1000, 71],
    gcc: [1590, 181],
    cpp: "boost-intrusive-ptr",
    js: "intrusive",
  },
  {
    design: "simple counted",
    msvc: [3000, 104],
    gcc: [4620, 301],
    cpp: "cpp-simple-count",
    js: "naive-refcount",
  },
  {
    design: "special counted",
    msvc: [1330, 85],
    gcc: [1990, 264],
    cpp: "cpp-pooled-count",
    js: "pooled-refcount",
  },
  { design: "linked", msvc: [970, 136], gcc: [1470, 345], cpp: "loki-linked", js: "linked-list" },
  { design: "cyclic", msvc: [1290, 112], gcc: [2180, 330], js: "cycle-collecting" },
  { design: "shared_ptr", cpp: "std-shared-ptr", js: "control-block" },
  { design: "shared_ptr, with no atomics", cpp: "std-shared-ptr-single-threaded" },
  { design: "arena", js: "arena" },
  { design: "raw", msvc: [1038, 10], gcc: [1430, 27], cpp: "cpp-raw", js: "raw" },
];

export function thenAndNow(result: Result): Section[] {
  const measured = (name: string | undefined): number[] | undefined => {
    const fit = result.fits.find(({ implementation }) => implementation === name);
    if (!fit || recordOf(result, fit.implementation).role === "plug-in") return undefined;
    return [fit.initNs.value, fit.copyNs.value];
  };
  type Row = typeof BOOST_2000[number];
  const columns = ([
    ["2000, MSVC 6", (row) => row.msvc],
    ["2000, GCC 2.95", (row) => row.gcc],
    ["C++ here", (row) => measured(row.cpp)],
    [`${runtimeName(JAVASCRIPT, result)} here`, (row) => measured(row.js)],
  ] as [string, (row: Row) => number[] | undefined][]).filter(([, of]) =>
    of(BOOST_2000[0]!)?.every((ns) => ns > 1e-6)
  );
  const tables = ["Initialization", "A copy"].flatMap((what, part) => {
    const rows = BOOST_2000.map((row): Entry[] => [
      { text: row.design, note: [row.cpp, row.js].filter(measured).join(", ") },
      ...columns.map(([, of]) =>
        numberEntry(of(row) && of(row)![part]! / of(BOOST_2000[0]!)![part]!, "×")
      ),
    ]).filter((row) => row.slice(1).some(Boolean));
    return table(
      ["design", ...columns.map(([title]) => title)],
      rows,
      `${what}, over that of intrusive in the same column`,
    );
  });
  return section(
    "Boost in 2000, and today",
    "The figures for 2000 are from Gavin Collings' Smart Pointer Timings, on a 200 MHz Pentium II. In JavaScript, initialization frees no memory, because the collector does that.",
    columns.length > 2 ? tables : [],
  );
}

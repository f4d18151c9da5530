import * as Plot from "@observablehq/plot";
import { median } from "simple-statistics";
import { series } from "../bench/analysis/fit.ts";
import { recordOf, type Result } from "../bench/analysis/result.ts";
import type { Chart } from "./document.ts";
import { COLOURS, draw, fileSuffix, logScale, short } from "./plot.ts";
import { recordsOn, runtimeName } from "./sections/common.ts";
import { familiesOf } from "./sections/families.ts";
import { JAVASCRIPT } from "../sandbox/runtimes.ts";

const HEIGHT = 320;
/** More could not be told apart. The tables have them all. */
const MOST = { charts: 3, lines: 16, points: 32 };
const SYMBOLS = ["circle", "square", "triangle", "diamond", "star", "cross", "wye"];

interface Line {
  name: string;
  points: { x: number; y: number; low: number; high: number }[];
  /** The line to draw, if it is not the one through the points. */
  fitted?: { x: number; y: number }[];
}

function lineOf(result: Result, name: string, family: string): Line {
  const points = series(result.cells, name, family).filter(([x]) =>
    x < 1e9 && (x > 0 || (x === 0 && family === "boost"))
  ).slice(0, MOST.points).map(([x, { nsPerOp, low, high }]) => ({
    x,
    y: nsPerOp,
    low,
    high,
  }));
  return { name, points };
}

/** Points with intervals, lines, and a label at the end of each line, moved clear of the others. */
function lineChart(
  file: string,
  title: string,
  lines: Line[],
  scale: { log: boolean; xLabel: string },
  extra: Plot.Markish[] = [],
): Chart {
  const all = lines.flatMap(({ points, fitted = [] }) => [...points, ...fitted].map(({ y }) => y));
  const domain = [
    scale.log ? Math.min(...all) / 1.2 : Math.min(0, ...all),
    Math.max(...all) * 1.1,
  ] as const;
  const warp = scale.log ? Math.log : (y: number) => y;
  const pixels = (y: number): number =>
    (HEIGHT - 70) * (warp(y) - warp(domain[0])) / (warp(domain[1]) - warp(domain[0]));
  const endOf = ({ fitted, points }: Line): { x: number; y: number } => (fitted ?? points).at(-1)!;
  let taken = -Infinity;
  const marks = lines.toSorted((a, b) => endOf(a).y - endOf(b).y).flatMap((line) => {
    const index = lines.indexOf(line);
    const colour = COLOURS[index % COLOURS.length];
    const symbol = SYMBOLS[index % SYMBOLS.length];
    const end = endOf(line);
    taken = Math.max(pixels(end.y), taken + 13);
    const label = { x: "x", y: "y", dy: pixels(end.y) - taken };
    return [
      Plot.line(line.fitted ?? line.points, { x: "x", y: "y", stroke: colour }),
      Plot.ruleX(line.points, { x: "x", y1: "low", y2: "high", stroke: colour, clip: true }),
      Plot.dot(line.points, { x: "x", y: "y", fill: colour, symbol }),
      Plot.dot([end], { ...label, dx: 14, fill: colour, symbol }),
      Plot.text([end], { ...label, dx: 22, text: () => short(line.name), textAnchor: "start" }),
    ];
  });
  const ticks = lines[0]!.points.map(({ x }) => x);
  return draw(file, title, {
    height: HEIGHT,
    marginTop: 30,
    marginBottom: 40,
    marginLeft: 18 + 7.5 * Math.max(3, Math.round(domain[1]).toLocaleString("en").length),
    marginRight: 165,
    x: {
      type: scale.log ? "log" : "linear",
      base: 2,
      label: scale.xLabel,
      ticks,
      tickFormat: String,
      inset: 5,
    },
    y: { label: "ns", ...scale.log ? logScale(...domain) : { domain, grid: true, ticks: 5 } },
    marks: [...marks, ...extra],
  });
}

export function copyCharts(result: Result): Chart[] {
  const byRuntime = Map.groupBy(
    result.fits,
    (fit) => recordOf(result, fit.implementation).runtime,
  );
  return [...byRuntime].slice(0, MOST.charts).flatMap(([runtime, fits]) => {
    const lines = fits.slice(0, MOST.lines).map(({ implementation, initNs, copyNs }) => {
      const line = lineOf(result, implementation, "boost");
      const at = (x: number): number => initNs.value + copyNs.value * x;
      return { ...line, at, fitted: line.points.map(({ x }) => ({ x, y: at(x) })) };
    }).filter(({ points }) => points.length > 1);
    if (lines.length === 0) return [];
    const last = Math.max(...lines.flatMap(({ points }) => points.map(({ x }) => x)));
    // One very slow design would flatten all the others against the axis.
    const limit = 3 * Math.abs(median(lines.map(({ at }) => at(last))));
    const shown = lines.filter(({ at }) => at(last) <= limit);
    const left = lines.filter((line) => !shown.includes(line)).map(({ name }) => short(name));
    const crossings = result.crossovers.flatMap(({ cheaperBelow, cheaperAbove, copies }) => {
      const pair = shown.filter(({ name }) => name === cheaperBelow || name === cheaperAbove);
      return pair.length === 2 && copies <= last ? [[copies, pair[0]!.at(copies)]] : [];
    });
    const title =
      `${runtimeName(runtime, result)}: fitted lines${
        crossings.length > 0 ? "; rings mark crossovers" : ""
      }` +
      (left.length > 0 ? ` (off the scale: ${left.join(", ")})` : "");
    const scale = { log: false, xLabel: "copies" };
    return lineChart(`copies-${fileSuffix(runtime)}.svg`, title, shown, scale, [
      Plot.dot(crossings, { r: 6 }),
    ]);
  });
}

/** The FAQ's own question: the list against the count, in C++ if that ran. */
export function listAndCountChart(result: Result): Chart[] {
  const pair = [["loki-linked", "cpp-simple-count"], ["linked-list", "naive-refcount"]]
    .find((names) =>
      names.every((name) =>
        recordOf(result, name).role !== "plug-in" && lineOf(result, name, "boost").points.length > 1
      )
    );
  if (pair === undefined) return [];
  const lines = pair.map((name, index) => ({
    points: lineOf(result, name, "boost").points,
    name: index === 0 ? "list of owners" : "count",
  }));
  const title = `${
    runtimeName(recordOf(result, pair[0]!).runtime, result)
  }: the time to make a pointer, copy it and release it (log scales)`;
  const positive = lines.map((line) => ({ ...line, points: line.points.filter(({ x }) => x > 0) }))
    .filter(({ points }) => points.length > 0);
  return positive.length === 2
    ? [lineChart("list-and-count.svg", title, positive, { log: true, xLabel: "copies" })]
    : [];
}

export function structCharts(result: Result, family: "pass" | "struct"): Chart[] {
  const featured = ["raw", "intrusive", "control-block"];
  const records = recordsOn(result, familiesOf(result).get(family) ?? [])
    .filter(({ name, role, semantics, runtime }) =>
      featured.includes(name) || role === "plug-in" || semantics === "value" ||
      runtime !== JAVASCRIPT
    );
  return [...Map.groupBy(records, ({ runtime }) => runtime)].slice(0, MOST.charts).flatMap(
    ([runtime, members]) => {
      const lines = members.slice(0, MOST.lines).map(({ name }) => lineOf(result, name, family))
        .filter((l) => l.points.length > 1);
      if (lines.length === 0) return [];
      const title = `${runtimeName(runtime, result)}: ${
        family === "pass" ? "passing" : "making and sharing"
      } a struct (log scales)`;
      return [
        lineChart(`${family}-size-${fileSuffix(runtime)}.svg`, title, lines, {
          log: true,
          xLabel: "fields",
        }),
      ];
    },
  );
}

import * as Plot from "@observablehq/plot";
import { parseHTML } from "linkedom";
import { median } from "simple-statistics";
import { series } from "../analysis/fit.ts";
import { entrantOf, type Result } from "../analysis/result.ts";
import { type Chart, figure } from "./document.ts";
import { markup, plain } from "./escape.ts";
import { entrantsOn, hotPathsOf, runtimeName, sumOf, workloadsOf } from "./sections/common.ts";
import { hotGroups } from "./sections/hot_paths.ts";

/** Narrow, so that the text is still legible when a phone shrinks the chart. */
const WIDTH = 440;
const HEIGHT = 320;
/** Each reads on white and on near-black. A line also has a symbol and a label of its own. */
const COLOURS = [
  "#3b7ddd",
  "#d9730d",
  "#1f9d6b",
  "#c9539a",
  "#8f6fd8",
  "#1d9bb0",
  "#a38a12",
  "#d65454",
];
const SYMBOLS = ["circle", "square", "triangle", "diamond", "star", "cross", "wye"];

function short(name: string): string {
  const characters = [...plain(name)];
  return characters.length > 23 ? `${characters.slice(0, 22).join("")}…` : characters.join("");
}

function draw(file: string, title: string, options: Plot.PlotOptions): Chart {
  const { document } = parseHTML("<html></html>") as unknown as Plot.PlotOptions;
  const svg = Plot.plot({
    document,
    width: WIDTH,
    className: "plot",
    style: { fontSize: "12px" },
    ...options,
  });
  svg.setAttribute("role", "img");
  // Rounded, so that the file does not depend on the last bits of a machine's arithmetic.
  const round = (tag: string): string =>
    tag.replace(/\d+\.\d{4,}/g, (n) => String(+Number(n).toFixed(2)));
  const text: string = svg.outerHTML.replace(/<[^>]*>/g, round);
  return {
    kind: "chart",
    file,
    title,
    svg: text.replace(/>/, () => `><title>${markup(title)}</title>`),
  };
}

/** The chart as a file of its own, with its own background so that it reads on any page. */
export function standalone({ svg }: Chart): string {
  const style = 'xmlns="http://www.w3.org/2000/svg" color="#1c2127"';
  return `${
    svg.replace("<svg ", `<svg ${style} `).replace(
      "</title>",
      '</title><rect width="100%" height="100%" fill="#fff"/>',
    )
  }\n`;
}

const fileSuffix = (runtime: string): string => runtime.replaceAll("+", "p").replace(/\W/g, "");

/** The name, and whatever makes the row unlike a shared design's. */
function rowLabel({ name, role, semantics }: Result["implementations"][number]): string {
  if (role === "floor") return `${short(name)} (floor)`;
  if (semantics === "unique") return `${short(name)} (no copy)`;
  return short(name) + (semantics === "value" && !name.includes("value") ? " (value)" : "");
}

export function hotPathCharts(result: Result): Chart[] {
  const entrants = [...hotGroups(result).values()].flat().filter(({ role }) => role !== "variant");
  return [...Map.groupBy(entrants, ({ runtime }) => runtime)].flatMap(([runtime, members]) => {
    if (runtime === "go") return [];
    const rows = members.flatMap((entrant) => {
      const time = sumOf(result, entrant.name, hotPathsOf(result, entrant));
      return time ? [{ ...time, label: rowLabel(entrant) }] : [];
    });
    if (rows.length === 0) return [];
    const y = (_: unknown, index: number): number => index;
    const paths = hotPathsOf(result, { ...members[0]!, semantics: "shared" }).join(" + ");
    return [
      draw(
        `hot-paths-${fileSuffix(runtime)}.svg`,
        `${runtimeName(runtime)}: ${paths}, with 95% intervals`,
        {
          height: 55 + 24 * rows.length,
          marginLeft: 160,
          marginRight: 45,
          marginBottom: 40,
          x: {
            type: "log",
            label: `ns for ${paths} (log scale)`,
            labelAnchor: "right",
            grid: true,
            ticks: 4,
            tickFormat: "~s",
            inset: 8,
          },
          y: {
            type: "point",
            label: null,
            tickFormat: (index: number) => rows[index]!.label,
            tickSize: 0,
            grid: true,
          },
          marks: [
            Plot.ruleY(rows, { y, x1: "low", x2: "high", strokeWidth: 2, marker: "tick" }),
            Plot.dot(rows, { y, x: "value", fill: COLOURS[0], r: 3.5 }),
            Plot.text(rows, {
              y,
              x: "high",
              text: (row) => figure(row.value),
              textAnchor: "start",
              dx: 8,
            }),
          ],
        },
      ),
    ];
  });
}

interface Line {
  name: string;
  points: { x: number; y: number; low: number; high: number }[];
  /** The line to draw, if it is not the one through the points. */
  fitted?: { x: number; y: number }[];
}

function lineOf(result: Result, name: string, family: string): Line {
  const points = series(result.cells, name, family).map(([x, { nsPerOp, low, high }]) => ({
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
    marginRight: 165,
    x: {
      type: scale.log ? "log" : "linear",
      base: 2,
      label: scale.xLabel,
      ticks,
      tickFormat: String,
      inset: 5,
    },
    y: {
      type: scale.log ? "log" : "linear",
      label: "ns",
      domain,
      grid: true,
      ticks: 5,
      tickFormat: "~s",
    },
    marks: [...marks, ...extra],
  });
}

export function copyCharts(result: Result): Chart[] {
  const byRuntime = Map.groupBy(
    result.fits,
    (fit) => entrantOf(result, fit.implementation).runtime,
  );
  return [...byRuntime].map(([runtime, fits]) => {
    const lines = fits.map(({ implementation, initNs, copyNs }) => {
      const line = lineOf(result, implementation, "boost");
      const at = (x: number): number => initNs.value + copyNs.value * x;
      return { ...line, at, fitted: line.points.map(({ x }) => ({ x, y: at(x) })) };
    });
    const last = Math.max(...lines.flatMap(({ points }) => points.map(({ x }) => x)));
    // One very slow design would flatten all the others against the axis.
    const limit = 3 * median(lines.map(({ at }) => at(last)));
    const shown = lines.filter(({ at }) => at(last) <= limit);
    const left = lines.filter((line) => !shown.includes(line)).map(({ name }) => short(name));
    const crossings = result.crossovers.flatMap(({ cheaperBelow, cheaperAbove, copies }) => {
      const pair = shown.filter(({ name }) => name === cheaperBelow || name === cheaperAbove);
      return pair.length === 2 && copies <= last ? [[copies, pair[0]!.at(copies)]] : [];
    });
    const title =
      `${runtimeName(runtime)}: fitted lines${
        crossings.length > 0 ? "; rings mark crossovers" : ""
      }` +
      (left.length > 0 ? ` (off the scale: ${left.join(", ")})` : "");
    const scale = { log: false, xLabel: "copies" };
    return lineChart(`copies-${fileSuffix(runtime)}.svg`, title, shown, scale, [
      Plot.dot(crossings, { r: 6 }),
    ]);
  });
}

export function structCharts(result: Result): Chart[] {
  const featured = ["raw", "intrusive", "control-block"];
  const entrants = entrantsOn(result, workloadsOf(result).filter((id) => id.startsWith("struct/")))
    .filter(({ name, role, semantics, runtime }) =>
      featured.includes(name) || role === "plug-in" || semantics === "value" || runtime !== "v8"
    );
  return [...Map.groupBy(entrants, ({ runtime }) => runtime)].flatMap(([runtime, members]) => {
    const lines = members.map(({ name }) => lineOf(result, name, "struct")).filter((l) =>
      l.points.length > 1
    );
    if (lines.length === 0) return [];
    const title = `${runtimeName(runtime)}: copying against sharing (log scales)`;
    return [
      lineChart(`struct-size-${fileSuffix(runtime)}.svg`, title, lines, {
        log: true,
        xLabel: "fields",
      }),
    ];
  });
}

import * as Plot from "@observablehq/plot";
import type { Result } from "../bench/analysis/result.ts";
import { GUARANTEES } from "../impls/contract.ts";
import { type Chart, figure } from "./document.ts";
import { COLOURS, draw, fileSuffix, logScale, short } from "./plot.ts";
import { knownFailuresOf, runtimeName } from "./sections/common.ts";
import { lifetimeCosts, lifetimeParts } from "./sections/lifetime_cost.ts";
import { JAVASCRIPT, type Runtime } from "../sandbox/runtimes.ts";

const MOST_ROWS = 30;

/** Each design's lifetime over the baseline's, and beside it what the design guarantees. */
export function costChart(result: Result, runtime: Runtime): Chart[] {
  const rows = lifetimeCosts(result, runtime).slice(0, MOST_ROWS).map((
    { record, overBaseline },
  ) => ({
    ...overBaseline,
    guarantees: record.guarantees,
    label: short(record.name, runtime === JAVASCRIPT ? 17 : 25) +
      (record.semantics === "unique" ? " (no copy)" : "") +
      (knownFailuresOf(record).length > 0 ? " (known failure)" : ""),
  }));
  if (rows.length === 0) return [];
  const columns = runtime === JAVASCRIPT ? GUARANTEES : [];
  const y = (_: unknown, index: number): number => index;
  const [low, high] = [
    Math.min(1, ...rows.map((r) => r.low)),
    Math.max(2, ...rows.map((r) => r.high)),
  ];
  // The names of the guarantees slant, and each has a column of dots.
  const marginTop = 10 + 5 * Math.max(0, ...columns.map((name) => name.length));
  const title = `${runtimeName(runtime, result)}: time of ${
    lifetimeParts(result)
  }, over the baseline's`;
  return [
    draw(
      `hot-paths-${fileSuffix(runtime)}.svg`,
      columns.length > 0
        ? `${title}. A filled dot on the right is a guarantee that it gives.`
        : title,
      {
        height: marginTop + 42 + 22 * rows.length,
        marginTop,
        marginLeft: Math.min(200, 14 + 6.6 * Math.max(...rows.map(({ label }) => label.length))),
        marginRight: 15 + 19 * columns.length,
        marginBottom: 40,
        x: {
          ...logScale(low / 1.1, high * (high / low) ** 0.2),
          label: "times the baseline (log scale)",
          labelAnchor: "center",
          labelArrow: "none",
        },
        y: {
          type: "point",
          label: null,
          tickFormat: (index: number) => rows[index]!.label,
          tickSize: 0,
          grid: true,
        },
        marks: [
          Plot.ruleY(rows, { y, x1: "low", x2: "high", strokeWidth: 2, stroke: COLOURS[0] }),
          Plot.dot(rows, { y, x: "value", fill: COLOURS[0], r: 4 }),
          Plot.text(rows, {
            y,
            x: "high",
            text: (row) => figure(row.value),
            textAnchor: "start",
            dx: 7,
          }),
          ...columns.flatMap((guarantee, column) => {
            const dx = 20 + 19 * column;
            const has = (row: typeof rows[number]): boolean => row.guarantees.includes(guarantee);
            return [
              Plot.text([guarantee], {
                frameAnchor: "top-right",
                dx: dx + 4,
                dy: -6,
                rotate: 50,
                textAnchor: "end",
                fontSize: 11,
              }),
              Plot.dot(rows, {
                y,
                frameAnchor: "right",
                dx,
                r: 4.5,
                fill: COLOURS[2],
                fillOpacity: (row) => has(row) ? 1 : 0,
                stroke: "currentColor",
                strokeWidth: 1,
                strokeOpacity: 0.25,
              }),
            ];
          }),
        ],
      },
    ),
  ];
}

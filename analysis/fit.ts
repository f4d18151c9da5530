import { linearRegression, linearRegressionLine, mean, rSquared, sum } from "simple-statistics";
import { combine, fromCell, tMultiplier } from "./estimate.ts";
import { type Cell, entrantOf, type Fit, type Result } from "./result.ts";

/** The cells of one family for one implementation, by their numeric parameter. */
export function series(
  cells: readonly Cell[],
  implementation: string,
  family: string,
): [number, Cell][] {
  return cells.flatMap((cell): [number, Cell][] => {
    const [name, parameter] = cell.workload.split("/");
    const matches = cell.implementation === implementation && name === family;
    return matches && Number.isFinite(Number(parameter)) ? [[Number(parameter), cell]] : [];
  });
}

function fitLine(implementation: string, points: [number, Cell][]): Fit {
  const pairs = points.map(([n, { nsPerOp }]) => [n, nsPerOp]);
  const line = linearRegressionLine(linearRegression(pairs));
  const centre = mean(points.map(([n]) => n));
  const spread = sum(points.map(([n]) => (n - centre) ** 2));
  const df = points.length - 2;
  const scatter = Math.sqrt(sum(points.map(([n, { nsPerOp }]) => (nsPerOp - line(n)) ** 2)) / df);
  // A coefficient is a weighted sum of the cells. Its error is the larger of what their intervals
  // carry into it and what their scatter about the line implies.
  const coefficient = (weightOf: (n: number) => number): Fit["initNs"] => {
    const carried = combine(points.map(([n, cell]) => [weightOf(n), fromCell(cell)]));
    const fromScatter = scatter * Math.hypot(...points.map(([n]) => weightOf(n)));
    const error = Math.max(tMultiplier(carried.df) * carried.error, tMultiplier(df) * fromScatter);
    return { value: carried.value, error };
  };
  const quality = rSquared(pairs, line);
  return {
    implementation,
    initNs: coefficient((n) => 1 / points.length - centre * (n - centre) / spread),
    copyNs: coefficient((n) => (n - centre) / spread),
    rSquared: Number.isFinite(quality) ? quality : 1,
  };
}

/** Time against the number of copies, as a line, for everyone with at least three points. */
export function fitBoost(cells: readonly Cell[]): Fit[] {
  return [...new Set(cells.map(({ implementation }) => implementation))].flatMap((name) => {
    const points = series(cells, name, "boost");
    return points.length >= 3 ? [fitLine(name, points)] : [];
  });
}

const clearlyBelow = (a: Fit["initNs"], b: Fit["initNs"]): boolean =>
  b.value - a.value > Math.hypot(a.error, b.error);

/** Where one shared design overtakes another: it clearly costs more to start and less to copy. */
export function crossovers(
  fits: readonly Fit[],
  run: Pick<Result, "implementations">,
): Result["crossovers"] {
  const shared = fits.filter(({ implementation }) => {
    const { semantics, role } = entrantOf(run, implementation);
    return semantics === "shared" && role !== "floor";
  });
  const runtime = (fit: Fit): string => entrantOf(run, fit.implementation).runtime;
  return shared.flatMap((few) =>
    shared.filter((many) =>
      runtime(many) === runtime(few) && clearlyBelow(few.initNs, many.initNs) &&
      clearlyBelow(many.copyNs, few.copyNs)
    ).map((many) => ({
      cheaperBelow: few.implementation,
      cheaperAbove: many.implementation,
      copies: (many.initNs.value - few.initNs.value) / (few.copyNs.value - many.copyNs.value),
    }))
  );
}

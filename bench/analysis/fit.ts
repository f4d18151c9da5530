import { rSquared, sum } from "simple-statistics";
import { combine, type Estimate, fromCell, tMultiplier } from "./estimate.ts";
import { type Cell, type Fit, recordOf, type Result } from "./result.ts";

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

/** Weighted least squares. Noise grows with the time, and would let the largest n set the intercept. */
function fitLine(implementation: string, points: [number, Cell][]): Fit {
  const weighted = points.map(([n, cell]) => ({ n, cell, weight: cell.nsPerOp ** -2 }));
  type Point = typeof weighted[number];
  const weightedSum = (term: (point: Point) => number): number =>
    sum(weighted.map((point) => point.weight * term(point)));
  const total = weightedSum(() => 1);
  const centre = weightedSum(({ n }) => n) / total;
  const spread = weightedSum(({ n }) => (n - centre) ** 2);
  // A coefficient is a linear combination of the cells.
  const inSlope = ({ n }: Point): number => (n - centre) / spread;
  const inIntercept = (point: Point): number => 1 / total - centre * inSlope(point);
  const estimate = (share: (point: Point) => number): Estimate =>
    combine(weighted.map((point) => [point.weight * share(point), fromCell(point.cell)]));
  const [init, copy] = [estimate(inIntercept), estimate(inSlope)];
  const line = (n: number): number => init.value + copy.value * n;
  const df = points.length - 2;
  const scatter = weightedSum(({ n, cell }) => (cell.nsPerOp - line(n)) ** 2) / df;
  // The error is the larger of what the cells' intervals carry and what their scatter implies.
  const withError = (carried: Estimate, share: (point: Point) => number): Fit["initNs"] => ({
    value: carried.value,
    error: Math.max(
      tMultiplier(carried.df) * carried.error,
      tMultiplier(df) * Math.sqrt(scatter * weightedSum((point) => share(point) ** 2)),
    ),
  });
  const quality = rSquared(points.map(([n, { nsPerOp }]) => [n, nsPerOp]), line);
  return {
    implementation,
    initNs: withError(init, inIntercept),
    copyNs: withError(copy, inSlope),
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
    const { semantics, role } = recordOf(run, implementation);
    return semantics === "shared" && role !== "floor";
  });
  const runtime = (fit: Fit): string => recordOf(run, fit.implementation).runtime;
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

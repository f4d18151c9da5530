/** How much a cell changed between two separate runs, with the machine's part taken out. */
import { median } from "simple-statistics";
import { mainInterval } from "./cells.ts";
import { type Estimate, fromCell, intervalOf, ratio } from "./estimate.ts";
import { baselineOf, type Cell, type Interval, recordOf, type Result } from "./result.ts";

function changeInTime(before: Cell, after: Cell, drift: number, confidence: number): Interval {
  const { value, error, df } = fromCell(before);
  const expected = { value: value * drift, error: error * drift, df };
  return intervalOf(ratio(fromCell(after), expected), confidence);
}

/** A cell's ratio to its baseline, if the two were sampled together and the baseline does some work. */
function overBaseline(run: Result, cell: Cell): { baseline: Cell; estimate: Estimate } | undefined {
  const interval = mainInterval(cell, recordOf(run, cell.implementation));
  const baseline = run.flags?.turns && interval !== cell ? baselineOf(run, cell) : undefined;
  // The saved interval gives the error. The value comes from the times that the comparison shows.
  return baseline && {
    baseline,
    estimate: fromCell({ ...cell, ...interval, nsPerOp: cell.nsPerOp / baseline.nsPerOp }),
  };
}

/**
 * The change in a cell's ratio to its baseline, in which the machine's speed cancels. If there is no
 * such ratio, or the baseline itself has changed, it is the change in the cell's time less `drift`.
 */
export function changeOf(
  [old, next]: [Result, Result],
  [before, after]: [Cell, Cell],
  drift: number,
  confidence: number,
): Interval {
  const [then, now] = [overBaseline(old, before), overBaseline(next, after)];
  if (then && now && then.baseline.implementation === now.baseline.implementation) {
    const { low, high } = changeInTime(then.baseline, now.baseline, drift, confidence);
    if (low <= 1 && high >= 1) return intervalOf(ratio(now.estimate, then.estimate), confidence);
  }
  return changeInTime(before, after, drift, confidence);
}

/**
 * The median change of the reference loop and the baseline's cells. The loop alone would overstate
 * it, since a busy machine slows the loop more than it slows the workloads.
 */
export function driftOf(old: Result, next: Result, runtime: string, pairs: [Cell, Cell][]): number {
  const [before, after] = [old, next].map(({ referenceNs }) =>
    Object.hasOwn(referenceNs, runtime) ? referenceNs[runtime] : undefined
  );
  const reference = before && after ? after / before : 1;
  const baseline = pairs.filter(([{ implementation }]) =>
    recordOf(next, implementation).role === "floor"
  ).map(([a, b]) => b.nsPerOp / a.nsPerOp);
  return baseline.length > 1 ? median([reference, ...baseline]) : reference;
}

/** How much a cell changed between two separate runs, with the machine's part taken out. */
import { median } from "simple-statistics";
import { mainInterval } from "./cells.ts";
import { BETWEEN_RUNS, type Estimate, fromCell, intervalOf, ratio } from "./estimate.ts";
import { pairedEstimate } from "./paired.ts";
import {
  baselineKeyOf,
  baselineOf,
  type Cell,
  type Interval,
  recordOf,
  type Result,
} from "./result.ts";

/** New over old. Each of the two runs has spells of its own. */
function change(before: Estimate, after: Estimate, confidence: number): Interval {
  return intervalOf(ratio(after, before), confidence, Math.SQRT2 * BETWEEN_RUNS);
}

function changeInTime(before: Cell, after: Cell, drift: number, confidence: number): Interval {
  const { value, error, df } = fromCell(before);
  return change({ value: value * drift, error: error * drift, df }, fromCell(after), confidence);
}

/** A cell's ratio to its baseline, if the two were sampled together and the baseline does some work. */
function overBaseline(run: Result, cell: Cell): { baseline: Cell; estimate: Estimate } | undefined {
  const record = recordOf(run, cell.implementation);
  if (!run.flags?.turns || mainInterval(cell, record) === cell) return undefined;
  const baseline = baselineOf(run, cell);
  const paired = baseline && pairedEstimate([cell], [baseline]);
  if (paired === undefined) return undefined;
  // The rounds give the error. The value comes from the times that the comparison shows.
  const value = cell.nsPerOp / baseline!.nsPerOp;
  return {
    baseline: baseline!,
    estimate: { value, error: value * paired.error / paired.value, df: paired.df },
  };
}

/**
 * The change in a cell's ratio to its baseline, in which the machine's spells mostly cancel. If there
 * is no such ratio, or the baseline itself has changed, it is the change in the cell's time less `drift`.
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
    if (low <= 1 && high >= 1) return change(then.estimate, now.estimate, confidence);
  }
  return changeInTime(before, after, drift, confidence);
}

/**
 * The median change of the reference loop and the baseline's cells. The loop alone would overstate
 * it, since a slow spell slows the loop more than it slows the workloads.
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

/**
 * The part of the error between runs that is a design's own. The rest is shared by all on its workload.
 * It is set by the design that a slow spell hits hardest, since one cell is enough for a false alarm.
 */
const OWN_BETWEEN_RUNS = 0.02;
const LEAST_RIVALS = 5;

/**
 * The change in a cell beside the median change of the other designs on its workload. That is
 * more precise, because part of what varies between runs is the baseline. It cannot see a change that
 * they all share, and might blame one design for a gain of the others. So it counts only if the
 * ratio to the baseline has moved the same way, at the plain 95%.
 */
export function changeAmongRivals(
  runs: [Result, Result],
  pair: [Cell, Cell],
  pairs: readonly [Cell, Cell][],
  confidence: number,
): Interval | undefined {
  const ratioOf = (cells: [Cell, Cell]): Estimate | undefined => {
    const [then, now] = cells.map((cell, index) => overBaseline(runs[index]!, cell)?.estimate);
    return then && now && ratio(now, then);
  };
  const keyOf = ([, cell]: [Cell, Cell]): string =>
    baselineKeyOf(recordOf(runs[1], cell.implementation));
  const own = ratioOf(pair);
  if (own === undefined) return undefined;
  const alone = intervalOf(own, 0.95, Math.SQRT2 * BETWEEN_RUNS);
  if (alone.low <= 1 && alone.high >= 1) return undefined;
  const rivals = pairs.filter((other) =>
    other !== pair && other[1].workload === pair[1].workload && keyOf(other) === keyOf(pair)
  )
    .flatMap((other) => ratioOf(other)?.value ?? []);
  if (rivals.length < LEAST_RIVALS) return undefined;
  const shared = median(rivals);
  const among = intervalOf(
    { ...own, value: own.value / shared, error: own.error / shared },
    confidence,
    Math.SQRT2 * OWN_BETWEEN_RUNS,
  );
  return (alone.low > 1 ? among.low > 1 : among.high < 1) ? among : undefined;
}

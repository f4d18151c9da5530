/** A handle's lifetime: the sum of `alloc`, `copy` and `release`. */
import {
  combine,
  type Estimate,
  fromCell,
  intervalOf,
  ratio,
  widened,
} from "../../bench/analysis/estimate.ts";
import { pairedEstimate } from "../../bench/analysis/paired.ts";
import {
  baselineKeyOf,
  type Cell,
  findCell,
  type ImplementationRecord,
  type Interval,
  type Result,
} from "../../bench/analysis/result.ts";
import { LIFETIME } from "../../bench/workloads/ids.ts";
import { hasWorkload, isImmediate, recordsOn } from "./common.ts";
import { JAVASCRIPT } from "../../sandbox/runtimes.ts";

/** The parts that this run has, and that apply: a unique pointer has no copy. */
function partsOf(result: Result, semantics?: string): string[] {
  return LIFETIME.filter((id) =>
    hasWorkload(result, id) && (id !== "copy" || semantics !== "unique")
  );
}

export function lifetimeParts(result: Result, semantics?: string): string {
  return partsOf(result, semantics).join(" + ");
}

/** The time of the cells `over` against that of `under`, in the rounds that they shared. */
export function ratioOf(result: Result, over: Cell[], under: Cell[]): Interval {
  const total = (cells: Cell[]): Estimate => combine(cells.map((cell) => [1, fromCell(cell)]));
  const paired = result.flags?.turns ? pairedEstimate(over, under) : undefined;
  if (!paired) return intervalOf(ratio(total(over), total(under)));
  return widened(intervalOf(paired), result.betweenRuns);
}

/** The life of `over` against the same parts of that of `under`. */
export function lifetimeRatio(
  result: Result,
  over: ImplementationRecord,
  under: ImplementationRecord,
): Interval | undefined {
  const parts = partsOf(result, over.semantics);
  const [a, b] = [over, under].map(({ name }) =>
    parts.flatMap((id) => findCell(result.cells, name, id) ?? [])
  ) as [Cell[], Cell[]];
  return parts.length > 0 && a.length === parts.length && b.length === parts.length
    ? ratioOf(result, a, b)
    : undefined;
}

export interface LifetimeCost {
  record: ImplementationRecord;
  overBaseline: Interval;
}

/** Everyone who has a lifetime and a baseline, the cheapest first. */
export function allLifetimeCosts(result: Result): LifetimeCost[] {
  const records = recordsOn(result, LIFETIME);
  const baselines = new Map(
    records.filter(({ role }) => role === "floor").map((
      baseline,
    ) => [baselineKeyOf(baseline), baseline]),
  );
  return records.flatMap((record) => {
    const baseline = baselines.get(baselineKeyOf(record));
    const overBaseline = baseline && baseline !== record && lifetimeRatio(result, record, baseline);
    return overBaseline ? [{ record, overBaseline }] : [];
  }).sort((a, b) => a.overBaseline.value - b.overBaseline.value);
}

/** Those that can be set side by side: of one runtime, with immediate disposal, and no variants. */
export function lifetimeCosts(result: Result, runtime: string = JAVASCRIPT): LifetimeCost[] {
  return allLifetimeCosts(result).filter(({ record }) =>
    record.runtime === runtime && isImmediate(record) && record.role !== "variant"
  );
}

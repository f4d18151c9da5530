import { jointConfidence, judgeChange } from "./compare.ts";
import { pairedRatio } from "./paired.ts";
import { type Cell, findCell, type Result } from "./result.ts";

/** An interval that reaches further than this, each way, could hide a slowdown that anyone would call large. */
const TOO_WIDE = 1.2;

/** How the first of two versions, timed in one run, differs from the second. */
export function compareVersions(
  cells: readonly Cell[],
  [current, old]: readonly [string, string],
  thresholdPercent: number,
): NonNullable<Result["against"]> {
  const before = cells.filter(({ implementation }) => implementation === old);
  const confidence = jointConfidence(before.length);
  const lost: string[] = [];
  const changes = before.flatMap((was) => {
    const { workload } = was;
    const now = findCell(cells, current, workload);
    const ratio = now && pairedRatio([now], [was], confidence);
    if (!ratio) return lost.push(workload), [];
    const times = { oldNs: was.nsPerOp, newNs: was.nsPerOp * ratio.value };
    const judged = judgeChange(ratio, thresholdPercent);
    // "Within noise" would pass for "no slowdown", which so wide an interval cannot show.
    const cannotTell = judged.verdict === "within noise" &&
      ratio.high / ratio.low > TOO_WIDE ** 2 &&
      ratio.high > 1 + thresholdPercent / 100;
    return [{
      workload,
      ...times,
      ratio,
      ...judged,
      ...cannotTell && { verdict: "undecided" as const },
    }];
  });
  return { new: current, old, thresholdPercent, changes, lost };
}

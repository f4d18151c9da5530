import { jointConfidence, judgeChange } from "./compare.ts";
import { pairedRatio } from "./paired.ts";
import { type Cell, findCell, type Result } from "./result.ts";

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
    return [{ workload, ...times, ratio, ...judgeChange(ratio, thresholdPercent) }];
  });
  return { new: current, old, thresholdPercent, changes, lost };
}

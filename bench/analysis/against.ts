import { pairedRatio } from "./paired.ts";
import { type Cell, findCell, type Result } from "./result.ts";

/** How the first of two versions, timed in one run, differs from the second. */
export function compareVersions(
  cells: readonly Cell[],
  [current, old]: readonly [string, string],
  thresholdPercent: number,
): NonNullable<Result["against"]> {
  const before = cells.filter(({ implementation }) => implementation === old);
  // Bonferroni: all the intervals together hold with 95% confidence.
  const confidence = 1 - 0.05 / before.length;
  const lost: string[] = [];
  const changes = before.flatMap((was) => {
    const { workload } = was;
    const now = findCell(cells, current, workload);
    const ratio = now && pairedRatio([now], [was], confidence);
    if (!ratio) return lost.push(workload), [];
    const verdict = ratio.low > 1 ? "slower" : ratio.high < 1 ? "faster" : "within noise" as const;
    const regression = verdict === "slower" && ratio.value > 1 + thresholdPercent / 100;
    return [
      {
        workload,
        oldNs: was.nsPerOp,
        newNs: was.nsPerOp * ratio.value,
        ratio,
        verdict,
        regression,
      } as const,
    ];
  });
  return { new: current, old, thresholdPercent, changes, lost };
}

import { type Sampled, summarize, type WorkloadLimits } from "./cells.ts";
import { claims, targets } from "./claims.ts";
import { crossovers, fitBoost } from "./fit.ts";
import { judge } from "./judge.ts";
import { recordOf, type Result } from "./result.ts";
import { isSound } from "../../conformance/verdict/known_failures.ts";

export type Analysis = Pick<
  Result,
  "cells" | "referenceNs" | "fits" | "crossovers" | "claims" | "targets"
>;

/** Everything that follows from the raw samples. A failure that is not a known one leaves no cell. */
export function analyse(
  sampled: readonly Sampled[],
  run: Pick<Result, "implementations" | "betweenRuns">,
  workloads: readonly WorkloadLimits[],
): Analysis {
  const sound = sampled.filter((process) => isSound(recordOf(run, process.implementation)));
  const { cells, referenceNs } = summarize(sound, run, workloads);
  // A plug-in may bear a built-in's name, and one process gives no interval to judge by.
  const evidence = cells.filter(({ implementation, processes }) =>
    recordOf(run, implementation).role !== "plug-in" && processes.length > 1
  );
  const fits = fitBoost(cells);
  return {
    referenceNs,
    claims: judge(claims, evidence),
    targets: judge(targets, evidence),
    fits,
    crossovers: crossovers(fits, run),
    cells,
  };
}

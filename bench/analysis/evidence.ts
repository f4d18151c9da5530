import { HOT_PATHS } from "../workloads/ids.ts";
import { claims, targets } from "./claims.ts";
import { evidenceOf } from "./judge.ts";

const EVIDENCE = [...claims, ...targets].flatMap(evidenceOf);

/** Whether `--claims` keeps a workload, or with a name, that design's cell of it. */
export function isKeptForClaims(workload: string, name?: string): boolean {
  return HOT_PATHS.includes(workload) ||
    EVIDENCE.some((cell) => cell[1] === workload && (name === undefined || cell[0] === name));
}

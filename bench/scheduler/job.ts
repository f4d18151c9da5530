import type { Crash } from "../../sandbox/sandbox.ts";
import { cellKeyOf } from "../analysis/cells.ts";
import type { TimedImplementation } from "../timed_implementation.ts";
import type { Workload } from "../workload.ts";

export interface Job {
  implementation: TimedImplementation;
  workload: Workload;
}

/** What one process measured of one workload. Times are in nanoseconds per operation. */
export interface Measurement {
  /** In the order in which they were taken. */
  samples: number[];
  reference: number[];
  /** For a heavy workload: the baseline's time next to these samples, over its time in the whole round. */
  slowdown?: number;
  metrics?: Record<string, number>;
}

/** What came of a job: figures, the reason why its engine cannot run it, or the end of its process. */
export type Attempt =
  & { job: Job }
  & ({ measured: Measurement } | { skipped: string } | { crash: Crash });

export function keyOf({ implementation, workload }: Job): string {
  return cellKeyOf({ implementation: implementation.profile.name, workload: workload.id });
}

export function isBaseline({ implementation }: Job): boolean {
  return implementation.role === "floor";
}

/**
 * The `bench` command as a function. It needs the permissions of that command: read, write, run,
 * env and sys.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { benchmark } from "@ownbench/ownbench/bench";
 *
 * const { cells } = await benchmark({ implementations: ["arena"], workloads: ["copy"], rounds: 2 });
 * assert.deepEqual(cells.map((cell) => cell.implementation), ["arena", "raw"]);
 * ```
 *
 * @module
 */
import { benchmark as run } from "./benchmark.ts";
import type { BenchmarkOptions, Interval } from "./options.ts";

export type * from "./options.ts";
export { UsageError } from "../sandbox/usage_error.ts";

/** What `bench --json` prints. These are the main fields; docs/result-format.md has them all. */
export interface BenchmarkResult {
  /** The version of the format. */
  format: 1;
  /** Everyone in the run, with the verdict of each that was checked. */
  implementations: {
    name: string;
    conforms?: boolean | null;
    error?: string;
    scenarios: { id: string; status: string }[];
  }[];
  /** One for each implementation and workload that was timed. */
  cells: {
    implementation: string;
    workload: string;
    nsPerOp: number;
    low: number;
    high: number;
    ratioToFloor?: Interval;
    flags: string[];
  }[];
  /** With the option `against`, how the two versions differ. */
  against?: {
    changes: { workload: string; ratio: Interval; regression: boolean }[];
    lost: string[];
  };
  /** Any other field. */
  [field: string]: unknown;
}

/**
 * Checks and times implementations, and prints and saves nothing. One that is broken is reported in
 * the result. Throws {@linkcode UsageError} if the options make no sense.
 */
export function benchmark(options: BenchmarkOptions = {}): Promise<BenchmarkResult> {
  return run(options);
}

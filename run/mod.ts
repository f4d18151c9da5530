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
export type { Result } from "../analysis/result.ts";
export { benchmark } from "./benchmark.ts";
export type * from "./options.ts";
export { UsageError } from "./usage_error.ts";

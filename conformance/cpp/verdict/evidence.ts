/** A broken rule of C++, with what a stand-alone program needs in order to show it. */
import { ViolationError } from "../../../scenarios/support/violation.ts";
import type { Operation } from "../api/operation.ts";
import type { Driver } from "../driver/driver.ts";
import type { Explained } from "../findings/mod.ts";
import type { Faulty } from "../program/shrink.ts";
import type { ThreadFailure } from "../threads/run.ts";

/** A scenario of the contract has none: its adapter has the calls. */
export type Evidence =
  | { driver: Driver; faulty: Faulty }
  | { driver: Driver; broken: Operation }
  | { threads: ThreadFailure }
  | { found: Explained[] };

export class CppViolation extends ViolationError {
  constructor(expected: string, happened: string, override readonly evidence: Evidence) {
    super(expected, happened);
  }
}

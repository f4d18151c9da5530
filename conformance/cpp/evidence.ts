/** A broken rule of C++, with what a stand-alone program needs in order to show it. */
import { ViolationError } from "../../scenarios/support/violation.ts";
import type { Failure } from "../verdict/outcome.ts";
import type { Form } from "./forms/form.ts";
import type { Leak } from "./storage.ts";
import type { ThreadFailure } from "./threads/run.ts";

export interface Evidence {
  /** The value that one of an object's counters should have. */
  counter?: { object: number; name: "destroyed" | "deleterOf"; value: number };
  /** Set if the fault shows only when the statements are repeated. */
  leak?: Leak;
  /** The form whose driver ran the statements, if that is not the main one. */
  form?: Form["name"];
  /** A row that does not compile. */
  brokenRow?: number;
  threads?: ThreadFailure;
  /** A failure that has its line and its program already. */
  shown?: Failure;
}

export class CppViolation extends ViolationError {
  constructor(
    expected: string,
    happened: string,
    override readonly evidence: Evidence = {},
    rule?: string,
  ) {
    super(expected, happened, rule);
  }
}

/** The ways in which a resource gets its first owner. */
export type Adoption = "adopt" | "adoptWith" | "fromUnique" | "adoptInRegion";

/** One statement of a generated program. Handles, weak handles and resources go by name. */
export type Step =
  | { op: Adoption; out: string; resource: string }
  | { op: "copy" | "move" | "reattach" | "observe"; out: string; from: string }
  | { op: "lock" | "lockOrThrow"; out: string; from: string }
  | { op: "assign"; out: string; target: string; from: string }
  | { op: "alias"; out: string; from: string; member: string }
  | { op: "release" | "surrender" | "forget"; from: string }
  | { op: "write"; from: string; payload: number }
  | { op: "openRegion" | "closeRegion" | "throw" }
  /** Within a dispose: locks, releases at once, and logs the result unless either one conforms. */
  | { op: "probe"; from: string; logged?: boolean }
  | { op: "onDispose"; resource: string; actions: Step[] };

/** What must be true after a step. */
export interface Expectation {
  /** Every disposal, deleter call and logged probe so far, sorted. */
  events: string[];
  handles: { name: string; gives: string; owners: number; payload: number }[];
  throws: boolean;
  /** For a lock, whether it gave an owner. */
  locked?: boolean;
}

export type Program = { step: Step; then: Expectation }[];

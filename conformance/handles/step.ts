/** The ways in which a resource gets its first owner. */
export type Adoption = "adopt" | "adoptWith" | "adoptInRegion" | "acquire";

/** The calls that do a step, each on the result of the one before. The default is the step's `op`. */
type Calls = readonly string[];

/** One statement of a generated program. Handles, weak handles and resources go by name. */
export type Step =
  | { op: Adoption; out: string; resource: string; region?: string; key?: string; calls?: Calls }
  | { op: "copy" | "move"; out: string; from: string; calls?: Calls }
  | { op: "observe" | "lock" | "lockOrThrow"; out: string; from: string }
  | { op: "assign"; out: string; target: string; from: string }
  | { op: "alias"; out: string; from: string; member: string }
  | { op: "link"; target: string; from: string }
  | { op: "release" | "surrender" | "forget"; from: string }
  | { op: "write"; from: string; payload: number }
  | { op: "openRegion"; out: string }
  | { op: "closeRegion"; region: string }
  | { op: "collect" }
  /** `value` is the source text of what is thrown. */
  | { op: "throw"; error: string; value: string }
  /** A misuse that the implementation promises to survive. It must change nothing. */
  | { op: "releaseAgain" | "getStale"; from: string }
  | { op: "adoptBorrowed"; resource: string }
  /** Within a dispose: locks and releases at once. It logs the result if only one result is right. */
  | { op: "probe"; from: string; logged?: boolean }
  | { op: "onDispose"; resource: string; actions: Step[] };

/** What must be true after a step. */
export interface Expectation {
  /** Every disposal, deleter call and logged probe so far, sorted. */
  events: string[];
  handles: { name: string; gives: string; owners: number; payload: number }[];
  throws: boolean;
  /** The errors of disposes that the throw must carry. */
  errors: string[];
  /** Set while a dead cycle waits. It may go at any time, so events and counts are open. */
  hasDeadCycle: boolean;
  /** For a lock, whether it gave an owner. */
  locked?: boolean;
}

export type Program = { step: Step; then: Expectation }[];

/** One line of JavaScript. A check only looks, so a shortened program may leave it out. */
export type Line = [type: "line" | "check", code: string];

/** Gives `h1`, `h2` and so on, for each prefix. */
export function namer(): (prefix: string) => string {
  const counts: Record<string, number> = {};
  return (prefix) => prefix + (counts[prefix] = (counts[prefix] ?? 0) + 1);
}

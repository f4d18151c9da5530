import type { Verdict } from "./outcome.ts";

/** A scenario that is expected to fail, for one implementation or for all. */
export interface KnownFailure {
  id: string;
  implementation?: string;
}

/** The ids that are listed for the implementation called `name`. */
export function knownFor(name: string, known: readonly KnownFailure[]): string[] {
  return known.filter(({ implementation = name }) => implementation === name).map(({ id }) => id);
}

/** `verdict` with the listed scenarios marked, whether they failed or not. */
export function markKnown(verdict: Verdict, ids: readonly string[]): Verdict {
  const scenarios = verdict.scenarios.map((o) => ids.includes(o.id) ? { ...o, known: true } : o);
  return { ...verdict, scenarios };
}

/** What these functions need of a verdict, fresh or saved. */
type Marked = Pick<Verdict, "error" | "scenarios">;

/** The ids that are listed as known failures and ran without failing. */
export function unexpectedPasses({ scenarios }: Marked): string[] {
  return scenarios.filter((o) => o.known && !["fail", "skipped", "undecided"].includes(o.status))
    .map(({ id }) => id);
}

/** Whether it has no failure but the listed ones, and nothing undecided. Only then is it timed. */
export function isSound({ error, scenarios }: Marked): boolean {
  return error === undefined &&
    scenarios.every(({ status, known }) => status === "fail" ? known : status !== "undecided");
}

/** Whether a scenario failed that is not listed, or a listed one passed. */
export function hasFinding(verdict: Marked): boolean {
  return unexpectedPasses(verdict).length > 0 ||
    verdict.scenarios.some(({ status, known }) => status === "fail" && !known);
}

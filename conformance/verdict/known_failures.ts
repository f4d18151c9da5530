import { type Outcome, type Verdict, whyUndecided } from "./outcome.ts";
import { EXCEPTION_SAFETY } from "./rule.ts";

/** In place of a scenario's id, this accepts that an implementation has no verdict. */
export const NOT_CHECKED = "not-checked";

/** A scenario that is expected to fail, for one implementation or for all. */
export interface KnownFailure {
  id: string;
  implementation?: string;
}

/** The ids that are listed for the implementation called `name`. */
export function knownFor(name: string, known: readonly KnownFailure[]): string[] {
  return known.filter(({ implementation = name }) => implementation === name).map(({ id }) => id);
}

/** `verdict` with the listed scenarios marked, whether they failed or not. A row of several failures is known if each is. */
export function markKnown(verdict: Verdict, ids: readonly string[]): Verdict {
  const scenarios = verdict.scenarios.map((row): Outcome => {
    const isListed = ids.includes(row.id);
    const failures = row.failures?.map((each) =>
      isListed || ids.includes(each.id) ? { ...each, known: true } : each
    );
    const absent = ids.filter((id) =>
      id.startsWith(`${row.id}/`) && !failures?.some((each) => each.id === id)
    );
    const known = isListed || failures?.every((each) => each.known);
    return {
      ...row,
      ...failures && { failures },
      ...known && { known },
      ...absent.length > 0 && { absent },
    };
  });
  return { ...verdict, scenarios, ...ids.includes(NOT_CHECKED) && { isAccepted: true } };
}

/** What these functions need of a verdict, fresh or saved. */
type Marked = Pick<Verdict, "error" | "undecided" | "scenarios">;

/** The ids that are listed as known failures and ran without failing. */
export function unexpectedPasses({ scenarios }: Marked): string[] {
  return scenarios.filter(({ status }) => status !== "skipped" && status !== "undecided")
    // What is listed for a run with --strict is still there in a run without.
    .filter(({ id, status }) => id !== EXCEPTION_SAFETY || status !== "unguarded")
    .flatMap((
      { id, status, known, absent = [] },
    ) => [...known && status !== "fail" ? [id] : [], ...absent]);
}

/** Whether it has no failure but the listed ones, and nothing undecided. Only then is it timed. */
export function isSound(verdict: Marked): boolean {
  return whyUndecided(verdict).length === 0 &&
    verdict.scenarios.every(({ status, known }) => status !== "fail" || known);
}

/** Whether a scenario failed that is not listed, or a listed one passed. */
export function hasFinding(verdict: Marked): boolean {
  return unexpectedPasses(verdict).length > 0 ||
    verdict.scenarios.some(({ status, known }) => status === "fail" && !known);
}

import type { Verdict } from "./outcome.ts";

/** A scenario that is expected to fail, for one implementation or for all. */
export interface KnownFailure {
  id: string;
  implementation?: string;
}

/** `verdict` with the listed scenarios marked, whether they failed or not. */
export function markKnown(verdict: Verdict, known: readonly KnownFailure[]): Verdict {
  const listed = (id: string): boolean =>
    known.some((entry) =>
      entry.id === id && (entry.implementation ?? verdict.name) === verdict.name
    );
  const scenarios = verdict.scenarios.map((o) => listed(o.id) ? { ...o, known: true } : o);
  return { ...verdict, scenarios };
}

/** The ids that are listed as known failures and ran without failing. */
export function unexpectedPasses({ scenarios }: Verdict): string[] {
  return scenarios.filter((o) => o.known && o.status !== "fail" && o.status !== "skipped")
    .map(({ id }) => id);
}

/** Whether everything went as listed: no new failure, no unexpected pass, nothing cut short. */
export function isAsExpected(verdict: Verdict): boolean {
  return verdict.error === undefined && unexpectedPasses(verdict).length === 0 &&
    verdict.scenarios.every((o) =>
      (o.status !== "fail" || o.known) && !o.reason?.startsWith("not run")
    );
}

import { basename } from "node:path";
import { type Failure, failuresOf, type Outcome, type Verdict, whyUndecided } from "./outcome.ts";
import { EXCEPTION_SAFETY } from "./rule.ts";

/** In place of a scenario's id, this accepts that an implementation has no verdict. */
export const NOT_CHECKED = "not-checked";

/** A finding or a scenario that is expected to fail, for one implementation or for all. */
export interface KnownFailure {
  id: string;
  implementation?: string;
}

/** The ids that are listed for the implementation called `name`. */
export function knownFor(name: string, known: readonly KnownFailure[]): string[] {
  return known.filter(({ implementation = name }) => implementation === name).map(({ id }) => id);
}

/** The same for a verdict. A class also goes by its own name, and a file that did not load by its path, or by its name without the ending. */
export const listedFor = (
  { name, class: className = name, error }: Verdict,
  known: readonly KnownFailure[],
): string[] =>
  [name, className, ...error === undefined ? [] : [basename(name).replace(/\.[\w+]+$/, "")]]
    .flatMap((each) => knownFor(each, known));

const failuresIn = (row: Outcome): Pick<Failure, "id" | "finding">[] => row.failures ?? [row];

/**
 * `verdict` with the listed scenarios marked, whether they failed or not. The id of any failure of a
 * finding accepts the whole finding. A row of several failures is known if each is.
 */
export function markKnown({ isAccepted: _, ...verdict }: Verdict, ids: readonly string[]): Verdict {
  const accepted = new Set(ids);
  for (const row of verdict.scenarios.filter(({ status }) => status === "fail")) {
    for (const { id, finding } of failuresIn(row)) {
      if (finding && (ids.includes(row.id) || ids.includes(id))) accepted.add(finding.id);
    }
  }
  const scenarios = verdict.scenarios.map(({ known: _, absent: __, ...row }): Outcome => {
    const isKnown = ({ id, finding }: Pick<Failure, "id" | "finding">): boolean =>
      ids.includes(row.id) || ids.includes(id) ||
      row.status === "fail" && accepted.has(finding?.id!);
    const failures = row.failures?.map(({ known: _, ...each }): Failure =>
      isKnown(each) ? { ...each, known: true } : each
    );
    // Which of its failures show a finding depends on the seed.
    const absent = failures?.some(({ known, finding }) => known && finding)
      ? []
      : ids.filter((id) =>
        id.startsWith(`${row.id}/`) &&
        !failures?.some((each) => [each.id, each.finding?.id].includes(id))
      );
    const known = failuresIn(row).every(isKnown);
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

/** Whether the id accepts something in the verdict, or may have done so had the check gone further. */
function isUsed(id: string, verdict: Verdict): boolean {
  const isUndecided = whyUndecided(verdict).length > 0;
  if (id === NOT_CHECKED || verdict.error !== undefined) return isUndecided;
  return verdict.scenarios.some((row) =>
    row.status === "fail"
      ? row.id === id || failuresIn(row).some((each) => each.id === id || each.finding?.id === id)
      : row.id === id.split("/")[0] &&
        (row.status === "undecided" || row.id === EXCEPTION_SAFETY && row.status === "unguarded")
  );
}

const verdictsFor = (entry: KnownFailure, verdicts: readonly Verdict[]): Verdict[] =>
  verdicts.filter((verdict) => listedFor(verdict, [entry]).length > 0);

/** The entries that accept nothing in a whole run. */
export const unmatched = (
  known: readonly KnownFailure[],
  verdicts: readonly Verdict[],
): KnownFailure[] =>
  known.filter((entry) => !verdictsFor(entry, verdicts).some((each) => isUsed(entry.id, each)));

/**
 * What has to change in the list for it to accept just these verdicts. An entry about something that
 * the run has not checked stays, and with `isPartial` so does one that merely matches nothing.
 */
export function changesToAccept(
  known: readonly KnownFailure[],
  verdicts: readonly Verdict[],
  isPartial: boolean,
): { added: KnownFailure[]; removed: KnownFailure[] } {
  const unused = isPartial ? [] : unmatched(known, verdicts);
  const removed = known.filter((entry) =>
    verdictsFor(entry, verdicts).some((verdict) =>
      entry.implementation && unused.includes(entry) ||
      unexpectedPasses(markKnown(verdict, listedFor(verdict, known))).includes(entry.id)
    )
  );
  const kept = known.filter((entry) => !removed.includes(entry));
  const added = verdicts.flatMap((verdict) => {
    const marked = markKnown(verdict, listedFor(verdict, kept));
    const ids = failuresOf(marked).flatMap(({ known, finding, id }) =>
      known ? [] : finding?.id ?? id
    );
    const lacksVerdict = whyUndecided(marked).length > 0 && !marked.isAccepted;
    return [...new Set(ids), ...lacksVerdict ? [NOT_CHECKED] : []].sort()
      .map((id) => ({ id, implementation: verdict.name }));
  });
  return { added, removed };
}

export const entryText = ({ id, implementation }: KnownFailure): string =>
  implementation === undefined ? id : `${implementation}: ${id}`;

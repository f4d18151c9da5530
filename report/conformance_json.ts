/** What `conformance --json` prints. */
import { entryText, type KnownFailure } from "../conformance/verdict/known_failures.ts";
import type { Verdict } from "../conformance/verdict/outcome.ts";
import { CPP } from "../sandbox/runtimes.ts";
import type { SearchOptions } from "../scenarios/support/scenario.ts";
import { findingsAsJson } from "./findings.ts";
import type { LeftOut } from "../conformance/kinds/kind.ts";

interface Run {
  search: SearchOptions;
  only?: readonly string[];
  leftOut: readonly LeftOut[];
  /** The known failures that match nothing. */
  unused: readonly KnownFailure[];
  cwd: string;
}

export function toJson(
  verdicts: readonly Verdict[],
  { search, only, leftOut, unused, cwd }: Run,
): string {
  const implementations = verdicts.filter(({ file, error }) =>
    file !== undefined || error === undefined
  )
    .map((each) =>
      each.runtime === CPP || each.semantics === "disposable"
        ? { ...each, findings: findingsAsJson(each, cwd) }
        : each
    );
  const report = {
    format: 1,
    ...search,
    selected: only,
    implementations,
    notChecked: verdicts.flatMap(({ name, error }) =>
      error === undefined ? [] : { name, reason: error }
    ),
    leftOut: leftOut.length > 0
      ? leftOut.map(({ name, why }) => ({ name, reason: why }))
      : undefined,
    unmatched: unused.length > 0 ? unused.map(entryText) : undefined,
  };
  return JSON.stringify(report, null, 2);
}

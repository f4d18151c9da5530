import {
  hasFinding,
  isSound,
  NOT_CHECKED,
  unexpectedPasses,
} from "../conformance/verdict/known_failures.ts";
import { kindOf } from "../conformance/kinds/kinds.ts";
import {
  causeOf,
  explain,
  failuresOf,
  isRelevant,
  type Outcome,
  STATUSES,
  type Verdict,
  whyUndecided,
} from "../conformance/verdict/outcome.ts";
import { type Guarantee, GUARANTEES, POOL_GUARANTEES } from "../impls/contract.ts";
import { CPP, JAVASCRIPT } from "../sandbox/runtimes.ts";
import { plain } from "./escape.ts";
import { findingText } from "./finding_text.ts";
import { findingsOf, hazardsOf, type Located } from "./findings.ts";
import { matrix } from "./matrix.ts";
import { terminalTable } from "./terminal.ts";

export interface TextOptions {
  /** Whether only some scenarios ran. */
  selected?: boolean;
  verbose?: boolean;
  /** Leaves out the failures and the table of all scenarios. */
  onlySummaries?: boolean;
  /** The folder from which paths are given. */
  cwd?: string;
}

function ids(outcomes: readonly Outcome[], most: number): string {
  const rest = outcomes.length - most;
  return outcomes.slice(0, most).map(({ id }) => id).join(", ") +
    (rest > 0 ? ` and ${rest} more` : "");
}

function failures(verdict: Verdict, { verbose, cwd = "/" }: TextOptions): string[][] {
  const { name, scenarios, runtime } = verdict;
  if (runtime === CPP) {
    const text = (each: Located): string[] =>
      findingText(each, { cwd, verbose, showsReplay: true });
    return [
      ...findingsOf(verdict, cwd).filter(({ failure }) => !failure.known).map(text),
      hazardsOf(verdict, cwd).flatMap(text),
    ];
  }
  const causes = Map.groupBy(failuresOf(verdict).filter(({ known }) => !known), causeOf);
  const paragraphs = [...causes.values()].map(([first, ...same]) => {
    const [title, ...rest] = explain(first!);
    const also = same.length > 0
      ? [`  the same cause fails ${ids(same, verbose ? Infinity : 6)}`]
      : [];
    return [`${name} fails ${title}`, ...rest, ...also];
  });
  const hazards = scenarios.filter(({ status, program }) => status === "unguarded" && program).map(
    (outcome) => {
      const [title, ...rest] = explain(outcome);
      return [`${name} is unguarded against ${title}`, ...rest];
    },
  );
  return [...paragraphs, ...hazards];
}

function headline(verdict: Verdict, selected: boolean): string {
  const { name, conforms, scenarios } = verdict;
  // The row of the generated programs stands for each rule that they broke, and a finding for all its rows.
  const relevant = [
    ...scenarios.filter((o) => o.status !== "fail" && (selected || isRelevant(o))),
    ...new Map(failuresOf(verdict).map((each) => [each.finding?.id ?? each.id, each])).values(),
  ];
  relevant.sort((a, b) => STATUSES.indexOf(a.status) - STATUSES.indexOf(b.status));
  const counts = [
    ...Map.groupBy(relevant, (o) => o.known && o.status === "fail" ? "known to fail" : o.status),
  ]
    .map(([status, outcomes]) => `${outcomes.length} ${status}`).join(", ");
  const finding = conforms === null
    ? "UNDECIDED"
    : !conforms
    ? hasFinding(verdict)
      ? "DOES NOT CONFORM"
      : isSound(verdict)
      ? "fails only what is known"
      : "UNDECIDED"
    : selected
    ? "no failure in the selected scenarios"
    : "conforms";
  return `${name}: ${finding} (${counts})`;
}

/** How far the large scenarios went. */
function reach(scenarios: readonly Outcome[], alone: boolean): string[] {
  const large = scenarios.filter(({ reached }) => reached);
  const short = large.filter(({ reached }) => reached!.limit);
  const size = ({ reached }: Outcome): string => reached!.size.toLocaleString("en");
  if (short.length === 0) {
    const [largest] = large.toSorted((a, b) => b.reached!.size - a.reached!.size);
    return largest && alone ? [`large scenarios ran in full, up to ${size(largest)}`] : [];
  }
  return [...Map.groupBy(short, ({ reached }) => reached!.limit)].map(([limit, stopped]) =>
    `stopped short by ${limit}: ${stopped.map((o) => `${o.id} at ${size(o)}`).join(", ")}${
      limit === "time" ? " (--time-scale goes further)" : ""
    }`
  );
}

/** The operations that would bring more rules, each with how many. */
function notOffered(scenarios: readonly Outcome[]): string[] {
  const skipped = scenarios.filter(({ missing }) => missing);
  const operations = [
    ...Map.groupBy(skipped, ({ missing }) => missing![0]!),
  ]
    .sort(([, a], [, b]) => b.length - a.length).map(([name, { length }]) => `${name} (${length})`);
  return skipped.length > 0 ? [`skipped for lack of: ${operations.join(", ")}`] : [];
}

/** What to say of an implementation that the user has listed as `not-checked`. */
function acceptance(verdict: Verdict): string {
  return whyUndecided(verdict).length > 0
    ? "the known failures accept that it has no verdict"
    : `it has a verdict now, so take ${NOT_CHECKED} off the known failures`;
}

function details(verdict: Verdict, { selected, verbose }: TextOptions, alone: boolean): string[] {
  const { scenarios, printed, kind, runtime, guarantees = [], undecided = [] } = verdict;
  const having = (status: string): Outcome[] => scenarios.filter((o) => o.status === status);
  const byReason = (
    status: string,
  ): [string | undefined, Outcome[]][] => [...Map.groupBy(having(status), ({ reason }) => reason)];
  const unguarded = having("unguarded");
  const passes = unexpectedPasses(verdict);
  const promisable = unguarded.map(({ id }) => id).filter((id) =>
    runtime === JAVASCRIPT && [...GUARANTEES, ...POOL_GUARANTEES].includes(id as Guarantee)
  );
  // The id of the whole row hides nothing, so each rule that it covers is named.
  const known = [
    ...new Set(
      scenarios.filter(({ status }) => status === "fail").flatMap((row) =>
        (row.failures ?? (row.finding ? [row] : [])).filter(({ known }) => known).map((
          { id, finding },
        ) => finding?.id ?? id)
      ),
    ),
  ];
  return [
    ...kind ? [`checked as ${kind}`] : [],
    ...verdict.disposeErrors === "reported"
      ? ["it says that it reports the error of a dispose, so where that error goes is not checked"]
      : [],
    ...kindOf(verdict).notesOn?.(verdict, !!verbose) ?? [],
    ...scenarios.flatMap(({ id, covered }) => covered ? [`${id}: ${covered}`] : []),
    ...verbose || selected
      ? unguarded.map((o) => `unguarded against ${o.id}: expected ${o.expected}, but ${o.happened}`)
      : unguarded.length > 0
      ? [`unguarded: ${ids(unguarded, Infinity)}`]
      : [],
    ...promisable.length > 0 && (alone || verbose)
      ? [
        `to make such a hazard a failure, promise it in the plug-in: guarantees: ${
          JSON.stringify([...guarantees, ...promisable]).replaceAll(",", ", ")
        }`,
      ]
      : [],
    ...known.length > 0 ? [`known to fail: ${known.join(", ")}`] : [],
    ...alone ? notOffered(scenarios) : [],
    ...reach(scenarios, alone),
    ...undecided.map((reason) => `undecided: ${reason}`),
    ...byReason("undecided").map(([reason, same]) =>
      `undecided, ${ids(same, 3)}: ${reason}${
        /\btime$/.test(reason!) ? "; give it longer with --time-scale 4" : ""
      }`
    ),
    ...verdict.isAccepted ? [acceptance(verdict)] : [],
    ...passes.length > 0
      ? [`UNEXPECTED PASS, to take off the known failures: ${passes.join(", ")}`]
      : [],
    ...printed ? [`it prints, which is hidden here: "${printed}"`] : [],
  ].map((line) => `  ${line}`);
}

/** Each cause of failure once, and then a summary of each implementation. */
export function conformanceText(verdicts: readonly Verdict[], options: TextOptions = {}): string {
  const { selected = false, verbose = false } = options;
  const { tables, reasons } = matrix(
    verbose ? verdicts.filter(({ error }) => error === undefined) : [],
  );
  const summaries = verdicts.flatMap((verdict) =>
    verdict.error === undefined
      ? [headline(verdict, selected), ...details(verdict, options, verdicts.length === 1)]
      : [`${verdict.name}: not checked: ${verdict.error}`]
  );
  if (options.onlySummaries) return summaries.map(plain).join("\n");
  const hint = verbose || selected ? [] : ["--verbose lists every scenario."];
  const paragraphs = [reasons, ...verdicts.flatMap((verdict) => failures(verdict, options)), [
    ...summaries,
    ...hint,
  ]];
  return [
    ...tables.map((table) => terminalTable(table)),
    ...paragraphs.map((lines) => lines.map(plain).join("\n")),
  ]
    .filter(Boolean).join("\n\n");
}

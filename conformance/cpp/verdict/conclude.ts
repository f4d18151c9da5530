/** Finishes the verdict on a class: confirms each failure, and says whether a pass is earned. */
import { inParallel } from "../../../sandbox/children.ts";
import { type Outcome, type Verdict, withFailures } from "../../verdict/outcome.ts";
import type { CppBuild } from "../build/mod.ts";
import { interferenceIn } from "../confinement/record.ts";
import type { CppFailure } from "./confirm.ts";
import { type Coverage, coverageOf } from "./coverage.ts";
import { EXCLUDED } from "../api/members/common.ts";
import { offsetsOf } from "../findings/fields.ts";
import { addFindings } from "../findings/mod.ts";
import type { Tried } from "../program/tally.ts";
import { GENERATED } from "../../verdict/rule.ts";

/** What a verdict on a C++ class has beside the usual fields. */
export interface CppVerdict extends Verdict {
  /** How many public overloads were called and returned, and why each other one did not. */
  members?: { called: number; of: number; notCalled: { name: string; reason: string }[] };
  coverage?: Coverage;
  /** The names of the members of which no overload was called. */
  untried?: string[];
  children?: string[];
  notes?: string[];
  /** Set if a search would have gone further with more time. */
  isCutShort?: true;
}

/** Leaves out what only this file needs to know of a failure. */
function withoutFacts<T extends Outcome | CppFailure>(failure: T): T {
  const { mistake: _, wrapFlags: __, linkFlags: ___, ...rest } = failure as CppFailure;
  return rest as T;
}

function membersOf(
  { overloads }: CppBuild,
  searches: readonly Tried[],
): Pick<CppVerdict, "members" | "untried"> {
  const returned = new Set(searches.flatMap((each) => each.returned));
  const reasons: Record<string, string> = Object.assign(
    {},
    ...searches.map((each) => each.reasons),
  );
  const isCalled = (name: string): boolean => overloads[name]!.isModelled || returned.has(name);
  const names = Object.keys(overloads);
  const notCalled = names.filter((name) => !isCalled(name)).map((name) => ({
    name,
    reason: overloads[name]!.reason ??
      (reasons[name]
        ? `it never returned: ${reasons[name]}`
        : searches.find(({ unable }) => unable)?.unable) ??
      (searches.some(({ waiting }) => waiting.includes(name))
        ? "the search ended before its turn"
        : searches.length > 0
        ? "no program reached a state in which it may be called"
        : "no call was generated in this run"),
  }));
  const bare = (name: string): string => overloads[name]!.member;
  const called = new Set(names.filter(isCalled).map(bare));
  return {
    members: { called: names.length - notCalled.length, of: names.length, notCalled },
    untried: [...new Set(notCalled.map(({ name }) => bare(name)))].filter((name) =>
      !called.has(name)
    ),
  };
}

/** The row of the generated programs, undecided if too few of its calls got anywhere. */
function withPrograms(
  outcome: Outcome,
  { programs, discarded, unable, isOutOfTime }: Tried,
): Outcome {
  if (outcome.status !== "pass") return outcome;
  const { id, seconds } = outcome;
  if (unable) {
    return { id, status: "undecided", reason: `no member was called, because ${unable}`, seconds };
  }
  if (programs === 0) {
    const covered = "time ran out before all its programs had run (--time-scale goes further)";
    return isOutOfTime ? { ...outcome, covered } : outcome;
  }
  const all = `${programs.toLocaleString("en")} programs of calls`;
  if (discarded > programs / 2) {
    const reason =
      `${discarded} of its ${all} were discarded, since they may have broken a precondition; --fixtures can show how it is used`;
    return { id, status: "undecided", reason, seconds };
  }
  const short = isOutOfTime
    ? ", which is all that there was time for (--time-scale goes further)"
    : "";
  return {
    ...outcome,
    covered: `${all}${short}${discarded > 0 ? `; ${discarded} were discarded` : ""}`,
  };
}

const someOf = (names: readonly string[]): string =>
  names.slice(0, 3).join("; ") + (names.length > 3 ? ` and ${names.length - 3} more` : "");

/** Why the generated calls tried too little for a pass. */
function shortfallsOf(
  build: CppBuild,
  { called, of, notCalled }: NonNullable<CppVerdict["members"]>,
  searches: readonly Tried[],
  { reached, total }: Coverage = { reached: 0, total: 0, missed: [] },
): string[] {
  const waiting = searches.flatMap((each) => each.waiting);
  if (waiting.length > 0) {
    const cause = searches.some(({ isOutOfTime }) => isOutOfTime)
      ? ["time ran out", "give it longer with --time-scale 4"]
      : ["it had too many failures", "mend some, or leave their members out with --exclude"];
    return [`${cause[0]} before each member had its turn (${someOf(waiting)}); ${cause[1]}`];
  }
  if (build.lacksMembers) {
    return [
      "its members could not be listed, so none was called; name the class itself with --type",
    ];
  }
  // The user has said that an excluded member is not to count.
  const wanted = of - notCalled.filter(({ reason }) => reason === EXCLUDED).length;
  if (2 * called < wanted) {
    return [
      `only ${called} of its ${wanted} public members returned, which is fewer than half; show how it is used with --fixtures, or leave members out with --exclude`,
    ];
  }
  return 2 * reached >= total ? [] : [
    `only ${reached} of its ${total} places that release something were reached, which is fewer than half; write a fixture that reaches more, and give it to --fixtures`,
  ];
}

/** `doubtOf` says why the stand-alone program of a failure does not show it, if it does not. */
export async function conclude(
  verdict: Verdict,
  build: CppBuild,
  doubtOf: (failure: CppFailure) => Promise<string | undefined>,
): Promise<CppVerdict> {
  const searches: Tried[] = [];
  const notes = [...build.notes];
  const outcomes = verdict.scenarios.map(
    ({ tried, note, ...outcome }: Outcome & { tried?: Tried; note?: string }): Outcome => {
      if (note) notes.push(note);
      if (tried) searches.push(tried);
      return tried && outcome.id === GENERATED.id ? withPrograms(outcome, tried) : outcome;
    },
  );
  const failed = outcomes.filter(({ status }) => status === "fail");
  const failuresIn = (outcome: Outcome): CppFailure[] =>
    outcome.failures ?? [outcome as CppFailure];
  const all = failed.flatMap(failuresIn);
  const hazards = outcomes.filter(({ status, program }) => status === "unguarded" && program);
  const [main, caller = main] = [build.drivers[0]!, build.callers[0]];
  for (const some of [all, hazards.flatMap(failuresIn)]) {
    await addFindings(some, {
      name: build.class,
      declaredAt: build.declaredAt,
      hasDestructor: !!main.declared.places.destructor,
      offsets: () => offsetsOf(build.compiler, caller),
    });
  }
  const interference = interferenceIn(build.drivers[0]!.confinement);
  // A failure with a program stands if that program fails with nothing refused. One without cannot show that.
  const doubts = new Map<CppFailure, string | undefined>(
    all.map((each) => [each, interference && `it may fail only because ${interference}`]),
  );
  const { members, untried } = membersOf(build, searches);
  // With --scenario, and for `bench`, the members are not asked for.
  const isSearched = outcomes.some(({ id, status }) => id === GENERATED.id && status !== "skipped");
  const uncalled = members!.notCalled.filter(({ reason }) => reason !== EXCLUDED)
    .flatMap(({ name }) => build.overloads[name]!.releasesAt ?? []);
  const counting = isSearched ? coverageOf(build.code, build, uncalled) : undefined;
  await inParallel([
    ...Map.groupBy(all.filter(({ program }) => program), ({ finding }) => finding).values(),
  ], async (same) => {
    const doubt = await doubtOf(
      same.find(({ id, finding }) => id === finding!.shownBy) ?? same[0]!,
    );
    for (const each of same) {
      doubts.set(each, doubt && `a stand-alone program with the same steps ${doubt}`);
    }
  });
  const scenarios = outcomes.map((outcome): Outcome => {
    if (!failed.includes(outcome) && !hazards.includes(outcome)) return withoutFacts(outcome);
    const own = failuresIn(outcome);
    const confirmed = own.filter((each) => !doubts.get(each));
    if (confirmed.length > 0) {
      return outcome.failures
        ? withFailures(withoutFacts(outcome), confirmed.map(withoutFacts))
        : withoutFacts(outcome);
    }
    const { expected, happened, program, build } = own[0]!;
    const reason = `we expected ${expected}, and in our driver ${happened}; but ${
      doubts.get(own[0]!)
    }`;
    return {
      id: outcome.id,
      status: "undecided",
      reason,
      program,
      build,
      seconds: outcome.seconds,
    };
  });
  const coverage = await counting;
  const generated = scenarios.find(({ id, status }) => id === GENERATED.id && status !== "skipped");
  const undecided = interference
    ? [interference]
    : generated && generated.status !== "undecided"
    ? shortfallsOf(build, members!, searches, coverage)
    : [];
  const isCutShort = !!generated?.reached ||
    searches.some(({ isOutOfTime, hasHung }) => isOutOfTime || hasHung);
  return {
    ...verdict,
    scenarios,
    undecided: undecided.length > 0 ? undecided : undefined,
    class: build.class,
    declaredAt: build.declaredAt,
    members,
    coverage,
    untried,
    children: build.children,
    notes,
    isCutShort: isCutShort || undefined,
  };
}

function coverageText({ reached, total, missed }: Coverage, isVerbose: boolean): string[] {
  if (total === 0) return [];
  const shown = missed.slice(0, isVerbose ? Infinity : 6);
  const more = missed.length > shown.length
    ? ` and ${missed.length - shown.length} more, which --verbose lists`
    : "";
  return [
    `${reached} of its ${total} places that release something were reached`,
    ...missed.length > 0
      ? [`not reached: ${shown.join(", ")}${more}; a fixture can get there`]
      : [],
  ];
}

/** What a report says of the members, and the notes. */
export function notesOn(
  { members, coverage, untried = [], children = [], notes = [] }: CppVerdict,
  isVerbose: boolean,
): string[] {
  const { called = 0, of = 0, notCalled = [] } = members ?? {};
  const byReason = [...Map.groupBy(notCalled, ({ reason }) => reason)];
  const shown = isVerbose ? byReason : byReason.slice(0, 4);
  const names = (some: typeof notCalled): string =>
    some.slice(0, isVerbose ? Infinity : 4).map(({ name }) => name).join("; ") +
    (!isVerbose && some.length > 4 ? ` and ${some.length - 4} more` : "");
  const rest = byReason.slice(shown.length).flatMap(([, some]) => some);
  return [
    ...of > 0 ? [`${called} of its ${of} public members were called and returned`] : [],
    ...shown.map(([reason, some]) => `not tried: ${names(some)}: ${reason}`),
    ...rest.length > 0
      ? [
        `not tried: ${rest.length} more, whose reasons --verbose gives: ${
          [...new Set(rest.map(({ name }) => name.replace(/(?<=.)\(.*/, "")))].join(", ")
        }`,
      ]
      : [],
    ...coverage ? coverageText(coverage, isVerbose) : [],
    // A result that an older release saved has only the names.
    ...!members && untried.length > 0 ? [`not tried: ${untried.join(", ")}`] : [],
    ...children.length > 0
      ? [`members were also called on what it returns: ${children.join(", ")}`]
      : [],
    ...notes,
  ];
}

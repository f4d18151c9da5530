/** Finishes the verdict on a class: confirms each failure, and says which members were called. */
import { inParallel } from "../../sandbox/children.ts";
import { type Failure, type Outcome, type Verdict, withFailures } from "../outcome.ts";
import type { CppBuild } from "./build/mod.ts";
import { doubtOf } from "./confirm.ts";
import type { Coverage } from "./members/search.ts";

/** What a verdict on a C++ class has beside the usual fields. */
export interface CppVerdict extends Verdict {
  class?: string;
  /** How many public overloads were called and returned, and why each other one did not. */
  members?: { called: number; of: number; notCalled: { name: string; reason: string }[] };
  /** The names of the members of which no overload was called. */
  untried?: string[];
  notes?: string[];
}

/** The rule that tries each special member. A fault in one is found by that rule and by generated calls. */
const RULE_FOR: Record<string, string> = {
  "constructor": "constructors",
  "copy constructor": "copy-construction",
  "move constructor": "move-construction",
  "copy assignment": "copy-assignment",
  "move assignment": "move-assignment",
};

/** What failures with one cause share: the line of the fault, or else the broken rule without its circumstances. */
const causeOf = ({ location, expected, happened }: Partial<Failure>): string =>
  location ?? `${expected} ${happened}`.replace(/, in .*?(?= (it|after|the) )|\d+/g, "");

function membersOf(
  { overloads }: CppBuild,
  coverages: readonly Coverage[],
): Pick<CppVerdict, "members" | "untried"> {
  const returned = new Set(coverages.flatMap((each) => each.returned));
  const reasons: Record<string, string> = Object.assign(
    {},
    ...coverages.map((each) => each.reasons),
  );
  const isCalled = (name: string): boolean => overloads[name] === true || returned.has(name);
  const names = Object.keys(overloads);
  const notCalled = names.filter((name) => !isCalled(name)).map((name) => ({
    name,
    reason: overloads[name] as string ??
      (reasons[name]
        ? `it never returned: ${reasons[name]}`
        : coverages.find(({ unable }) => unable)?.unable) ??
      (coverages.length > 0
        ? "no program reached a state in which it may be called"
        : "no call was generated in this run"),
  }));
  const bare = (name: string): string => name.replace(/^((weak )?(operator\(\)|[^(]*)).*/, "$1");
  const called = new Set(names.filter(isCalled).map(bare));
  return {
    members: { called: names.length - notCalled.length, of: names.length, notCalled },
    untried: [...new Set(notCalled.map(({ name }) => bare(name)))].filter((name) =>
      !called.has(name)
    ),
  };
}

/** The row of the generated programs, undecided if too few of its calls got anywhere. */
function withCoverage(
  outcome: Outcome,
  { programs, discarded, unable, isOutOfTime }: Coverage,
): Outcome {
  if (outcome.status !== "pass" || unable) return outcome;
  const { id, seconds } = outcome;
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

export async function conclude(
  verdict: Verdict,
  build: CppBuild,
  timeScale: number,
): Promise<CppVerdict> {
  const coverages: Coverage[] = [];
  const notes = [...build.notes];
  const outcomes = verdict.scenarios.map(
    ({ coverage, note, ...outcome }: Outcome & { coverage?: Coverage; note?: string }): Outcome => {
      if (note) notes.push(note);
      if (coverage) coverages.push(coverage);
      return coverage && !outcome.status.endsWith("guarded")
        ? withCoverage(outcome, coverage)
        : outcome;
    },
  );
  const failed = outcomes.filter(({ status }) => status === "fail");
  const all = failed.flatMap((outcome) => outcome.failures ?? [outcome as Failure]);
  const ofCalls = all.filter(({ id }) => /-in-/.test(id) && id.includes("/"));
  for (const each of all) if (!ofCalls.includes(each)) each.cause = causeOf(each);
  for (const each of ofCalls) {
    const same = all.find((other) =>
      !ofCalls.includes(other) &&
      (other.id === RULE_FOR[each.cause!] || other.location === each.location)
    );
    each.cause = same?.cause ??
      (each.cause && each.cause !== "constructor"
        ? `${each.cause} ${each.id.match(/-when-.*|$/)}`
        : each.id);
  }
  const doubts = new Map<Failure, string | undefined>();
  await inParallel([
    ...Map.groupBy(all.filter(({ program }) => program), ({ cause }) => cause).values(),
  ], async (same) => {
    const { confinedWith } = (ofCalls.includes(same[0]!) ? build.callers : build.drivers)[0]!;
    const doubt = await doubtOf(same[0]!, build, confinedWith, timeScale);
    for (const each of same) doubts.set(each, doubt);
  });
  const scenarios = outcomes.map((outcome): Outcome => {
    if (!failed.includes(outcome)) return outcome;
    const own = outcome.failures ?? [outcome as Failure];
    const confirmed = own.filter((each) => !doubts.get(each));
    if (confirmed.length > 0) return outcome.failures ? withFailures(outcome, confirmed) : outcome;
    const { expected, happened, program, build } = own[0]!;
    const reason =
      `we expected ${expected}, and in our driver ${happened}; but a stand-alone program with the same steps ${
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
  const unable = coverages.find((each) => each.unable)?.unable;
  if (unable) notes.push(`no member was called, because ${unable}`);
  return {
    ...verdict,
    scenarios,
    class: build.class,
    declaredAt: build.declaredAt,
    ...membersOf(build, coverages),
    notes,
  };
}

/** What a report says of the members, and the notes. */
export function notesOn(
  { members, untried = [], notes = [] }: CppVerdict,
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
    // A result that an older release saved has only the names.
    ...!members && untried.length > 0 ? [`not tried: ${untried.join(", ")}`] : [],
    ...notes,
  ];
}

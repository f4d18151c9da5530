import { CPP, type Runtime } from "../../sandbox/runtimes.ts";
import type { Limit } from "../../scenarios/support/call_tracker.ts";
import type { Violation } from "../../scenarios/support/violation.ts";
import { isBinding, type Profile } from "./profile.ts";
import type { Rule } from "./rule.ts";
import type { ProgramStep } from "../programs/step.ts";

/** How far a large scenario went, and what stopped it short. */
export interface Reach {
  size: number;
  of: number;
  limit?: Limit;
}

/** What came of running one scenario or program. */
export interface RunResult extends
  Pick<
    Outcome,
    | "reached"
    | "after"
    | "program"
    | "build"
    | "excerpt"
    | "location"
    | "blocked"
    | "covered"
    | "failures"
    | "steps"
    | "cause"
  > {
  /** The size at which a large scenario failed. */
  failedAt?: number;
  spentMs?: number;
  violation?: Violation;
  /** Why it did not run to its end, through no fault that was seen. */
  undecided?: string;
  /** Why it turned out not to apply. */
  skipped?: string;
  /** Set if the violation was a hang, a crash or a promise that never settled, which all cost time. */
  stopped?: "hung" | "crashed" | "timed out";
  /** For a generated program, the steps that it took, up to the one that failed. */
  taken?: ProgramStep[];
  /** What a program has shown to work, in the kind's own words. The search collects these. */
  tried?: string[];
  /** Fields of the kind's own, for the outcome. */
  details?: object;
  /** That of the violation. */
  evidence?: unknown;
}

/** What all the failures with one cause have in common. */
export interface Finding {
  /** Listing this among the known failures accepts them all. */
  id: string;
  /** One sentence on what is wrong, and one on how that is usually mended. */
  summary: string;
  fix?: string;
  /** What the check saw, unless the summary says so. */
  seen?: string;
  /** The `file:line` that has to change. */
  location?: string;
  /** Equal for the findings of two classes that share the faulty code. */
  site?: string;
  /** The id of the failure whose program shows it best. */
  shownBy: string;
  /** Where that program has been saved. */
  programFile?: string;
}

/** One of the several rules that generated programs can break. */
export type Failure =
  & Violation
  & Pick<
    Outcome,
    "id" | "program" | "build" | "excerpt" | "location" | "known" | "cause" | "finding"
  >;

export const STATUSES = ["pass", "fail", "skipped", "guarded", "unguarded", "undecided"] as const;

/** What one scenario says of one implementation. */
export interface Outcome extends Partial<Violation> {
  id: string;
  status: typeof STATUSES[number];
  title?: string;
  source?: string;
  /** Why it was skipped, or is undecided. */
  reason?: string;
  /** For a skip, the operations that it needs and that are not offered. */
  missing?: string[];
  /** Set if it is undecided only because an earlier scenario failed. */
  blocked?: true;
  reached?: Reach;
  /** The time that it spent. */
  seconds?: number;
  /** Other scenarios that must run in the same process for the failure to show. */
  after?: string[];
  /** A short program that fails. */
  program?: string;
  /** The command that runs that program, once it is saved under the name that the command has. */
  build?: string;
  /** For C++, the function of that program that has its calls. */
  excerpt?: string;
  /** The `file:line` of the plug-in at which the fault was seen. */
  location?: string;
  /** What a pass covers, such as how many schedules were tried. */
  covered?: string;
  /** What led to the failure, as lines to print. */
  steps?: string[];
  /** For the generated programs, each rule that they broke. The outcome's own fields are those of the first. */
  failures?: Failure[];
  /** Equal for failures that are known to have one cause. */
  cause?: string;
  finding?: Finding;
  /** The command that finds the failure again. */
  replay?: string;
  /** Whether the user listed it as a known failure. */
  known?: boolean;
  /** The ids of its `failures` that the user listed as known, and that did not happen. */
  absent?: string[];
}

/** What the suite says of one implementation. */
export interface Verdict extends Partial<Omit<Profile, "name">> {
  name: string;
  /** `null` if nothing failed but something is undecided. */
  conforms: boolean | null;
  scenarios: Outcome[];
  /** Why it has no verdict, apart from what its rules say. */
  undecided?: string[];
  /** Whether the user accepts that it has no verdict. */
  isAccepted?: boolean;
  /** The argument that it was loaded from, and for a class the `file:line` of its declaration. */
  file?: string;
  declaredAt?: string;
  /** For a class, its qualified name. */
  class?: string;
  /** Why it could not be checked at all. */
  error?: string;
  /** The first line that it printed, if it printed. */
  printed?: string;
}

/** Each reason why a check decided less than it should have. */
export function whyUndecided(
  { error, undecided = [], scenarios }: Pick<Verdict, "error" | "undecided" | "scenarios">,
): string[] {
  if (error !== undefined) return [error];
  const rows = scenarios.filter(({ status }) => status === "undecided");
  return [...new Set([...undecided, ...rows.map(({ reason }) => reason!)])];
}

export function outcomeOf(rule: Rule, profile: Profile, result: RunResult): Outcome {
  const { id, title, source, hazard } = rule;
  const { violation, undecided, reached, after, program, build, location, blocked, spentMs } =
    result;
  const { covered, details, steps, cause, excerpt } = result;
  const seconds = spentMs === undefined ? undefined : Math.round(spentMs) / 1000;
  if (undecided) {
    return { id, status: "undecided", reason: undecided, blocked, ...details, seconds };
  }
  if (result.skipped) return { id, status: "skipped", reason: result.skipped };
  if (violation === undefined) {
    return { id, status: hazard ? "guarded" : "pass", reached, covered, ...details, seconds };
  }
  const status = isBinding(rule, profile) ? "fail" : "unguarded";
  return {
    id,
    status,
    title,
    source,
    expected: violation.expected,
    happened: violation.happened,
    undeclared: violation.undeclared,
    location,
    after,
    program,
    build,
    excerpt,
    failures: result.failures,
    ...details,
    steps,
    cause,
    seconds,
  };
}

/** Whether a row is worth counting. A rule for another kind of implementation says nothing of how much a pass covers. */
export const isRelevant = ({ status, missing }: Outcome): boolean =>
  status !== "skipped" || !!missing;

/** The outcome with these failures, the first of which it shows. */
export function withFailures(outcome: Outcome, failures: Failure[]): Outcome {
  const { expected, happened, program, build, excerpt, location, cause, finding } = failures[0]!;
  return {
    ...outcome,
    expected,
    happened,
    program,
    build,
    excerpt,
    location,
    cause,
    finding,
    failures,
  };
}

/** Each failure of a verdict: a row that fails, or each rule that a row's programs broke. */
export function failuresOf({ scenarios }: Pick<Verdict, "scenarios">): Outcome[] {
  return scenarios.filter(({ status }) => status === "fail").flatMap(({ failures, ...row }) =>
    failures?.map((each) => ({
      ...row,
      program: undefined,
      build: undefined,
      excerpt: undefined,
      location: undefined,
      cause: undefined,
      finding: undefined,
      known: undefined,
      ...each,
    })) ?? [row]
  );
}

/** A failure in a few lines: the rule, what was expected, what happened, and the rule's source. */
export function explain(outcome: Outcome, runtime?: Runtime): string[] {
  const { id, title, expected, happened, source, program, build, replay, steps } = outcome;
  const howToRun = `Save this as repro.${runtime === CPP ? "cpp" : "mjs"}, and run: ${build}`;
  return [
    `${id}: ${title}`,
    `  expected: ${expected}`,
    ...`  happened: ${happened}`.replaceAll("\n", "\n    ").split("\n"),
    `  rule from: ${source}`,
    ...(steps ? ["", ...steps.map((line) => `    ${line}`), ""] : []),
    ...(program ? [`  ${howToRun}`, "", ...program.trimEnd().split("\n"), ""] : []),
    ...(replay ? [`  replay: ${replay}`] : []),
  ];
}

/** What failures with one cause have in common. Like messages are no evidence of that. */
export const causeOf = ({ id, cause, undeclared }: Outcome): string => cause ?? undeclared ?? id;

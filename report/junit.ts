import {
  explain,
  failuresOf,
  isRelevant,
  type Outcome,
  type Verdict,
} from "../conformance/verdict/outcome.ts";
import { findingText } from "./finding_text.ts";
import { findingsOf, placeOf } from "./findings.ts";
import { markup } from "./escape.ts";

interface JunitOptions {
  /** Whether the user chose the scenarios, so that none is left out. */
  selected?: boolean;
  /** The folder from which paths are given. */
  cwd?: string;
}

type Kind = "failure" | "skipped" | "error";

/** The text is in the body too, since that is where GitLab reads it. */
function element(
  kind: Kind,
  message: string,
  lines: string[] = message.split("\n"),
): [Kind, string] {
  return [kind, `<${kind} message="${markup(message)}">${lines.map(markup).join("\n")}</${kind}>`];
}

function detail(outcome: Outcome, noVerdict: Kind): [Kind, string] | undefined {
  const { status, known, reason, expected, happened } = outcome;
  if (status === "skipped") return element("skipped", reason!);
  if (status === "undecided") return element(noVerdict, `undecided: ${reason}`);
  if (known && status === "fail") return element("skipped", `known failure: ${happened}`);
  if (known) return element("failure", "listed as a known failure, but it did not fail");
  if (status === "unguarded") return element("skipped", `unguarded, and not promised: ${happened}`);
  if (status === "fail") {
    return element(
      "failure",
      `expected ${expected}, but ${happened}`,
      failuresOf({ scenarios: [outcome] }).filter(({ known }) => !known).flatMap((each) =>
        explain(each)
      ),
    );
  }
  return undefined;
}

function secondsOf(outcomes: readonly Outcome[]): string {
  return outcomes.reduce((sum, { seconds = 0 }) => sum + seconds, 0).toFixed(3);
}

function suite(verdict: Verdict, timestamp: string, { selected, cwd = "/" }: JunitOptions): string {
  const { name, error, undecided, isAccepted, disposal, declaredAt } = verdict;
  const scenarios = verdict.scenarios.filter((outcome) => selected || isRelevant(outcome));
  const place = (location?: string): string => {
    const { file, line } = placeOf(verdict, location, cwd);
    return declaredAt ? ` file="${markup(file)}" line="${line}"` : "";
  };
  const noVerdict = isAccepted ? "skipped" : "error";
  const whole = error ?? undecided?.map((reason) => `undecided: ${reason}`).join("\n");
  const cases = [
    // A finding stands for all the scenarios that it fails.
    ...findingsOf(verdict, cwd).filter(({ failure }) => failure.finding).map((each) => ({
      id: each.id,
      location: each.failure.finding!.location,
      time: secondsOf([each.failure]),
      detail: each.failure.known
        ? element("skipped", `known failure: ${each.message}`)
        : element("failure", each.message, findingText(each, { cwd, verbose: true })),
    })),
    ...scenarios.filter(({ status, finding }) => status !== "fail" || !finding).map((outcome) => ({
      id: outcome.id,
      location: outcome.location,
      time: secondsOf([outcome]),
      detail: detail(outcome, noVerdict),
    })),
    ...whole === undefined ? [] : [{
      id: error === undefined ? "verdict" : "load",
      location: undefined,
      time: secondsOf([]),
      detail: element(noVerdict, whole),
    }],
  ];
  const count = (kind: Kind): number => cases.filter((c) => c.detail?.[0] === kind).length;
  const counts = `tests="${cases.length}" failures="${count("failure")}" errors="${
    count("error")
  }" skipped="${count("skipped")}"`;
  return [
    `<testsuite name="${markup(name)}" ${counts} time="${
      secondsOf(scenarios)
    }" timestamp="${timestamp}"${place()}>`,
    ...disposal
      ? [`  <properties><property name="disposal" value="${disposal}"/></properties>`]
      : [],
    ...cases.map((c) =>
      `  <testcase classname="${markup(name)}" name="${c.id}" time="${c.time}"${
        place(c.location)
      }>${c.detail?.[1] ?? ""}</testcase>`
    ),
    "</testsuite>",
  ].join("\n");
}

/** The timestamp is UTC. JUnit's schema allows no zone. */
export function toJunit(
  verdicts: readonly Verdict[],
  startedAt: Date,
  options: JunitOptions = {},
): string {
  const timestamp = startedAt.toISOString().slice(0, 19);
  const time = secondsOf(verdicts.flatMap(({ scenarios }) => scenarios));
  return `<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="ownbench" time="${time}">
${verdicts.map((verdict) => suite(verdict, timestamp, options)).join("\n")}
</testsuites>
`;
}

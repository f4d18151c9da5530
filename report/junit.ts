import { explain, type Outcome, type Verdict } from "../conformance/outcome.ts";
import { markup } from "./escape.ts";

type Kind = "failure" | "skipped" | "error";

/** The text is in the body too, since that is where GitLab reads it. */
function element(
  kind: Kind,
  message: string,
  lines: string[] = message.split("\n"),
): [Kind, string] {
  return [kind, `<${kind} message="${markup(message)}">${lines.map(markup).join("\n")}</${kind}>`];
}

function detail(outcome: Outcome): [Kind, string] | undefined {
  const { status, known, reason, expected, happened } = outcome;
  if (status === "skipped") return element("skipped", reason!);
  if (status === "undecided") return element("error", `undecided: ${reason}`);
  if (known && status === "fail") return element("skipped", `known failure: ${happened}`);
  if (known) return element("failure", "listed as a known failure, but it did not fail");
  if (status === "unguarded") return element("skipped", `unguarded, and not promised: ${happened}`);
  if (status === "fail") {
    return element("failure", `expected ${expected}, but ${happened}`, explain(outcome));
  }
  return undefined;
}

function secondsOf(outcomes: readonly Outcome[]): string {
  return outcomes.reduce((sum, { seconds = 0 }) => sum + seconds, 0).toFixed(3);
}

function suite({ name, error, scenarios, disposal }: Verdict, timestamp: string): string {
  const cases = error === undefined
    ? scenarios.map((outcome) => ({
      id: outcome.id,
      time: secondsOf([outcome]),
      detail: detail(outcome),
    }))
    : [{ id: "load", time: secondsOf([]), detail: element("error", error) }];
  const count = (kind: Kind): number => cases.filter((c) => c.detail?.[0] === kind).length;
  const counts = `tests="${cases.length}" failures="${count("failure")}" errors="${
    count("error")
  }" skipped="${count("skipped")}"`;
  return [
    `<testsuite name="${markup(name)}" ${counts} time="${
      secondsOf(scenarios)
    }" timestamp="${timestamp}">`,
    ...disposal
      ? [`  <properties><property name="disposal" value="${disposal}"/></properties>`]
      : [],
    ...cases.map((c) =>
      `  <testcase classname="${markup(name)}" name="${c.id}" time="${c.time}">${
        c.detail?.[1] ?? ""
      }</testcase>`
    ),
    "</testsuite>",
  ].join("\n");
}

/** The timestamp is UTC. JUnit's schema allows no zone. */
export function toJunit(verdicts: readonly Verdict[], startedAt: Date): string {
  const timestamp = startedAt.toISOString().slice(0, 19);
  const time = secondsOf(verdicts.flatMap(({ scenarios }) => scenarios));
  return `<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="ownbench" time="${time}">
${verdicts.map((verdict) => suite(verdict, timestamp)).join("\n")}
</testsuites>
`;
}

import { explain, type Outcome, type Verdict } from "../conformance/outcome.ts";
import { markup } from "./escape.ts";

type Kind = "failure" | "skipped" | "error";

function element(kind: Kind, message: string, lines: string[] = []): [Kind, string] {
  return [kind, `<${kind} message="${markup(message)}">${lines.map(markup).join("\n")}</${kind}>`];
}

function detail(outcome: Outcome): [Kind, string] | undefined {
  const { status, known, reason, expected, happened } = outcome;
  if (status === "skipped") return element("skipped", reason!);
  if (known && status === "fail") return element("skipped", `known failure: ${happened}`);
  if (known) return element("failure", "listed as a known failure, but it did not fail");
  if (status === "unguarded") return element("skipped", `unguarded, and not promised: ${happened}`);
  if (status === "fail") {
    return element("failure", `expected ${expected}, but ${happened}`, explain(outcome));
  }
  return undefined;
}

function suite({ name, error, scenarios }: Verdict): string {
  const cases = error === undefined
    ? scenarios.map((outcome) => ({ id: outcome.id, detail: detail(outcome) }))
    : [{ id: "load", detail: element("error", error) }];
  const count = (kind: Kind): number => cases.filter((c) => c.detail?.[0] === kind).length;
  return [
    `<testsuite name="${markup(name)}" tests="${cases.length}" failures="${
      count("failure")
    }" errors="${count("error")}" skipped="${count("skipped")}">`,
    ...cases.map((c) =>
      `  <testcase classname="${markup(name)}" name="${c.id}">${c.detail?.[1] ?? ""}</testcase>`
    ),
    "</testsuite>",
  ].join("\n");
}

export function toJunit(verdicts: readonly Verdict[]): string {
  return `<?xml version="1.0" encoding="UTF-8"?>\n<testsuites name="ownbench">\n${
    verdicts.map(suite).join("\n")
  }\n</testsuites>\n`;
}

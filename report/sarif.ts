/** The findings as SARIF 2.1.0, which code scanning reads. */
import { isAbsolute } from "node:path";
import { pathToFileURL } from "node:url";
import { type Verdict, whyUndecided } from "../conformance/verdict/outcome.ts";
import { type Finding, findingsOf, placeOf } from "./findings.ts";

/** In a message, braces mark an argument and brackets a link. */
const message = (text: string): { text: string } => ({
  text: text.replace(/[{}]/g, "$&$&").replace(/[[\]](?=\(|[^\n]*\]\()/g, "\\$&"),
});

function locationsOf({ file, line, column }: Pick<Finding, "file" | "line" | "column">): object[] {
  const artifactLocation = isAbsolute(file) ? { uri: pathToFileURL(file).href } : {
    uri: file.split("/").filter((part) => part !== ".").map(encodeURIComponent).join("/"),
    uriBaseId: "SRCROOT",
  };
  return [{
    physicalLocation: { artifactLocation, region: { startLine: line, startColumn: column } },
  }];
}

export function toSarif(verdicts: readonly Verdict[], cwd: string, version: string): string {
  const findings = verdicts.flatMap((verdict) => {
    const hazards = verdict.scenarios.filter(({ status, program }) =>
      status === "unguarded" && program
    );
    return [...findingsOf(verdict, cwd), ...findingsOf(verdict, cwd, hazards)].map((each) => ({
      ...each,
      name: verdict.name,
    }));
  });
  const rules = [...Map.groupBy(findings, ({ failure }) => failure.id)].map(([id, [first]]) => ({
    id,
    shortDescription: message(first!.failure.title ?? id),
  }));
  const results = findings.map((finding) => {
    const { id, status, known, program, build } = finding.failure;
    return {
      ruleId: id,
      ruleIndex: rules.findIndex((rule) => rule.id === id),
      level: status === "fail" ? "error" : "note",
      message: message([finding.message, program, build].filter(Boolean).join("\n\n")),
      locations: locationsOf(finding),
      partialFingerprints: { "ownbench/v1": `${finding.name}: ${id}` },
      suppressions: known ? [{ kind: "external", justification: "a known failure" }] : undefined,
    };
  });
  const toolExecutionNotifications = verdicts.flatMap((verdict) => {
    const [reason] = whyUndecided(verdict);
    if (reason === undefined) return [];
    return [{
      level: "warning",
      message: message(`${verdict.name} got no verdict: ${reason}`),
      locations: locationsOf(placeOf(verdict, undefined, cwd)),
    }];
  });
  const run = {
    tool: { driver: { name: "ownbench", version, rules } },
    originalUriBaseIds: { SRCROOT: { uri: pathToFileURL(`${cwd}/`).href } },
    invocations: [{
      executionSuccessful: verdicts.some(({ error }) => error === undefined),
      toolExecutionNotifications,
    }],
    results,
  };
  const $schema = "https://json.schemastore.org/sarif-2.1.0.json";
  return `${JSON.stringify({ $schema, version: "2.1.0", runs: [run] }, null, 2)}\n`;
}

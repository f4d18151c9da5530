/** The findings as SARIF 2.1.0, with all that GitHub's code scanning requires. */
import { isAbsolute } from "node:path";
import { pathToFileURL } from "node:url";
import { type Verdict, whyUndecided } from "../conformance/verdict/outcome.ts";
import { findingsOf, hazardsOf, type Located, placeOf, Shown } from "./findings.ts";

/** In a message, braces mark an argument and brackets a link. */
const message = (text: string): { text: string } => ({
  text: text.replace(/[{}]/g, "$&$&").replace(/[[\]](?=\(|[^\n]*\]\()/g, "\\$&"),
});

function locationsOf({ file, line, column }: Pick<Located, "file" | "line" | "column">): object[] {
  const artifactLocation = isAbsolute(file) ? { uri: pathToFileURL(file).href } : {
    uri: file.split("/").filter((part) => part !== ".").map(encodeURIComponent).join("/"),
    uriBaseId: "SRCROOT",
  };
  const region = { startLine: line, startColumn: column, endLine: line };
  return [{ physicalLocation: { artifactLocation, region } }];
}

/** What each kind of finding is, by the first part of its id. Any other has the title of its scenario. */
const TITLES: Record<string, string> = {
  "missing": "A class that owns something lacks a copy of its own",
  "leak": "Something that was acquired is never released",
  "dangling-pointer": "Something is used or released again after it has been released",
  "released-twice": "Something is closed or disposed twice",
  "use-after-close": "Something is used after its close",
  "wrong-free": "Memory is not freed as it was allocated",
};

function ruleOf({ id, failure: { title = id, status } }: Located): object {
  const text = TITLES[id.split("/")[0]!] ?? title;
  return {
    id,
    shortDescription: message(text),
    fullDescription: message(`${text}. ownbench has run a program that shows this.`),
    help: message(
      status === "fail"
        ? "The alert has a program that shows the fault. To accept the finding for now, run ownbench with --known-failures FILE --accept."
        : "This is a hazard: it needs an exception, or a call that may not be legal. It does not fail the check.",
    ),
  };
}

export function toSarif(verdicts: readonly Verdict[], cwd: string, version: string): string {
  const shown = new Shown();
  // GitHub takes no notice of `suppressions`, so an accepted finding has to stay out.
  const findings = verdicts.flatMap((verdict) =>
    [...findingsOf(verdict, cwd), ...hazardsOf(verdict, cwd)]
      .filter((each) => !each.failure.known && !shown.before(each, verdict.name)).map((each) => ({
        ...each,
        name: verdict.name,
      }))
  );
  const byRule = Map.groupBy(findings, ({ id }) => id);
  const results = findings.map((finding) => {
    const { id, fix, name, failure: { status, program, build } } = finding;
    return {
      ruleId: id,
      ruleIndex: [...byRule.keys()].indexOf(id),
      level: status === "fail" ? "error" : "note",
      message: message(
        [finding.message, fix && `Fix: ${fix}`, program, build].filter(Boolean).join("\n\n"),
      ),
      locations: locationsOf(finding),
      partialFingerprints: { "ownbench/v1": `${name}: ${id}` },
    };
  });
  const toolExecutionNotifications = verdicts.flatMap((verdict) => {
    const [reason] = whyUndecided(verdict);
    if (reason === undefined || verdict.isAccepted) return [];
    return [{
      level: "warning",
      message: message(`${verdict.name} got no verdict: ${reason}`),
      locations: locationsOf(placeOf(verdict, undefined, cwd)),
    }];
  });
  const rules = [...byRule.values()].map(([first]) => ruleOf(first!));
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

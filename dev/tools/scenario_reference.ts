import { BETWEEN_CALLS, GENERATED } from "../../conformance/outcome.ts";
import { markdown } from "../../report/escape.ts";
import { topics } from "../../scenarios/mod.ts";
import type { Scenario } from "../../scenarios/support/scenario.ts";

type Entry = Omit<Scenario, "run">;

function appliesTo({ semantics = ["shared"], requires = [], hazard, disposal }: Entry): string {
  const code = (name: string): string => `\`${name}\``;
  const needs = requires.length > 0 ? ` with ${requires.map(code).join(" and ")}` : "";
  const promise = hazard?.promisedBy ? `promised by ${code(hazard.promisedBy)}` : "never a failure";
  return (disposal ? `${disposal} ` : "") + semantics.join(", ") + needs +
    (hazard ? `; a hazard, ${promise}` : "");
}

function section(topic: string, entries: readonly Entry[]): string {
  const rows = entries.map((entry) =>
    `| \`${entry.id}\` | ${markdown(entry.title)} | ${appliesTo(entry)} | ${
      markdown(entry.source)
    } |`
  );
  const head = ["| id | rule | applies to | source |", "| --- | --- | --- | --- |"];
  return [`## ${topic}`, "", ...head, ...rows].join("\n");
}

/** The text of docs/scenarios.md. */
export function scenarioReference(): string {
  const semantics = ["shared", "unique", "value"] as const;
  return [
    "# Scenarios",
    "`deno task docs` writes this page from `scenarios/`. Ids are stable: `--scenario ID` runs one.",
    ...Object.entries(topics).map(([topic, scenarios]) => section(topic, scenarios)),
    section("Beyond the fixed scenarios", [
      { ...GENERATED, semantics },
      { ...BETWEEN_CALLS, semantics },
    ]),
  ].join("\n\n") + "\n";
}

if (import.meta.main) await Deno.writeTextFile("docs/scenarios.md", scenarioReference());

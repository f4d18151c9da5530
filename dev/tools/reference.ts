// Writes the parts of the docs that come from the code: the scenarios and the operations.
import { BETWEEN_CALLS, GENERATED } from "../../conformance/rules.ts";
import { markdown } from "../../report/escape.ts";
import { topics } from "../../scenarios/mod.ts";
import { ALL, OPERATIONS } from "../../scenarios/support/operations.ts";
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
  return [
    "# Scenarios",
    "`deno task docs` writes this page from `scenarios/`. Ids are stable: `--scenario ID` runs one.",
    ...Object.entries(topics).map(([topic, scenarios]) => section(topic, scenarios)),
    section("Beyond the fixed scenarios", [
      GENERATED,
      BETWEEN_CALLS,
    ]),
  ].join("\n\n") + "\n";
}

function operationsTable(): string {
  const rows = Object.entries(OPERATIONS).flatMap(([name, operation]) => {
    const { requiredFor = [], methods } = operation;
    const needed = requiredFor.length === ALL.length ? "always" : requiredFor.join(", ");
    return Object.entries(methods ?? { "": operation }).map(([method, { parameters, effect }]) =>
      `| \`${name}${method && `.${method}`}(${parameters})\` | ${needed} | ${effect} |`
    );
  });
  return ["| operation | needed | effect |", "| --- | --- | --- |", ...rows].join("\n");
}

/** `page` with the generated tables between its markers brought up to date. */
export function withTables(page: string): string {
  return Object.entries({ operations: operationsTable() }).reduce(
    (text, [name, table]) =>
      text.replace(
        new RegExp(`(<!-- ${name} -->)[^]*(<!-- /${name} -->)`),
        (_, open, close) => `${open}\n${table}\n${close}`,
      ),
    page,
  );
}

if (import.meta.main) {
  Deno.writeTextFileSync("docs/scenarios.md", scenarioReference());
  Deno.writeTextFileSync("docs/contract.md", withTables(Deno.readTextFileSync("docs/contract.md")));
}

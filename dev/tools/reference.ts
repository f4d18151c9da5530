// Writes the parts of the docs that come from the code: the scenarios, the operations and the hazards.
import { BETWEEN_CALLS, GENERATED } from "../../conformance/verdict/rule.ts";
import { TOPICS } from "../../conformance/kinds/rules.ts";
import { markdown } from "../../report/escape.ts";
import { CPP } from "../../sandbox/runtimes.ts";
import { ALL, OPERATIONS } from "../../scenarios/support/operations.ts";
import type { Scenario } from "../../scenarios/support/scenario.ts";
import { POOL_OPERATIONS } from "../../conformance/pools/operations.ts";

type Entry = Omit<Scenario, "run">;

const code = (name: string): string => `\`${name}\``;

function kindsOf(
  { semantics = ["shared"], requires = [], requiresOneOf = [], disposal, runtime }: Entry,
): string {
  const needs = [
    ...requires.map(code),
    ...requiresOneOf.length > 0 ? [requiresOneOf.map(code).join(" or ")] : [],
  ];
  return [
    runtime && `${runtime === CPP ? "C++" : "JavaScript"}:`,
    disposal,
    semantics.join(", "),
    needs.length > 0 && `with ${needs.join(" and ")}`,
  ].filter(Boolean).join(" ");
}

function appliesTo(entry: Entry): string {
  const { hazard } = entry;
  const promise = hazard?.promisedBy ? `promised by ${code(hazard.promisedBy)}` : "never a failure";
  return kindsOf(entry) + (hazard ? `; a hazard, ${promise}` : "");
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
    "`deno task docs` writes this page from `scenarios/`. Ids are stable: `--scenario ID` runs one. [Sources](sources.md) lists the documents.",
    ...Object.entries(TOPICS).map(([topic, scenarios]) => section(topic, scenarios)),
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

function poolTable(): string {
  const rows = Object.entries(POOL_OPERATIONS).map(([name, { parameters, effect, optional }]) =>
    `| ${code(`${name}(${parameters})`)} | ${optional ? "" : "always"} | ${effect} |`
  );
  return ["| operation | needed | effect |", "| --- | --- | --- |", ...rows].join("\n");
}

function hazardsTable(): string {
  const rows = Object.values(TOPICS).flat().filter(({ hazard }) => hazard).map((entry) =>
    `| ${code(entry.id)} | ${markdown(entry.title)} | ${kindsOf(entry)} | ${
      entry.hazard!.promisedBy ? code(entry.hazard!.promisedBy) : ""
    } |`
  );
  return [
    "| hazard | what happens | applies to | binding with |",
    "| --- | --- | --- | --- |",
    ...rows,
  ].join("\n");
}

/** `page` with the generated tables between its markers brought up to date. */
export function withTables(page: string): string {
  return Object.entries({
    operations: operationsTable(),
    "pool operations": poolTable(),
    hazards: hazardsTable(),
  }).reduce(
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

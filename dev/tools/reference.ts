// Writes the parts of the docs that come from the code: the scenarios, the operations and the hazards.
import { BETWEEN_CALLS, GENERATED } from "../../conformance/verdict/rule.ts";
import { TOPICS } from "../../conformance/kinds/rules.ts";
import { cpp } from "../../conformance/cpp/mod.ts";
import { markdown } from "../../report/escape.ts";
import { CPP } from "../../sandbox/runtimes.ts";
import { ALL, OPERATIONS } from "../../scenarios/support/operations.ts";
import type { Scenario } from "../../scenarios/support/scenario.ts";
import { POOL_OPERATIONS } from "../../conformance/pools/operations.ts";

type Entry = Omit<Scenario, "run">;

const code = (name: string): string => `\`${name}\``;

/** What a user would call the C++ traits and operations whose names only the engine knows. */
const CPP_WORDS: Readonly<Record<string, string>> = {
  "a copy made while a reference is held":
    "a copy constructor and an `operator->` that allows writes",
  "a plain unique pointer": "no copy constructor",
  "adopt": "a way to take an object over",
  "an object that the class constructs": "objects that it constructs itself",
  "array form": "a form for arrays",
  "assignment of nullptr": "`= nullptr`",
  "calls": "[members that get generated calls](cpp-checks.md#every-other-member)",
  "class form": "the members of [a class that is no pointer](cpp-checks.md#kinds-of-class)",
  "constructor from Derived*": "a constructor from `Derived*`",
  "copy assignment that hands over": "a copy assignment that empties its source",
  "copy of an object": "a constructor from `T*`",
  "deleter form": "a template parameter for its deleter",
  "dynamic type": "`operator->`",
  "empty pointer": "an empty state",
  "exceptions": "exceptions turned on",
  "over-aligned object": "objects that it constructs or copies",
  "standard containers by copies": "the copies that a standard container needs",
  "std::vector by moves": "the moves that `std::vector` needs",
  "the other orderings": "the other operators that order",
  "the usual operator new": "no `operator new` in its header",
  "weak pointer": "a weak pointer",
  "write through operator->": "an `operator->` that allows writes",
};

/** A name that is spelt as in C++, such as `reset(T*)`. Any other is a phrase, such as "move assignment". */
const CPP_CODE = /^(\w+\(.*\)|operator\W+|\w+(_|::)\w+)$/;

const cppWords = (name: string): string =>
  CPP_WORDS[name] ?? (CPP_CODE.test(name) ? code(name) : markdown(name));

const EITHER = new Intl.ListFormat("en-GB", { type: "disjunction" });

function kindsOf(
  { semantics = ["shared"], requires = [], requiresOneOf = [], disposal, runtime }: Entry,
): string {
  const words = runtime === CPP ? cppWords : code;
  const choice = EITHER.format(requiresOneOf.map(words));
  const needs = [
    ...requires.map(words),
    ...choice
      ? [requires.length > 0 && requiresOneOf.length > 1 ? `any of ${choice}` : choice]
      : [],
  ];
  const isForAny = runtime === CPP && cpp.semantics.every((each) => semantics.includes(each));
  return [
    runtime && `${runtime === CPP ? "C++" : "JavaScript"}:`,
    disposal,
    isForAny ? "any class" : semantics.join(", "),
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

import type { Scoreboard } from "../../bench/analysis/scoreboard.ts";
import { LIFETIME } from "../../bench/workloads/ids.ts";
import { CPP } from "../../sandbox/runtimes.ts";
import {
  type Entry,
  intervalEntry,
  list,
  type Section,
  section,
  type Table,
  table,
} from "../document.ts";

type Library = Scoreboard["libraries"][number];

const KINDS = {
  bug: "Bugs: against the library's own documentation, or its evident intent",
  weaker: "Weaker than the contract, where the library promises nothing",
  choice: "A choice that the library documents",
  adapter: "A limit of our adapter",
};

function libraryTable(
  caption: string,
  libraries: Library[],
  workloads: readonly string[],
): Table[] {
  const rows = libraries.map((library): Entry[] => {
    const { name, version, semantics, disposal, passed, rules, guarded, unguarded, ratios } =
      library;
    const kinds = [...new Set(library.failures.map(({ kind }) => kind))];
    return [
      { text: name, note: `${library.package} ${version}` },
      semantics === "pool" || disposal === "immediate" ? semantics : `${semantics}, ${disposal}`,
      {
        text: `${passed} of ${rules}`,
        sort: passed / rules,
        tone: kinds.includes("bug") ? "bad" : kinds.length > 0 ? "unsure" : "good",
        note: kinds.length > 0 ? `known failure: ${kinds.join(", ")}` : undefined,
      },
      { text: `${guarded.length} of ${guarded.length + unguarded.length}`, sort: guarded.length },
      ...workloads.map((id) => ratios[id] ? intervalEntry(ratios[id], "×") : ""),
    ];
  });
  return table(["library", "kind", "rules passed", "hazards guarded", ...workloads], rows, caption);
}

function failureLists(libraries: Library[]): Section["blocks"] {
  return Object.entries(KINDS).flatMap(([kind, heading]) => {
    const items = libraries.flatMap(({ name, failures }) =>
      failures.filter((failure) => failure.kind === kind).map(({ what, scenarios, program }) => {
        const ids = scenarios.length > 3
          ? `${scenarios[0]} and ${scenarios.length - 1} more`
          : scenarios.join(", ");
        return `${name}: ${what} (${ids}${
          program ? `; shown by results/scoreboard/${program}` : ""
        })`;
      })
    );
    return items.length > 0 ? [`${heading}:`, ...list(items)] : [];
  });
}

/** The first sentence about each bug, for the README. */
export function bugTable({ libraries }: Scoreboard): Table[] {
  return table(
    ["library", "bug"],
    libraries.flatMap(({ package: source, version, failures }) =>
      failures.filter(({ kind }) => kind === "bug").map((
        { what },
      ) => [`${source} ${version}`, what.split(/(?<=\.) /)[0]!])
    ),
  );
}

export function scoreboard(board: Scoreboard | undefined): Section[] {
  if (board === undefined) return [];
  const { libraries, deno } = board;
  const { cpp = [], pools = [], pointers = [] } = Object.groupBy(
    libraries,
    ({ runtime, semantics }) =>
      runtime === CPP ? "cpp" : semantics === "pool" ? "pools" : "pointers",
  );
  const hazards = libraries.map((
    { name, guarded, unguarded },
  ) => [name, guarded.join(", "), unguarded.join(", ")]);
  return [
    ...section(
      "Published libraries",
      "Each goes through a thin adapter, and is held to the guarantees that it claims and no others. Many of these libraries do much more than count, so a time is not a mark of quality.",
      [
        ...libraryTable("C++ pointers, with times over a raw pointer's", cpp, LIFETIME),
        ...libraryTable(
          `JavaScript on Deno ${deno}, with times over those of a plain reference with the same kind of disposal`,
          pointers,
          LIFETIME,
        ),
        ...libraryTable("Pools, with times over AsyncPool's", pools, ["loan/idle", "loan/waiting"]),
        ...failureLists(libraries),
      ],
    ),
    ...section("The libraries' hazards", "", table(["library", "guarded", "unguarded"], hazards)),
  ];
}

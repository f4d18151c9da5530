import type { Scoreboard } from "../../bench/analysis/scoreboard.ts";
import { LIFETIME } from "../../bench/workloads/ids.ts";
import { type Entry, intervalEntry, list, type Section, section, table } from "../document.ts";

const KINDS = {
  bug: "Against the library's own documentation, or its evident intent",
  choice: "A choice that the library documents",
  adapter: "A limit of our adapter",
};

export function scoreboard(board: Scoreboard | undefined): Section[] {
  if (board === undefined) return [];
  const rows = board.libraries.map((library): Entry[] => {
    const {
      name,
      version,
      semantics,
      disposal,
      passed,
      rules,
      guarded,
      unguarded,
      failures,
      ratios,
    } = library;
    const kinds = [...new Set(failures.map(({ kind }) => kind))];
    return [
      { text: name, note: `${library.package} ${version}` },
      `${semantics}, ${disposal}`,
      {
        text: `${passed} of ${rules}`,
        sort: passed / rules,
        tone: kinds.includes("bug") ? "bad" : kinds.length > 0 ? "unsure" : "good",
        note: kinds.length > 0 ? `known failure: ${kinds.join(", ")}` : undefined,
      },
      { text: `${guarded.length} of ${guarded.length + unguarded.length}`, sort: guarded.length },
      ...LIFETIME.map((id) => ratios[id] ? intervalEntry(ratios[id], "×") : ""),
    ];
  });
  const failures = Object.entries(KINDS).flatMap(([kind, heading]) => {
    const items = board.libraries.flatMap(({ name, failures }) =>
      failures.filter((failure) => failure.kind === kind).map(({ what, scenarios, program }) =>
        `${name}: ${what} (${
          scenarios.length > 3
            ? `${scenarios[0]} and ${scenarios.length - 1} more`
            : scenarios.join(", ")
        }${program ? `; shown by results/scoreboard/${program}` : ""})`
      )
    );
    return items.length > 0 ? [`${heading}:`, ...list(items)] : [];
  });
  const hazards = board.libraries.map((
    { name, guarded, unguarded },
  ) => [name, guarded.join(", "), unguarded.join(", ")]);
  return [
    ...section(
      "Published libraries",
      `Each goes through a thin adapter, and is held to the guarantees that it claims and no others. Times are over those of a plain reference with the same kind of disposal, on Deno ${board.deno}. Many of these libraries do much more than count, so a time is not a mark of quality.`,
      [
        ...table([
          "library",
          "kind",
          "rules passed",
          "hazards guarded",
          ...LIFETIME.map((id) => `${id} ÷ baseline`),
        ], rows),
        ...failures,
      ],
    ),
  ].concat(
    section("The libraries' hazards", "", table(["library", "guarded", "unguarded"], hazards)).map((
      s,
    ) => ({ ...s, folded: true })),
  );
}

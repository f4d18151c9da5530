import { isPointer, type Scoreboard } from "../../bench/analysis/scoreboard.ts";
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

function ratioEntries(
  { ratios, noisy }: Pick<Library, "ratios" | "noisy">,
  workloads: readonly string[],
): Entry[] {
  return workloads.map((id) => {
    const entry = ratios[id] && intervalEntry(ratios[id], "×");
    return entry ? { ...entry, note: entry.note + (noisy.includes(id) ? ", noisy" : "") } : "";
  });
}

function kindEntry(
  { semantics, disposal, kind, threadSafe, settings = [], validates }: Library,
): Entry {
  if (kind) {
    return {
      text: kind.replace(/^.*?, an? |, with (its|no) .*/g, ""),
      note: threadSafe ? "thread safe" : undefined,
    };
  }
  if (semantics !== "pool") {
    return disposal === "immediate" ? semantics : `${semantics}, ${disposal}`;
  }
  return {
    text: settings.join(", ") || "no settings",
    note: validates === false ? "does not call our validate" : undefined,
  };
}

function libraryRows(libraries: Library[], workloads: readonly string[]): Entry[][] {
  return libraries.map((library): Entry[] => {
    const { name, version, passed, rules, guarded, unguarded, members, undecided } = library;
    const kinds = [...new Set(library.failures.map(({ kind }) => kind))];
    return [
      { text: name, note: `${library.package} ${version}` },
      kindEntry(library),
      {
        text: `${passed} of ${rules}`,
        sort: passed / rules,
        tone: kinds.includes("bug") ? "bad" : kinds.length > 0 || undecided ? "unsure" : "good",
        note: kinds.length > 0
          ? `known failure: ${kinds.join(", ")}`
          : undecided && `undecided: ${undecided}`,
      },
      { text: `${guarded.length} of ${guarded.length + unguarded.length}`, sort: guarded.length },
      ...library.runtime === CPP ? [members ? `${members.called} of ${members.of}` : ""] : [],
      ...ratioEntries(library, workloads),
    ];
  });
}

const columnsFor = (
  workloads: readonly string[],
): string[] => ["library", "kind", "rules passed", "hazards guarded", ...workloads];

function cppTable(libraries: Library[], { singleThreaded }: Scoreboard): Table[] {
  const rows = libraryRows(libraries.filter(isPointer), LIFETIME);
  if (singleThreaded) {
    const name = {
      text: "std_shared_ptr, single-threaded",
      note: "before a second thread starts, libstdc++ uses no atomics",
    };
    rows.splice(1, 0, [
      name,
      "shared pointer",
      "",
      "",
      "",
      ...ratioEntries(singleThreaded, LIFETIME),
    ]);
  }
  return [
    ...table(
      columnsFor(["members called", ...LIFETIME]),
      rows,
      "C++ pointers, in a process that has started a thread, with times over a raw pointer's",
    ),
    ...table(
      columnsFor(["members called"]),
      libraryRows(libraries.filter((each) => !isPointer(each)), []),
      "Other C++ classes, which are checked and not timed",
    ),
  ];
}

function poolTable(pools: Library[]): Table[] {
  const workloads = [
    "loan/idle",
    "loan/waiting",
    "loan/idle-with-settings",
    "loan/waiting-with-settings",
  ];
  const columns = ["everything off", "validation and time-outs on"].flatMap((
    mode,
  ) => [`${mode}, one caller`, `${mode}, 1,000 waiting`]);
  return table(
    columnsFor(columns).with(1, "settings"),
    libraryRows(pools, workloads),
    "Pools on the real clock, with times over AsyncPool's",
  );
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

/** The README shows these, and links to the rest. */
const FEATURED = ["poco_auto_ptr", "glibmm_ref_ptr", "generic-pool", "pg-pool", "koota"];

/** The first sentence about the first bug of a few libraries. */
export function bugTable({ libraries }: Scoreboard): Table[] {
  const rows = libraries.filter(({ name }) => FEATURED.includes(name)).flatMap(
    ({ package: source, version, failures }) => {
      const bug = failures.find(({ kind }) => kind === "bug");
      return bug ? [[`${source} ${version}`, bug.what.split(/(?<=\.) /)[0]!]] : [];
    },
  );
  return table(["library", "bug"], rows);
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
        ...cppTable(cpp, board),
        ...table(
          columnsFor(LIFETIME),
          libraryRows(pointers, LIFETIME),
          `JavaScript on Deno ${deno}, with times over those of a plain reference with the same kind of disposal`,
        ),
        ...poolTable(pools),
        ...failureLists(libraries),
      ],
    ),
    ...section("The libraries' hazards", "", table(["library", "guarded", "unguarded"], hazards)),
  ];
}

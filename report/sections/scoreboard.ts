import { isPointer, type Scoreboard } from "../../bench/analysis/scoreboard.ts";
import { LIFETIME } from "../../bench/workloads/ids.ts";
import { CPP } from "../../sandbox/runtimes.ts";
import {
  type Entry,
  intervalEntry,
  type Item,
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

/** A row's verdict, by the first kind of failure that it has. */
const VERDICTS = {
  bug: "has a bug",
  weaker: "is weaker",
  choice: "differs by choice",
  adapter: "is held back by our adapter",
};

/** Where the programs that show the failures are, from the report's folder. */
export const PROGRAMS_FOLDER = "scoreboard";

function ratioEntries(
  { ratios, semantics }: Pick<Library, "ratios"> & Partial<Library>,
  workloads: readonly string[],
): Entry[] {
  // A pool is set against AsyncPool, and not against the baseline.
  const terms = semantics === "pool" ? [] : ["baseline" as const];
  return workloads.map((id) => ratios[id] ? intervalEntry(ratios[id], "×", ...terms) : "");
}

/** A class by its own name. Where several rows have that name, the adapter's tells them apart. */
function titleOf(library: Library, all: readonly Library[]): string {
  if (library.semantics === "disposable") return `${library.class} of ${library.package}`;
  const isShared = all.some((other) => other !== library && other.class === library.class);
  return library.class ? library.class + (isShared ? ` (${library.name})` : "") : library.name;
}

const anchorOf = ({ name }: Library, index: number): string => `${name}-${index + 1}`;

function verdictEntry(library: Library): Entry {
  const { failures, undecided } = library;
  const kinds = failures.map(({ kind }) => kind);
  const kind = (Object.keys(VERDICTS) as typeof kinds).find((each) => kinds.includes(each));
  if (kind === undefined) {
    return undecided ? { text: "undecided", tone: "unsure" } : { text: "conforms", tone: "good" };
  }
  const bugs = kinds.filter((each) => each === "bug").length;
  return {
    text: bugs > 1 ? `has ${bugs} bugs` : VERDICTS[kind],
    tone: bugs > 0 ? "bad" : "unsure",
    href: `#${anchorOf(library, kinds.indexOf(kind))}`,
  };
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
    const { version, passed, rules, guarded, unguarded, members, coverage } = library;
    const called = members
      ? { text: `${members.called} of ${members.of}`, sort: members.called }
      : "";
    const reached = coverage?.total
      ? {
        text: `${coverage.reached} of ${coverage.total}`,
        sort: coverage.reached / coverage.total,
      }
      : "";
    return [
      { text: titleOf(library, libraries), note: `${library.package} ${version}` },
      verdictEntry(library),
      kindEntry(library),
      { text: `${passed} of ${rules}`, sort: passed / rules },
      { text: `${guarded.length} of ${guarded.length + unguarded.length}`, sort: guarded.length },
      ...library.runtime === CPP ? [called, reached] : [],
      ...ratioEntries(library, workloads),
    ];
  });
}

const columnsFor = (
  workloads: readonly string[],
): string[] => ["library", "verdict", "kind", "rules passed", "hazards guarded", ...workloads];

function cppTable(libraries: Library[], { singleThreaded }: Scoreboard): Table[] {
  const rows = libraryRows(libraries.filter(isPointer), LIFETIME);
  if (singleThreaded) {
    const name = {
      text: "std::shared_ptr, single-threaded",
      note: "before a second thread starts, libstdc++ uses no atomics",
    };
    rows.splice(1, 0, [
      name,
      "",
      "shared pointer",
      "",
      "",
      "",
      "",
      ...ratioEntries(singleThreaded, LIFETIME),
    ]);
  }
  return [
    ...table(
      columnsFor(["members called", "releases reached", ...LIFETIME]),
      rows,
      "C++ pointers, in a process that has started a thread, with times over the baseline's",
    ),
    ...table(
      columnsFor(["members called", "releases reached"]),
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
    columnsFor(columns).with(2, "settings"),
    libraryRows(pools, workloads),
    "Pools on the real clock, with times over AsyncPool's",
  );
}

function classTable(classes: Library[]): Table[] {
  return table(
    ["class", "verdict", "methods called"],
    classes.map((each) => [
      { text: each.class!, note: `${each.package} ${each.version}` },
      verdictEntry(each),
      { text: `${each.members!.called} of ${each.members!.of}`, sort: each.members!.called },
    ]),
    "Classes of npm packages that have a dispose, which are checked with no adapter and not timed",
  );
}

function failureLists(libraries: Library[]): Section["blocks"] {
  const lists = Object.entries(KINDS).flatMap(([kind, heading]) => {
    const items = libraries.flatMap((library) =>
      library.failures.flatMap(({ kind: own, what, scenarios, program }, index): Item[] => {
        const ids = scenarios.length > 3
          ? `${scenarios[0]} and ${scenarios.length - 1} more`
          : scenarios.join(", ");
        const link = { text: "A program shows it.", href: `${PROGRAMS_FOLDER}/${program}` };
        return own !== kind ? [] : [{
          id: anchorOf(library, index),
          lead: `${titleOf(library, libraries)}:`,
          phrases: [` ${what} It fails ${ids}.`, ...program ? [" ", link] : []],
        }];
      })
    );
    return items.length > 0 ? [`${heading}:`, ...list(items)] : [];
  });
  const undecided = libraries.filter((each) => each.undecided)
    .map((each) => `${titleOf(each, libraries)} is undecided, because ${each.undecided}.`);
  return [...lists, ...undecided];
}

/** The README shows these, and links to the rest. */
const FEATURED = [
  "poco_auto_ptr",
  "glibmm_ref_ptr",
  "generic-pool",
  "pg-pool",
  "koota",
  "sonic-boom-SonicBoom",
];

/** The first sentence about the first bug of a few libraries. */
export function bugTable({ libraries }: Scoreboard): Table[] {
  const rows = libraries.filter(({ name }) => FEATURED.includes(name)).flatMap(
    ({ package: source, version, failures }) => {
      const bug = failures.find(({ kind }) => kind === "bug");
      const href = `results/${PROGRAMS_FOLDER}/${bug?.program}`;
      return bug ? [[{ text: `${source} ${version}`, href }, bug.what.split(/(?<=\.) /)[0]!]] : [];
    },
  );
  return table(["library", "bug"], rows);
}

export function scoreboard(board: Scoreboard | undefined): Section[] {
  if (board === undefined) return [];
  const { libraries, deno } = board;
  const { cpp = [], pool: pools = [], disposable: classes = [], pointers = [] } = Object.groupBy(
    libraries,
    ({ runtime, semantics }) =>
      runtime === CPP
        ? "cpp"
        : semantics === "pool" || semantics === "disposable"
        ? semantics
        : "pointers",
  );
  const hazards = libraries.filter((each) => !classes.includes(each)).map((
    each,
  ) => [titleOf(each, libraries), each.guarded.join(", "), each.unguarded.join(", ")]);
  return [
    ...section(
      "Published libraries",
      "Most go through a thin adapter. Each is held to the guarantees that it claims and no others. Many of these libraries do much more than count, so a time is not a mark of quality.",
      [
        ...cppTable(cpp, board),
        ...table(
          columnsFor(LIFETIME),
          libraryRows(pointers, LIFETIME),
          `JavaScript on Deno ${deno}, with times over those of the baseline with the same kind of disposal`,
        ),
        ...poolTable(pools),
        ...classTable(classes),
        ...failureLists(libraries),
      ],
    ),
    ...section("The libraries' hazards", "", table(["library", "guarded", "unguarded"], hazards)),
  ];
}

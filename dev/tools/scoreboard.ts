// Checks and times the libraries of results/scoreboard/, and writes its board.json. The names of adapters,
// such as tarn or npm:chokidar, limit it to those, and the other rows stay. With --check it times nothing, and exits 1
// unless the verdicts are those on the board and each bug still shows. With --keep-times it writes new
// verdicts beside the times that the board has.
import { join } from "node:path";
import { parseArgs } from "node:util";
import * as v from "valibot";
import { isPointer, type Scoreboard, ScoreboardSchema } from "../../bench/analysis/scoreboard.ts";
import { ROOT } from "../../cli/invocation.ts";
import { readBoard } from "../../cli/result_file.ts";
import type { CppVerdict } from "../../conformance/cpp/verdict/conclude.ts";
import { failuresOf, type Verdict } from "../../conformance/verdict/outcome.ts";
import { DEFAULT_SEARCH } from "../../conformance/programs/search.ts";
import { PUBLISHED } from "../../report/published.ts";
import { loadNamed, type LoadResult, verdictsFor } from "../../conformance/loading/load_named.ts";
import { benchmark } from "../../bench/benchmark.ts";
import { currentCommit, describeMachine } from "../../bench/environment.ts";
import { isNoisy } from "../../bench/analysis/cells.ts";
import { SETTING_NAMES } from "../../conformance/pools/operations.ts";
import { type Cell, processorOf } from "../../bench/analysis/result.ts";
import { LIFETIME } from "../../bench/workloads/ids.ts";
import { compile, findCompiler } from "../../conformance/cpp/build/compiler.ts";
import { inParallel, runTool } from "../../sandbox/children.ts";
import { scratchFolder } from "../../sandbox/scratch.ts";
import {
  environmentFor,
  libraries as adapted,
  type Library,
} from "../../results/scoreboard/libraries.ts";
import { classes } from "../../results/scoreboard/classes.ts";
import { HEADER_ENDING } from "../../conformance/cpp/project/file_names.ts";

const cwd = join(ROOT, "results", "scoreboard");
const { values, positionals: names } = parseArgs({
  args: Deno.args,
  options: {
    check: { type: "boolean" },
    "keep-times": { type: "boolean" },
    out: { type: "string" },
  },
  allowPositionals: true,
});
const { check: checking, "keep-times": keepingTimes, out = join(ROOT, PUBLISHED.board) } = values;
const pins: Record<string, string> =
  JSON.parse(await Deno.readTextFile(join(cwd, "deno.json"))).imports;
const libraries = [...adapted, ...classes].filter((each) =>
  names.length === 0 || names.includes(each.adapter?.replace(/\..*/, "") ?? `npm:${each.package}`)
);
const sourceOf = ({ adapter, package: source, path = "" }: Library): string =>
  adapter ? `./adapters/${adapter}` : `npm:${source}${path}`;
const implementations = libraries.map(sourceOf);

function refuse(message: string): never {
  console.error(`error: ${message}`);
  Deno.exit(1);
}

async function writeBoard(board: Scoreboard): Promise<void> {
  await Deno.writeTextFile(out, `${JSON.stringify(board, null, 2)}\n`);
  console.log(`Wrote ${out}; deno task report puts the board on the page.`);
}

async function deno(args: string[], env?: Record<string, string>): Promise<void> {
  const { ok, stderr } = (await runTool(Deno.execPath(), args, { cwd, env }))!;
  if (!ok) refuse(`deno ${args.join(" ")} failed: ${stderr}`);
}

async function versionOf({ adapter = "", package: source }: Library): Promise<string> {
  if (!HEADER_ENDING.test(adapter)) return pins[source]!.replace(/.*@/, "");
  const asked = await runTool("dpkg-query", ["-W", "-f=${source:Upstream-Version}", source]);
  if (!asked?.ok || !asked.stdout) refuse(`${adapter} needs the Debian package ${source}`);
  return asked.stdout.replace(/\+.*/, "");
}

/** A JavaScript program asserts the faulty behaviour. A C++ one must draw the complaint that is on record. */
async function confirmBug(
  program: string,
  shows: string | undefined,
  scratch: string,
): Promise<void> {
  if (shows === undefined) {
    const rights = ["--allow-env", "--allow-read", "--allow-sys", `--allow-write=${scratch}`];
    return await deno(["run", "--quiet", ...rights, program], { TMPDIR: scratch });
  }
  const binary = await Deno.makeTempFile({ dir: scratch });
  const built = await compile(await findCompiler({ cwd, scratch, timeScale: 1 }), [
    `-fsanitize=${shows.startsWith("Thread") ? "thread" : "address"}`,
  ], [
    program,
    "-o",
    binary,
  ]);
  const { ok, stderr } = built.ok ? (await runTool(binary, []))! : built;
  if (ok || !stderr.includes(shows)) refuse(`${program} no longer shows "${shows}": ${stderr}`);
}

/** The libraries whose failures are not those that libraries.ts explains. */
const unsorted: string[] = [];

/** A library's row, without its times. */
function rowOf(
  { adapter, package: source, failures = [], undecided }: Library,
  version: string,
  verdict: Verdict,
): Scoreboard["libraries"][number] {
  const { runtime, semantics, disposal, error, scenarios } = verdict;
  // Two packages may give their classes one name.
  const name = adapter
    ? verdict.name
    : source.replace("@", "").replace("/", "-") + `-${verdict.name}`;
  const having = (status: string): string[] =>
    scenarios.filter((o) => o.status === status).map(({ id }) => id);
  const failed = [...failuresOf(verdict).map(({ id }) => id), ...having("undecided")].sort();
  const sorted = failures.flatMap((f) => f.scenarios).sort();
  const problem = error ??
    (undecided ? !verdict.undecided && "it has a verdict now" : verdict.undecided?.[0]);
  if (problem || failed.join() !== sorted.join()) {
    unsorted.push(
      `${name}: ${problem ?? `it fails [${failed}], and libraries.ts explains [${sorted}]`}`,
    );
  }
  const passed = having("pass").length;
  const hazards = {
    guarded: having("guarded"),
    unguarded: [
      ...having("unguarded"),
      ...failed.filter((id) => verdict.guarantees!.some((g) => g === id)),
    ],
  };
  const rules = passed +
    [...having("fail"), ...having("undecided")].filter((id) => !hazards.unguarded.includes(id))
      .length;
  const { members, coverage, class: className } = verdict as CppVerdict;
  return {
    name,
    package: source,
    version,
    runtime: runtime!,
    semantics: semantics!,
    disposal: disposal!,
    passed,
    rules,
    ...hazards,
    failures,
    undecided,
    ratios: {},
    noisy: [],
    class: className,
    kind: verdict.kind,
    threadSafe: verdict.threadSafe,
    members: members && { called: members.called, of: members.of },
    coverage: coverage && { reached: coverage.reached, total: coverage.total },
    settings: semantics === "pool"
      ? SETTING_NAMES.filter((each) => verdict.operations!.includes(each))
      : undefined,
  };
}

function timesOf(
  cells: Cell[],
): Pick<Scoreboard["libraries"][number], "ratios" | "noisy" | "validates"> {
  const withSettings = cells.findLast(({ workload }) => workload.endsWith("-with-settings"));
  return {
    ratios: Object.fromEntries(cells.map((cell) => [cell.workload, cell.ratioToFloor!])),
    noisy: cells.filter((cell) => isNoisy(cell.ratioToFloor!)).map((cell) => cell.workload),
    validates: withSettings && !!withSettings.metrics?.validates,
  };
}

if (names.length > 0 && libraries.length !== names.length) {
  refuse("names must be those of adapters, or npm: and the package of a class");
}
const [startedAt, cpu] = [new Date().toISOString(), processorOf(await describeMachine())];
/** The board whose other rows stay. */
const kept = names.length > 0 && !checking ? await readBoard() : undefined;
/** A renewed row keeps its place, and a new one goes last. */
const withKept = (
  renewed: Scoreboard["libraries"],
): Scoreboard["libraries"] => [
  ...new Map([...kept?.libraries ?? [], ...renewed].map((row) => [row.name, row])).values(),
];
if (kept && !keepingTimes && (kept.cpu !== cpu || kept.deno !== Deno.version.deno)) {
  refuse(
    `the board is from ${kept.cpu} and Deno ${kept.deno}, so renew all of it: name no adapter`,
  );
}
await deno(["install", "--frozen", "--quiet"]);
for (const [name, flags] of Object.entries(environmentFor(libraries.map((each) => each.package)))) {
  Deno.env.set(name, flags);
}
const versions = await inParallel(libraries, versionOf);
await using scratch = await scratchFolder();
const bugs = new Map(
  libraries.flatMap(({ failures = [] }) =>
    failures.flatMap(({ program, shows }) => program ? [[program, shows]] : [])
  ),
);
await inParallel([...bugs], ([program, shows]) => confirmBug(program, shows, scratch.path));
const loading = { cwd, scratch: scratch.path, grants: [], timeScale: 1 };
const loaded = [
  ...await inParallel(
    libraries,
    async (each) =>
      (await loadNamed([sourceOf(each)], {
        ...loading,
        findsClasses: !each.adapter,
        flags: { type: each.type },
      }))[0]!,
  ),
  // Our own pool is the baseline of the other pools, so that it runs in each of their rounds.
  ...(checking || keepingTimes ? [] : await loadNamed(["async-pool"], loading)).map((
    result,
  ): LoadResult =>
    "error" in result
      ? refuse(result.error)
      : { ...result, implementation: { ...result.implementation, role: "floor" } }
  ),
];
const knownFailures = libraries.flatMap(({ failures = [] }, index) => {
  const result = loaded[index]!;
  const implementation = "error" in result ? result.fileName : result.implementation.profile.name;
  return failures.flatMap(({ scenarios }) => scenarios.map((id) => ({ id, implementation })));
});
const verdicts = await verdictsFor(
  loaded,
  knownFailures,
  () => ({ search: DEFAULT_SEARCH, largeMs: 300 }),
);
const rows = libraries.map((library, index) => rowOf(library, versions[index]!, verdicts[index]!));
if (unsorted.length > 0) refuse(unsorted.join("\n"));

async function timed(which: "pointers" | "pools"): Promise<Cell[]> {
  const arePools = which === "pools";
  const isTimed = (_: unknown, index: number): boolean => {
    const row = rows[index];
    // The workloads are those of a pointer, so a time on them says little of any other class.
    return row ? isPointer(row) && (row.semantics === "pool") === arePools : arePools;
  };
  if (!rows.some(isTimed)) return [];
  const options = {
    implementations: implementations.filter(isTimed),
    workloads: arePools ? ["loan"] : LIFETIME,
    cwd,
    engine: "deno-stock",
    onNote: console.error,
    mode: "full",
    minutes: 7,
  } as const;
  const run = await benchmark(options, undefined, {
    loaded: loaded.filter(isTimed),
    verdicts: verdicts.filter(isTimed),
  });
  if (run.partial) refuse("the run was cut off");
  // A library's bug can stop a workload. Its cell is then empty.
  for (const { name, scenarios } of run.implementations) {
    for (const { happened, reason } of scenarios.filter(({ id }) => id.startsWith("workload"))) {
      console.error(`warning: not timed: ${name}: ${happened ?? reason}`);
    }
  }
  return run.cells;
}

if (checking) {
  const board = await readBoard();
  // Whether a cost grows is a matter of timing, so it may go either way near its limit. So may the
  // members that a search reaches in its time. And Debian updates its packages.
  const gist = (row: typeof rows[number] | undefined): string =>
    JSON.stringify(
      row &&
        {
          ...v.parse(ScoreboardSchema.entries.libraries.item, row),
          ratios: {},
          noisy: [],
          validates: undefined,
          members: undefined,
          coverage: undefined,
          version: "",
        },
      (_, value) =>
        Array.isArray(value) ? value.filter((id) => !/cost-grows-with-/.test(id)) : value,
    );
  const changed = rows.filter((row) =>
    gist(row) !== gist(board.libraries.find(({ name }) => name === row.name))
  );
  if (changed.length > 0) {
    refuse(
      `the board is out of date for ${
        changed.map(({ name }) => name)
      }; run deno task scoreboard --keep-times`,
    );
  }
  console.log(`The verdicts of ${rows.length} adapters are those on the board.`);
} else if (keepingTimes) {
  const board = await readBoard();
  const renewed = rows.map((row) => {
    if (!isPointer(row)) return row;
    const { ratios, noisy, validates } = board.libraries.find(({ name, version }) =>
      name === row.name && version === row.version
    ) ??
      refuse(`the board has no times for ${row.name} ${row.version}; run deno task scoreboard`);
    return { ...row, ratios, noisy, validates };
  });
  await writeBoard({
    ...board,
    libraries: withKept(renewed),
    verdictsCommit: await currentCommit(),
  });
} else {
  const commit = await currentCommit();
  // The pools have their own time, so that a pointer that stays noisy cannot use it up.
  const cells = [...await timed("pointers"), ...await timed("pools")];
  const cellsOf = Map.groupBy(cells, ({ implementation }) => implementation);
  const renewed = rows.map((row) => ({ ...row, ...timesOf(cellsOf.get(row.name) ?? []) }));
  const single = cellsOf.get("std-shared-ptr-single-threaded");
  await writeBoard({
    startedAt,
    commit,
    cpu,
    deno: Deno.version.deno,
    libraries: withKept(renewed),
    singleThreaded: single ? timesOf(single) : kept?.singleThreaded,
  });
}

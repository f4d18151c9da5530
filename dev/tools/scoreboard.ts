// Checks and times the libraries of results/scoreboard/, and writes its board.json. With --check it times
// nothing, and exits 1 unless the verdicts are those on the board and each bug still shows.
import { join } from "node:path";
import { parseArgs } from "node:util";
import * as v from "valibot";
import { type Scoreboard, ScoreboardSchema } from "../../bench/analysis/scoreboard.ts";
import { ROOT } from "../../cli/invocation.ts";
import type { Verdict } from "../../conformance/outcome.ts";
import { DEFAULT_SEARCH } from "../../conformance/programs/search.ts";
import { PUBLISHED } from "../../report/published.ts";
import { loadNamed, verdictsFor } from "../../conformance/load_named.ts";
import { benchmark } from "../../bench/benchmark.ts";
import { pairedRatio } from "../../bench/analysis/paired.ts";
import { findCell, processorOf } from "../../bench/analysis/result.ts";
import { LIFETIME } from "../../bench/workloads/ids.ts";
import { compile, findCompiler } from "../../conformance/cpp/build/compiler.ts";
import { inPairs, runTool } from "../../sandbox/children.ts";
import { scratchFolder } from "../../sandbox/scratch.ts";
import { environmentFor, libraries, type Library } from "../../results/scoreboard/libraries.ts";
import { HEADER_ENDING } from "../../conformance/cpp/options.ts";

const cwd = join(ROOT, "results", "scoreboard");
const BOARD = join(ROOT, PUBLISHED.board);
const { check: checking, out = BOARD } =
  parseArgs({ args: Deno.args, options: { check: { type: "boolean" }, out: { type: "string" } } })
    .values;
const pins: Record<string, string> =
  JSON.parse(await Deno.readTextFile(join(cwd, "deno.json"))).imports;
const implementations = libraries.map(({ adapter }) => `./adapters/${adapter}`);

function refuse(message: string): never {
  console.error(`error: ${message}`);
  Deno.exit(1);
}

async function deno(...args: string[]): Promise<void> {
  const { ok, stderr } = (await runTool(Deno.execPath(), args, { cwd }))!;
  if (!ok) refuse(`deno ${args.join(" ")} failed: ${stderr}`);
}

async function versionOf({ adapter, package: source }: Library): Promise<string> {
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
  if (shows === undefined) return await deno("run", "--quiet", "--allow-env", program);
  const binary = await Deno.makeTempFile({ dir: scratch });
  const built = await compile(await findCompiler({ cwd, scratch }), ["-fsanitize=address"], [
    program,
    "-o",
    binary,
  ]);
  const { ok, stderr } = built.ok ? (await runTool(binary, []))! : built;
  if (ok || !stderr.includes(shows)) refuse(`${program} no longer shows "${shows}": ${stderr}`);
}

/** A library's row, without its times. Every failure must have been sorted. */
function rowOf(
  { package: source, failures = [] }: Library,
  version: string,
  verdict: Verdict,
): Scoreboard["libraries"][number] {
  const { name, runtime, semantics, disposal, error, scenarios } = verdict;
  const having = (status: string): string[] =>
    scenarios.filter((o) => o.status === status).map(({ id }) => id);
  const [failed, sorted] = [
    [...having("fail"), ...having("undecided")].sort(),
    failures.flatMap((f) => f.scenarios).sort(),
  ];
  if (error || failed.join() !== sorted.join()) {
    refuse(
      `${name}: ${error ?? `it fails [${failed}], and libraries.ts explains [${sorted}]`}`,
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
  const rules = passed + failed.filter((id) => !hazards.unguarded.includes(id)).length;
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
    ratios: {},
  };
}

await deno("install", "--frozen", "--quiet");
for (const [name, flags] of Object.entries(environmentFor(libraries.map((each) => each.package)))) {
  Deno.env.set(name, flags);
}
const versions = await inPairs(libraries, versionOf);
await using scratch = await scratchFolder();
await inPairs(libraries.flatMap(({ failures = [] }) => failures), async ({ program, shows }) => {
  if (program) await confirmBug(program, shows, scratch.path);
});
const loaded = await loadNamed(implementations, {
  cwd,
  scratch: scratch.path,
  grants: [],
  timeScale: 1,
});
const verdicts = await verdictsFor(
  loaded,
  [],
  () => ({ search: DEFAULT_SEARCH, largeMs: 500 }),
);
const rows = libraries.map((library, index) => rowOf(library, versions[index]!, verdicts[index]!));

if (checking) {
  const board = v.parse(ScoreboardSchema, JSON.parse(await Deno.readTextFile(BOARD)));
  // Whether a cost grows is a matter of timing, so it may go either way near its limit. And Debian
  // updates its packages.
  const gist = (row: typeof rows[number] | undefined): string =>
    JSON.stringify(
      row && { ...v.parse(ScoreboardSchema.entries.libraries.item, row), ratios: {}, version: "" },
      (_, value) =>
        Array.isArray(value) ? value.filter((id) => !/cost-grows-with-/.test(id)) : value,
    );
  const changed = rows.filter((row, index) => gist(row) !== gist(board.libraries[index]));
  if (changed.length > 0) {
    refuse(
      `the board is out of date for ${changed.map(({ name }) => name)}; run deno task scoreboard`,
    );
  }
  console.log(`The verdicts of ${rows.length} adapters are those on the board.`);
} else {
  const knownFailures = rows.flatMap(({ name, failures }) =>
    failures.flatMap(({ scenarios }) => scenarios.map((id) => ({ id, implementation: name })))
  );
  const run = await benchmark({
    implementations: [...implementations, "async-pool"],
    workloads: [...LIFETIME, "loan"],
    cwd,
    knownFailures,
    onNote: console.error,
    rounds: 12,
  });
  for (const cell of run.cells) {
    const row = rows.find(({ name }) => name === cell.implementation);
    if (row === undefined) continue;
    const ourPool = findCell(run.cells, "async-pool", cell.workload);
    row.ratios[cell.workload] = (ourPool ? pairedRatio([cell], [ourPool]) : cell.ratioToFloor)!;
  }
  const untimed = run.implementations.flatMap(({ name, scenarios }) =>
    scenarios.filter(({ id }) => id.startsWith("workload")).map((o) =>
      `${name}: ${o.happened ?? o.reason}`
    )
  );
  if (untimed.length > 0) refuse(`not timed: ${untimed.join("; ")}`);
  const board: Scoreboard = {
    startedAt: run.startedAt!,
    commit: run.commit,
    cpu: processorOf(run.machine!),
    deno: Deno.version.deno,
    libraries: rows,
  };
  await Deno.writeTextFile(out, `${JSON.stringify(board, null, 2)}\n`);
  console.log(`Wrote ${out}; deno task report puts the board on the page.`);
}

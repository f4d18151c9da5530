// Checks and times the libraries of scoreboard/, and writes its board.json. With --check it times
// nothing, and exits 1 unless the verdicts are those on the board and each bug still shows.
import { join } from "node:path";
import * as v from "valibot";
import { type Scoreboard, ScoreboardSchema } from "../../bench/analysis/scoreboard.ts";
import { ROOT } from "../../cli/invocation.ts";
import type { Verdict } from "../../conformance/outcome.ts";
import { DEFAULT_SEARCH } from "../../conformance/programs/search.ts";
import { PUBLISHED } from "../../report/published.ts";
import { checkAll, loadNamed } from "../../conformance/load_named.ts";
import { benchmark } from "../../bench/benchmark.ts";
import { runTool } from "../../sandbox/children.ts";
import { scratchFolder } from "../../sandbox/scratch.ts";
import { libraries, type Library } from "../../results/scoreboard/libraries.ts";

const cwd = join(ROOT, "results", "scoreboard");
const BOARD = join(ROOT, PUBLISHED.board);
const checking = Deno.args.includes("--check");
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

/** A library's row, without its times. Every failure must have been sorted. */
function rowOf(
  { package: source, failures = [] }: Library,
  verdict: Verdict,
): Scoreboard["libraries"][number] {
  const { name, semantics, disposal, error, scenarios } = verdict;
  const having = (status: string): string[] =>
    scenarios.filter((o) => o.status === status).map(({ id }) => id);
  const [failed, sorted] = [
    [...having("fail"), ...having("undecided")].sort(),
    failures.flatMap((f) => f.scenarios).sort(),
  ];
  if (error || failed.join() !== sorted.join()) {
    refuse(
      `${name}: ${
        error ?? `it fails [${failed}], and scoreboard/libraries.ts explains [${sorted}]`
      }`,
    );
  }
  const passed = having("pass").length;
  const version = pins[source]!.replace(/.*@/, "");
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
for (const { program } of libraries.flatMap(({ failures = [] }) => failures)) {
  if (program) await deno("run", "--quiet", "--allow-env", program);
}
await using scratch = await scratchFolder();
const loaded = await loadNamed(implementations, {
  cwd,
  scratch: scratch.path,
  grants: [],
  timeScale: 1,
});
const verdicts = await checkAll(
  loaded,
  [],
  () => ({ search: DEFAULT_SEARCH, largeMs: checking ? 500 : undefined }),
);
const rows = libraries.map((library, index) => rowOf(library, verdicts[index]!));

if (checking) {
  const board = v.parse(ScoreboardSchema, JSON.parse(await Deno.readTextFile(BOARD)));
  // Whether a cost grows is a matter of timing, so it may go either way near its limit.
  const gist = (row: typeof rows[number] | undefined): string =>
    JSON.stringify(
      row && { ...v.parse(ScoreboardSchema.entries.libraries.item, row), ratios: {} },
      (_, value) =>
        Array.isArray(value) ? value.filter((id) => id !== "cost-grows-with-size") : value,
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
  const run = await benchmark({ implementations, cwd, knownFailures, rounds: 12 });
  for (const { implementation, workload, ratioToFloor } of run.cells) {
    const row = rows.find(({ name }) => name === implementation);
    if (row) row.ratios[workload] = ratioToFloor!;
  }
  const untimed = run.implementations.flatMap(({ name, scenarios }) =>
    scenarios.filter(({ id }) => id.startsWith("workload")).map((o) =>
      `${name}: ${o.happened ?? o.reason}`
    )
  );
  if (untimed.length > 0) refuse(`not timed: ${untimed.join("; ")}`);
  const board: Scoreboard = {
    startedAt: run.startedAt!,
    cpu: run.machine!.cpu,
    deno: Deno.version.deno,
    libraries: rows,
  };
  await Deno.writeTextFile(BOARD, `${JSON.stringify(board, null, 2)}\n`);
  console.log("Wrote scoreboard/board.json; deno task report puts it on the page.");
}

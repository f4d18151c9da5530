// Renews results/, or only the parts that are named. Each part is saved outside the tracked tree, so
// the commit stays clean, and a run that was cut off goes on from the part that it had reached.
// With --more, the runs in results/ keep their rounds, and get that many minutes of further ones.
// Usage: deno task publish-results [board] [published] [node] [bun] [--more MINUTES]
import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import { isDeepStrictEqual, parseArgs } from "node:util";
import { noisyAndQuoted } from "../../bench/analysis/open_questions.ts";
import { processorOf, type Result } from "../../bench/analysis/result.ts";
import { benchmark } from "../../bench/benchmark.ts";
import { currentCommit, describeMachine } from "../../bench/environment.ts";
import type { BenchmarkOptions } from "../../bench/options.ts";
import { ROOT } from "../../cli/invocation.ts";
import { clearProgress, showProgress } from "../../cli/progress.ts";
import { readResult, serializeResult } from "../../cli/result_file.ts";
import { isSound } from "../../conformance/verdict/known_failures.ts";
import { unknownChoice } from "../../conformance/loading/nearest.ts";
import { PUBLISHED } from "../../report/published.ts";
import { runTool } from "../../sandbox/children.ts";

/** Every family, at the sizes that tell its story. */
const WORKLOADS = `
  alloc copy release release-shared loan scene cache boost/2 boost/4 boost/8 boost/32 container access
  weak-lock scope non-escaping call-site graph cycles live/100000 collector pass/2 pass/8 pass/32
  pass/256 struct/2 struct/16 struct/256 slice pool threads
`.trim().split(/\s+/);

const RUNS: Record<string, BenchmarkOptions> = {
  published: { engine: "deno-stock", native: true, minutes: 44 },
  node: { engine: "node", claims: true, minutes: 10 },
  bun: { engine: "bun", claims: true, minutes: 10 },
};

/** What a run's samples depend on. */
const TIMED_CODE = [
  "impls",
  "deno.lock",
  ...["native", "threads", "worker", "workloads"].map((name) => `bench/${name}`),
];

function refuse(message: string): never {
  console.error(`error: ${message}`);
  Deno.exit(2);
}

async function task(...args: string[]): Promise<void> {
  const command = new Deno.Command(Deno.execPath(), {
    args: ["task", "-q", ...args],
    cwd: ROOT,
    stdout: "null",
  });
  const { success } = await command.spawn().status;
  if (!success) refuse(`deno task ${args[0]} did not finish; run this again to go on from there`);
}

const commit = await currentCommit();
if (!commit || commit.endsWith("-dirty")) {
  refuse("commit your changes first: the results name their commit");
}
const { values: { more }, positionals: names } = parseArgs({
  args: Deno.args,
  options: { more: { type: "string" } },
  allowPositionals: true,
});
if (more !== undefined && !(Number(more) > 0)) refuse("--more takes a number of minutes");
const partOf = (path: string): string => basename(path, ".json");
// The board keeps no samples, so no rounds can be added to it.
const parts = more ? PUBLISHED.runs : [PUBLISHED.board, ...PUBLISHED.runs];
const unknown = names.find((name) => !parts.map(partOf).includes(name));
if (unknown) refuse(unknownChoice("part", unknown, parts.map(partOf)));
const files = parts.filter((path) => names.length === 0 || names.includes(partOf(path)));
for (const engine of files.map(partOf).filter((part) => part === "node" || part === "bun")) {
  if (!(await runTool(engine, ["--version"]))?.ok) refuse(`${engine} is not on the path`);
}
const machine = processorOf(await describeMachine());
// A step from another commit or another processor is in another folder, and so is not reused.
const folder = join(
  ROOT,
  "ownbench-results",
  `${commit.slice(0, 12)} ${machine}`.replace(/\W+/g, "-"),
);
await Deno.mkdir(folder, { recursive: true });
const saved = (path: string): string => join(folder, basename(path));

/** The published run at `path`, if rounds from this machine and commit can be added to it. */
async function runToAddTo(path: string): Promise<Result> {
  const run = await readResult(join(ROOT, path));
  if (processorOf(run.machine!) !== machine) refuse(`${path} is from another processor`);
  const same = await runTool("git", ["diff", "--quiet", run.commit!, "--", ...TIMED_CODE], {
    cwd: ROOT,
  });
  if (!same?.ok) refuse(`the timed code has changed since ${path} was measured; leave out --more`);
  return run;
}

async function measure(path: string): Promise<Result> {
  const earlier = more ? await runToAddTo(path) : undefined;
  const options: BenchmarkOptions = {
    ...RUNS[partOf(path)],
    ...earlier && { minutes: Number(more), seed: earlier.seed },
    mode: "full",
    workloads: WORKLOADS,
    onNote: console.error,
    onProgress: showProgress,
  };
  const run = await benchmark(options, undefined, { earlier }).finally(clearProgress);
  if (run.partial) refuse("the run was cut off; run this again to go on from there");
  const broken = run.implementations.filter((each) => each.error || !isSound(each));
  if (broken.length > 0) refuse(`these did not pass: ${broken.map(({ name }) => name).join(", ")}`);
  if (earlier && !isDeepStrictEqual(earlier.versions, run.versions)) {
    refuse(`${path} is from other versions of the engines or compilers; leave out --more`);
  }
  return run;
}

for (const path of files) {
  if (existsSync(saved(path))) continue;
  console.error(`Measuring for ${path}`);
  if (path === PUBLISHED.board) await task("scoreboard", "--out", saved(path));
  else await Deno.writeTextFile(saved(path), serializeResult(await measure(path)));
}

for (const path of files) await Deno.copyFile(saved(path), join(ROOT, path));
// Nothing is left to resume, so the next run measures afresh.
await Deno.remove(folder, { recursive: true });
await task("report");

for (const path of PUBLISHED.runs) {
  const run = await readResult(join(ROOT, path));
  const { cells } = run;
  const noisy = cells.filter(({ flags }) => flags.includes("noisy"));
  const quoted = new Set(noisyAndQuoted(run).map((cell) => cell.join(" on ")));
  console.log(
    `${path}: ${noisy.length} of ${cells.length} cells are noisy; behind a verdict, the advice or a chart: ${
      [...quoted].join(", ") || "none"
    }`,
  );
}

// Renews results/, or only the parts that are named. Each part is saved outside the tracked tree, so
// the commit stays clean, and a run that was cut off goes on from the part that it had reached.
// Usage: deno task publish-results [board] [published] [node] [bun]
import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import { noisyEvidence } from "../../bench/analysis/open_questions.ts";
import { processorOf } from "../../bench/analysis/result.ts";
import { currentCommit, describeMachine } from "../../bench/environment.ts";
import { ROOT } from "../../cli/invocation.ts";
import { readResult } from "../../cli/result_file.ts";
import { unknownChoice } from "../../conformance/nearest.ts";
import { PUBLISHED } from "../../report/published.ts";
import { runTool } from "../../sandbox/children.ts";

/** Every family, at the sizes that tell its story. */
const WORKLOADS = `
  alloc copy release release-shared loan scene cache boost/2 boost/4 boost/8 boost/32 container access
  weak-lock scope non-escaping call-site graph cycles live/100000 collector pass/2 pass/8 pass/32
  pass/256 struct/2 struct/16 struct/256 slice pool threads
`.trim().split(/\s+/);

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
const partOf = (path: string): string => basename(path, ".json");
const parts = [PUBLISHED.board, ...PUBLISHED.runs];
const unknown = Deno.args.find((name) => !parts.map(partOf).includes(name));
if (unknown) refuse(unknownChoice("part", unknown, parts.map(partOf)));
const files = parts.filter((path) => Deno.args.length === 0 || Deno.args.includes(partOf(path)));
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

for (const path of files) {
  if (existsSync(saved(path))) continue;
  console.error(`Measuring for ${path}`);
  const unfinished = join(folder, "unfinished.json");
  if (existsSync(unfinished)) await Deno.remove(unfinished);
  const bench = path === PUBLISHED.runs[0]
    ? ["--engine", "deno-stock", "--native", "--minutes", "44"]
    : ["--engine", partOf(path), "--claims", "--minutes", "10"];
  await task(
    ...path === PUBLISHED.board
      ? ["scoreboard"]
      : ["bench", "--full", "--workload", WORKLOADS.join(), ...bench],
    "--out",
    unfinished,
  );
  await Deno.rename(unfinished, saved(path));
}

for (const path of files) await Deno.copyFile(saved(path), join(ROOT, path));
// Nothing is left to resume, so the next run measures afresh.
await Deno.remove(folder, { recursive: true });
await task("report");

for (const path of PUBLISHED.runs) {
  const run = await readResult(join(ROOT, path));
  const { cells } = run;
  const noisy = cells.filter(({ flags }) => flags.includes("noisy"));
  const evidence = new Set(
    run.claims.flatMap(({ id }) => noisyEvidence(run, id)).map((cell) => cell.join(" on ")),
  );
  console.log(
    `${path}: ${noisy.length} of ${cells.length} cells are noisy; behind a verdict: ${
      [...evidence].join(", ") || "none"
    }`,
  );
}

// Measures the instrument with real runs. Exits 1 if a check misses its bar.
import { join } from "node:path";
import { combinations, geometricMean, median, sampleStandardDeviation } from "simple-statistics";
import { analysedAgain, summarize } from "../../bench/analysis/cells.ts";
import {
  type Change,
  compare,
  DEFAULT_THRESHOLD as THRESHOLD,
} from "../../bench/analysis/compare.ts";
import { BETWEEN_RUNS } from "../../bench/analysis/estimate.ts";
import { openQuestions } from "../../bench/analysis/open_questions.ts";
import { pairedRatio } from "../../bench/analysis/paired.ts";
import { type Cell, findCell, type Interval, type Result } from "../../bench/analysis/result.ts";
import { builtInTarget } from "../../impls/registry.ts";
import { baselineFor, inJavaScript } from "../../bench/timed_implementation.ts";
import { openEngine } from "../../bench/engine.ts";
import { runRounds } from "../../bench/scheduler/rounds.ts";
import { SCHEDULES } from "../../bench/scheduler/schedule.ts";
import { Stopwatch } from "../../bench/scheduler/stopwatch.ts";
import { hotPaths } from "../../bench/workloads/hot_paths.ts";
import { benchmark } from "../../bench/benchmark.ts";
import { readResult } from "../../cli/result_file.ts";
import { bareProfile } from "../../conformance/verdict/profile.ts";

const USAGE =
  "Usage: deno task calibrate default|runs|twins|timer|against|collections ...\n       deno task calibrate RUN.json RUN.json ...\n\nExample:\n  deno task calibrate twins timer";

const folder = await Deno.makeTempDir();
let missed = false;

function report(met: boolean, finding: string): void {
  console.log(`${met ? "ok  " : "POOR"}  ${finding}`);
  missed ||= !met;
}

const percent = (ratio: number): string => `${(100 * (ratio - 1)).toFixed(1)}%`;
const apart = (ratio: number): number => Math.max(ratio, 1 / ratio);
const halfWidth = ({ low, high }: Interval): number => Math.sqrt(high / low);
const overBaseline = (cells: Cell[]): Cell[] =>
  cells.filter(({ ratioToFloor }) => ratioToFloor && ratioToFloor.low !== 1);

/** With 100 intervals, a true 95% gives at least 90 nearly always. */
function reportShare(hits: boolean[], what: string, least: number = 0.9): void {
  const count = hits.filter(Boolean).length;
  report(count >= least * hits.length, `${what}: ${count} of ${hits.length}`);
}

/** For each ratio to the baseline, whether two runs agree on it as their intervals say. */
function agreements(before: Cell[], after: Cell[]): boolean[] {
  return overBaseline(after).map(({ implementation, workload, ratioToFloor: now }) => {
    const then = findCell(before, implementation, workload)!.ratioToFloor!;
    return Math.log(apart(now!.value / then.value)) <=
      Math.hypot(Math.log(halfWidth(now!)), Math.log(halfWidth(then)));
  });
}

/** The standard deviation of each ratio to the baseline between runs. */
function reportBetweenRuns(runs: Result[]): void {
  const spreads = overBaseline(runs[0]!.cells).map(({ implementation, workload }) =>
    Math.exp(sampleStandardDeviation(
      runs.map(({ cells }) =>
        Math.log(findCell(cells, implementation, workload)!.ratioToFloor!.value)
      ),
    ))
  );
  const states = runs.map(({ cells }) =>
    cells.flatMap((c) => c.processes.map((p) => p.states)).join("")
  );
  const busy = states.map((all) => Math.round(100 * all.replace(/[^b]/g, "").length / all.length));
  report(
    median(spreads) <= 1.02,
    `a ratio varies between runs by ${percent(median(spreads))} in the median cell, and ${
      percent(Math.max(...spreads))
    } in the worst; ${Math.min(...busy)}% to ${Math.max(...busy)}% of a run's samples were busy`,
  );
}

/** `run` as if one of its cells had been `factor` times as slow. */
function slowed(run: Result, cell: Cell, factor: number): Result {
  const [nsPerOp, low, high] = [cell.nsPerOp, cell.low, cell.high].map((ns) => ns * factor);
  return {
    ...run,
    cells: run.cells.map((each) =>
      each === cell ? { ...cell, nsPerOp: nsPerOp!, low: low!, high: high! } : each
    ),
  };
}

/** `runs` has the same figures for each run. The true one is taken to be the mean of the other runs. */
function reportCoverage(runs: Interval[][], what: string, least: number = 0.95): void {
  const covered = runs.flatMap((run) =>
    run.map(({ low, high }, index) => {
      const mean = geometricMean(
        runs.filter((other) => other !== run).map((other) => other[index]!.value),
      );
      return low <= mean && mean <= high;
    })
  );
  reportShare(covered, `intervals of ${what} that contain the mean of the other runs`, least);
}

/** Runs that were saved are analysed again, so that they can judge a change to the analysis. */
function reportOnRuns(saved: Result[]): void {
  const runs = saved.map((run) => analysedAgain({ ...run, betweenRuns: BETWEEN_RUNS }));
  const widths = runs.flatMap(({ cells }) => overBaseline(cells)).map(({ ratioToFloor }) =>
    halfWidth(ratioToFloor!)
  );
  const longest = Math.max(...runs.map(({ seconds }) => seconds!));
  report(
    longest <= 120 && median(widths) <= 1.04,
    `a default run took up to ${longest} s: ±${percent(median(widths))} in the median cell, ±${
      percent(Math.max(...widths))
    } in the worst`,
  );
  if (runs.length === 1) return;
  reportCoverage(
    runs.map(({ cells }) => overBaseline(cells).map(({ ratioToFloor }) => ratioToFloor!)),
    "a ratio to the baseline",
  );
  reportCoverage(
    runs.map(({ claims }) => claims.flatMap(({ tests }) => tests.map(({ ratio }) => ratio))),
    "a claim's ratio",
  );
  reportCoverage(
    runs.map(({ cells }) => cells.map((cell) => ({ ...cell, value: cell.nsPerOp }))),
    "a time, which hold for one run alone,",
    0,
  );
  // Each pair is compared both ways round, since either run could have been the newer.
  const pairs = combinations(runs, 2).map((
    [a, b],
  ) => [...compare(a!, b!, THRESHOLD).changes, ...compare(b!, a!, THRESHOLD).changes]);
  const pairsWith = (what: string, isIn: (change: Change) => boolean, most: number): void => {
    const count = pairs.filter((changes) => changes.some(isIn)).length;
    report(count <= most * pairs.length, `pairs of runs with ${what}: ${count} of ${pairs.length}`);
  };
  pairsWith("a regression", ({ regression }) => regression, 0.01);
  pairsWith("any clear change", ({ verdict }) => verdict === "slower", 0.05);
  pairsWith("a doubtful one", ({ verdict }) => verdict === "doubtful", 1);
  for (const factor of [1.15, 1.25, 1.5]) {
    const changes = runs.slice(1).flatMap((run, index) =>
      overBaseline(run.cells).map((cell) =>
        compare(runs[index]!, slowed(run, cell, factor), THRESHOLD)
          .changes[run.cells.indexOf(cell)]!
      )
    );
    const caught = changes.filter(({ regression }) => regression).length;
    const doubtful = changes.filter(({ verdict }) => verdict === "doubtful").length;
    report(
      caught + doubtful >= 0.8 * changes.length,
      `a slowdown of ${
        percent(factor)
      } is a regression in ${caught} of ${changes.length} cells, and doubtful in ${doubtful}`,
    );
  }
  reportBetweenRuns(runs);
}

async function defaultRuns(count: number): Promise<void> {
  const runs: Result[] = [];
  while (runs.length < count) runs.push(await benchmark());
  reportOnRuns(runs);
}

const TWINNED = ["intrusive", "naive-refcount", "control-block"];

/** Each of a few designs under two names, with the rounds of a default run. `timer` times the second. */
async function twinRun(seed: number, timer: "clock" | "mitata", budgetMs: number): Promise<Cell[]> {
  const settings = { timeScale: 1, timer: "clock" } as const;
  const engine = await openEngine(timer === "mitata" ? "deno" : "deno-stock", folder, settings);
  const twins = TWINNED.flatMap((design) =>
    ["a", "b"].map((twin) =>
      inJavaScript(
        {
          profile: bareProfile(`${design} ${twin}`),
          role: "design",
          target: builtInTarget(design),
          grants: [],
        },
        engine,
        twin === "a" ? settings : { ...settings, timer },
      )
    )
  );
  const implementations = [...twins, baselineFor("immediate", engine, settings)];
  const run = {
    implementations: implementations.map(({ profile: { name, runtime }, role }) => ({
      name,
      role,
      runtime,
      guarantees: [],
      scenarios: [],
    })),
  };
  using stopwatch = new Stopwatch();
  const schedule = { ...SCHEDULES.default, budgetMs };
  const jobs = hotPaths.flatMap((workload) =>
    implementations.map((implementation) => ({ implementation, workload }))
  );
  const { processes } = await runRounds(jobs, {
    schedule,
    seed,
    stopwatch,
    open: (so) => openQuestions(so, run, schedule.goal),
    onProgress() {},
  });
  return summarize(processes, run, hotPaths).cells;
}

function twinRatios(cells: Cell[]): Interval[] {
  return TWINNED.flatMap((design) =>
    hotPaths.map(({ id }) =>
      pairedRatio([findCell(cells, `${design} a`, id)!], [findCell(cells, `${design} b`, id)!])!
    )
  );
}

async function twinsWhile(condition: string): Promise<void> {
  const runs: Cell[][] = [];
  while (runs.length < 8) runs.push(await twinRun(runs.length, "clock", 16_000));
  const ratios = runs.flatMap(twinRatios);
  reportShare(
    ratios.map(({ low, high }) => low <= 1 && high >= 1),
    `${condition}, twins' intervals that contain 1`,
  );
  const gaps = ratios.map(({ value }) => apart(value));
  report(
    median(gaps) <= 1.05,
    `${condition}, twins differ by ${percent(median(gaps))} in the median, ${
      percent(Math.max(...gaps))
    } at most`,
  );
  reportShare(
    runs.flatMap((cells, index) => index % 2 === 0 ? [] : agreements(runs[index - 1]!, cells)),
    `${condition}, ratios to the baseline on which two runs agree as their intervals say`,
  );
}

async function twins(): Promise<void> {
  await twinsWhile("idle");
  const churn = "for (const kept = [];;) kept[Math.random() * 256 | 0] = new Array(1e5).fill(1.5);";
  const neighbour = new Deno.Command(Deno.execPath(), { args: ["eval", churn] }).spawn();
  await twinsWhile("beside a process that churns memory").finally(() => neighbour.kill());
}

async function timer(): Promise<void> {
  const gaps = twinRatios(await twinRun(0, "mitata", 110_000)).map(({ value }) => apart(value));
  report(
    median(gaps) <= 1.1,
    `mitata and the clock differ by ${percent(median(gaps))} in the median cell, ${
      percent(Math.max(...gaps))
    } at most`,
  );
}

/** Writes `naive-refcount` as a plug-in, which runs `code` at the start of each copy. */
async function plugIn(name: string, code: string): Promise<string> {
  const path = join(folder, `${name}.js`);
  await Deno.writeTextFile(
    path,
    `import { naiveRefcount as design } from "${new URL(
      "../../impls/naive_refcount.ts",
      import.meta.url,
    )}";
    const spare = design.adopt(new DisposableStack());
    const kept = Array(1024).fill(spare);
    const state = { calls: 0 };
    export default { ...design, name: "${name}", copy(handle) {
      const call = state.calls = (state.calls + 1) & 0xffffff;
      ${code}
      return design.copy(handle);
    } };`,
  );
  return path;
}

async function against(): Promise<void> {
  // The old version does some extra work too, so that both take the same paths.
  const copyingTwice = (of128: number): string =>
    `if ((call & 127) < ${of128}) kept[call & 1023] = design.copy(spare);`;
  const [old, same, slower] = [
    await plugIn("old", copyingTwice(1)),
    await plugIn("same", copyingTwice(1)),
    await plugIn("slower", copyingTwice(14)),
  ];
  let longest = 0;
  const repeat = async (
    module: string,
    count: number,
  ): Promise<{ alarms: number; size: string }> => {
    const results = [];
    while (results.length < count) {
      results.push(await benchmark({ implementations: [module], against: old }));
    }
    longest = Math.max(longest, ...results.map(({ seconds }) => seconds!));
    const changes = results.map((result) => result.against!.changes);
    return {
      alarms: changes.filter((all) => all.some(({ regression }) => regression)).length,
      size: percent(
        median(changes.map((all) => all.find(({ workload }) => workload === "copy")!.ratio.value)),
      ),
    };
  };
  const caught = await repeat(slower, 10);
  report(
    caught.alarms >= 9,
    `a tenth more copying, measured as ${caught.size}, was caught ${caught.alarms} times in 10`,
  );
  const { alarms } = await repeat(same, 20);
  report(
    alarms <= 1 && longest <= 60,
    `unchanged code gave ${alarms} false alarms in 20; the longest run took ${longest} s`,
  );
}

/** What a planted collection adds to each copy, on average. */
const PLANTED_NS = 10;

/** Plants a pause of known cost, frequent and short or rare and long, and looks for that cost in the figure. */
async function collections(): Promise<void> {
  const periods = [2 ** 14, 2 ** 16, 2 ** 18, 2 ** 20];
  const pausing = (period: number, ns: number): Promise<string> =>
    plugIn(
      `every-${period}-${ns}`,
      `if ((call & ${period - 1}) === 0) {
        for (const end = performance.now() + ${period * ns / 1e6}; performance.now() < end;);
      }`,
    );
  const implementations = await Promise.all([
    pausing(periods[0]!, 0),
    ...periods.map((period) => pausing(period, PLANTED_NS)),
  ]);
  const { cells } = await benchmark({ implementations, workloads: ["copy"], engine: "deno" });
  const [plain, ...planted] = cells.map(({ nsPerOp }) => nsPerOp);
  periods.forEach((period, index) => {
    const added = planted[index]! - plain!;
    report(
      apart(added / PLANTED_NS) <= 1.25 && added > 0,
      `a pause in one copy of ${period} costs ${PLANTED_NS} ns a copy, and adds ${
        added.toFixed(1)
      } ns to ${plain!.toFixed(1)}`,
    );
  });
}

const CHECKS = new Map(
  Object.entries({
    default: () => defaultRuns(1),
    runs: () => defaultRuns(16),
    twins,
    timer,
    against,
    collections,
  }),
);
const areFiles = Deno.args.length > 0 && Deno.args.every((name) => name.endsWith(".json"));
const valid = areFiles || (Deno.args.length > 0 && Deno.args.every((name) => CHECKS.has(name)));
try {
  if (!valid) console.error(USAGE);
  else if (areFiles) reportOnRuns(await Promise.all(Deno.args.map(readResult)));
  else for (const name of Deno.args) await CHECKS.get(name)!();
} finally {
  await Deno.remove(folder, { recursive: true });
}
Deno.exit(valid ? Number(missed) : Deno.args[0] === "--help" ? 0 : 2);

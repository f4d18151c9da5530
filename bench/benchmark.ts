import { dirname } from "node:path";
import { compareVersions } from "./analysis/against.ts";
import { analyse } from "./analysis/analyse.ts";
import { sampledIn } from "./analysis/cells.ts";
import { BETWEEN_RUNS } from "./analysis/estimate.ts";
import { openQuestions } from "./analysis/open_questions.ts";
import { FORMAT, type Result } from "./analysis/result.ts";
import { EngineError, openEngine } from "./engine.ts";
import { CPP_DESIGNS, timedOnFor } from "../impls/cpp/registry.ts";
import { CPP } from "../sandbox/runtimes.ts";
import { scratchFolder } from "../sandbox/scratch.ts";
import { runRounds } from "./scheduler/rounds.ts";
import type { runGroup } from "./scheduler/group.ts";
import { Stopwatch } from "./scheduler/stopwatch.ts";
import type { CheckOptions } from "../conformance/running/check.ts";
import type { LoadedImplementation } from "../conformance/loading/loaded_implementation.ts";
import { withoutFolders } from "./private_paths.ts";
import { loadNamed, type LoadResult, verdictsFor } from "../conformance/loading/load_named.ts";
import { unfitDeno } from "../sandbox/deno_version.ts";
import { currentCommit, describeMachine, privateFolders } from "./environment.ts";
import { jobMatrixOf, records } from "./job_matrix.ts";
import { oldVersion } from "./old_version.ts";
import type { BenchmarkOptions } from "./options.ts";
import { type ResolvedOptions, resolveOptions, workloadsFor } from "./resolve_options.ts";
import { UsageError } from "../sandbox/usage_error.ts";
import type { KnownFailure } from "../conformance/verdict/known_failures.ts";
import type { Verdict } from "../conformance/verdict/outcome.ts";
import { loadUserWorkloads } from "./user_workloads.ts";
import type { Workload } from "./workload.ts";
import { isNamedIn } from "./workloads/ids.ts";

/** The built-in designs get their full check in CI, so a run only confirms that they work here. */
const BUILT_IN_CHECK: CheckOptions = {
  largeMs: 1,
  isolate: false,
  skipMinimumSize: true,
};

/** The checks count against the run's time, so the plug-ins share what there is for large scenarios. */
function checkOptions(
  { role }: LoadedImplementation,
  { mode, schedule, timeScale }: Pick<ResolvedOptions, "mode" | "schedule" | "timeScale">,
  plugIns: number,
): CheckOptions {
  return {
    timeScale,
    skipUnpromised: mode === "quick" ? "left out of a quick run" : undefined,
    ...role === "plug-in" ? { largeMs: schedule.largeMs / plugIns } : BUILT_IN_CHECK,
  };
}

async function load(options: ResolvedOptions): Promise<LoadResult[]> {
  const loaded = await loadNamed(options.implementations, options);
  const { against } = options;
  if (against !== undefined) {
    if (loaded.length === 0) throw new UsageError("--against needs a module, not a baseline");
    if (loaded.length > 1) {
      throw new UsageError("--against takes one class, so name it with --type");
    }
    loaded.push(await oldVersion(loaded[0]!, { ...options, against }));
  }
  for (const result of loaded) {
    if ("error" in result) {
      options.onNote(`error: cannot load ${result.argument}: ${result.error}`);
    }
  }
  return loaded;
}

/** With `--against`, a known failure of the plug-in is one of both versions. */
function forBothVersions(known: readonly KnownFailure[], versions: LoadResult[]): KnownFailure[] {
  const [name, oldName] = versions.map((each) =>
    "error" in each ? undefined : each.implementation.profile.name
  );
  const named = known.filter(({ implementation }) => implementation && implementation === name);
  return [...known, ...named.map(({ id }) => ({ id, implementation: oldName }))];
}

/** Our own C++ designs, for a native run. Where one cannot be built, it is skipped like any native program. */
async function loadCppDesigns(
  wanted: readonly Workload[],
  options: ResolvedOptions,
): Promise<{ loaded: LoadResult[]; skipped: Result["skipped"] }> {
  const names = Object.keys(CPP_DESIGNS).filter((name) =>
    !options.implementations.includes(name) &&
    wanted.some((each) => isNamedIn(timedOnFor(name), each))
  );
  const results = await loadNamed(names, { ...options, flags: undefined });
  return {
    loaded: results.filter((result) => "implementation" in result),
    skipped: results.flatMap((result) =>
      "error" in result ? [{ implementation: result.argument, reason: result.error }] : []
    ),
  };
}

/** What the caller has done already. */
interface Done {
  /** The implementations, and their verdicts. */
  loaded?: LoadResult[];
  verdicts?: Verdict[];
  /** A run of the same code with the same options, which this one adds rounds to. */
  earlier?: Result;
}

async function run(
  options: ResolvedOptions,
  sample?: typeof runGroup,
  { earlier, ...checked }: Done = {},
): Promise<Result> {
  const { scratch } = options;
  using stopwatch = new Stopwatch();
  const startedAt = earlier?.startedAt ?? new Date().toISOString();
  const engine = await openEngine(options.engine, scratch, options).catch((error) => {
    throw error instanceof EngineError ? new UsageError(error.message) : error;
  });
  const [commit, machine] = [await currentCommit(), await describeMachine()];
  const own = await loadUserWorkloads(options.workloadModules, engine, options);
  const named = checked.loaded ?? await load(options);
  const profiles = named.flatMap((result) =>
    "error" in result ? [] : result.implementation.profile
  );
  const workloads = [...workloadsFor(profiles, options), ...own];
  const ours = await loadCppDesigns(options.native ? workloads : [], options);
  const loaded = [...named, ...ours.loaded];
  if (loaded.some((result) => "implementation" in result)) {
    options.onNote("Checking conformance");
  }
  const plugIns = loaded.filter(({ path }) => path).length;
  const verdicts = checked.verdicts ?? await verdictsFor(
    loaded,
    options.against ? forBothVersions(options.knownFailures, named) : options.knownFailures,
    (s) => checkOptions(s, options, plugIns),
  );
  const matrix = await jobMatrixOf(loaded, verdicts, workloads, options, engine);
  const runnable = matrix.skipped.every(({ workload }) => workload) &&
    verdicts.every((v) => v.conforms);
  if (matrix.jobs.length === 0 && runnable) {
    const owners = [...new Set(workloads.flatMap(({ only }) => only ?? []))];
    throw new UsageError(
      `there is nothing to time: ${
        owners.length > 0
          ? `these workloads run only on ${owners.join(", ")}`
          : matrix.skipped[0]?.reason ?? "none of these workloads applies"
      }`,
    );
  }
  const timed = new Set(matrix.jobs.map(({ implementation }) => implementation.profile.name));
  const beforeTiming = records(loaded, verdicts, matrix.jobs);
  const versions = options.against === undefined
    ? undefined
    : [beforeTiming[0]!.name, beforeTiming[1]!.name] as const;
  const timings = await runRounds(versions?.some((name) => !timed.has(name)) ? [] : matrix.jobs, {
    schedule: options.schedule,
    seed: options.seed,
    earlier: earlier && sampledIn(earlier),
    onProgress: options.onProgress,
    stopwatch,
    open: (processes) =>
      openQuestions(processes, { implementations: beforeTiming }, options.schedule.goal, versions),
  }, sample);

  // A built-in design is known to conform, so its failure on a user's workload is the workload's.
  for (const [{ role, profile }, { workload, crash }] of timings.failures) {
    const file = workloads.find(({ id }) => id === workload)?.file;
    if (file && role !== "plug-in") {
      throw new UsageError(
        `cannot time the workload ${file}: on ${profile.name}, it ${crash.message}`,
      );
    }
  }

  const folders = [
    scratch,
    options.cwd,
    ...loaded.flatMap(({ path }) => path ? dirname(path) : []),
    ...privateFolders(),
  ];
  const implementations = withoutFolders(
    records(loaded, verdicts, matrix.jobs, timings.failures),
    folders,
  );
  const analysis = analyse(
    timings.processes,
    { implementations, betweenRuns: BETWEEN_RUNS },
    workloads,
  );
  return {
    format: FORMAT,
    startedAt,
    seconds: Math.round(stopwatch.ms / 100 + 10 * (earlier?.seconds ?? 0)) / 10,
    partial: timings.interrupted,
    rounds: timings.rounds,
    seed: options.seed,
    commit,
    machine,
    engine: { name: engine.name, version: engine.version },
    versions: {
      deno: Deno.version.deno,
      ...engine.versions,
      ...withoutFolders(matrix.versions, folders),
    },
    flags: {
      mode: options.mode,
      sliceMs: options.schedule.samples * options.schedule.sampleMs,
      turns: options.schedule.samples,
      timer: options.timer,
      v8: engine.v8Flags,
      native: options.native,
      claims: options.claims || undefined,
      startsThread: CPP in matrix.versions || undefined,
      grants: options.grants.map((grant) => grant.replace(/^--|=.*/gs, "")),
    },
    betweenRuns: BETWEEN_RUNS,
    workloads: workloads.map(({ id, operation, digest }) => ({ id, operation, digest })),
    implementations,
    skipped: withoutFolders([...ours.skipped, ...matrix.skipped, ...timings.skipped], folders),
    against: versions && compareVersions(analysis.cells, versions, options.threshold),
    ...analysis,
  };
}

/** Checks and times implementations. Throws {@linkcode UsageError} if the options make no sense. */
export async function benchmark(
  given: BenchmarkOptions = {},
  sample?: typeof runGroup,
  done?: Done,
): Promise<Result> {
  const unfit = unfitDeno();
  if (unfit) throw new UsageError(unfit);
  await using scratch = await scratchFolder();
  return await run(resolveOptions(given, scratch.path), sample, done);
}

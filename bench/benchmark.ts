import { dirname } from "node:path";
import { compareVersions } from "./analysis/against.ts";
import { analyse } from "./analysis/analyse.ts";
import { openQuestions } from "./analysis/open_questions.ts";
import { FORMAT, type Result } from "./analysis/result.ts";
import { EngineError, openEngine } from "./engine.ts";
import { buildNative } from "./native/build.ts";
import { runRounds } from "./scheduler/rounds.ts";
import { Stopwatch } from "./scheduler/stopwatch.ts";
import type { CheckOptions } from "../conformance/check.ts";
import type { Subject } from "../conformance/loaded_implementation.ts";
import { withoutFolders } from "./private_paths.ts";
import { type Candidate, checkAll, loadCandidates } from "../conformance/load_named.ts";
import { unfitDeno } from "../sandbox/deno_version.ts";
import { currentCommit, describeMachine, privateFolders } from "./environment.ts";
import { entrants, fieldOf } from "./job_matrix.ts";
import { oldVersion } from "./old_version.ts";
import type { BenchmarkOptions } from "./options.ts";
import { type Plan, planOf } from "./resolve_options.ts";
import { UsageError } from "../sandbox/usage_error.ts";

/** The checks share the run's time. Our own designs get their full check in CI. */
function checkOptions(
  { role }: Subject,
  { mode, pace, timeScale }: Plan,
  plugIns: number,
): CheckOptions {
  const trusted = role !== "plug-in";
  return {
    timeScale,
    trusted,
    quick: mode === "quick",
    largeMs: trusted ? 1 : pace.largeMs / plugIns,
  };
}

async function load(plan: Plan, scratch: string): Promise<Candidate[]> {
  const candidates = await loadCandidates(plan.implementations, plan);
  if (plan.against !== undefined) {
    if (candidates.length === 0) throw new UsageError("--against needs a module, not a floor");
    candidates.push(await oldVersion(candidates[0]!, plan, scratch));
    // A known failure of the plug-in is one of both versions.
    const [name, oldName] = candidates.map((c) =>
      "subject" in c ? c.subject.profile.name : undefined
    );
    const named = plan.knownFailures.filter(({ implementation }) =>
      implementation && implementation === name
    );
    plan.knownFailures = [
      ...plan.knownFailures,
      ...named.map(({ id }) => ({ id, implementation: oldName })),
    ];
  }
  for (const candidate of candidates) {
    if ("error" in candidate) {
      plan.onNote(`error: cannot load ${candidate.argument}: ${candidate.error}`);
    }
  }
  return candidates;
}

async function run(plan: Plan, scratch: string): Promise<Result> {
  using stopwatch = new Stopwatch();
  const startedAt = new Date().toISOString();
  const engine = await openEngine(plan.engine, scratch, plan).catch((error) => {
    throw error instanceof EngineError ? new UsageError(error.message) : error;
  });
  const commit = await currentCommit();
  const candidates = await load(plan, scratch);
  if (candidates.some((candidate) => "subject" in candidate)) plan.onNote("Checking conformance");
  const plugIns = candidates.filter(({ path }) => path).length;
  const verdicts = await checkAll(
    candidates,
    plan.knownFailures,
    (s) => checkOptions(s, plan, plugIns),
  );
  if (plan.native) plan.onNote("Compiling the native programs");
  const native = await buildNative(scratch, plan.native ? plan.workloads.map(({ id }) => id) : []);

  const field = await fieldOf(candidates, verdicts, { plan, engine, native: native.contestants });
  const runnable = field.skipped.every(({ workload }) => workload) &&
    verdicts.every((v) => v.conforms);
  if (field.jobs.length === 0 && runnable) {
    const owners = [...new Set(plan.workloads.flatMap(({ only }) => only ?? []))];
    throw new UsageError(
      `there is nothing to time: ${
        owners.length > 0
          ? `these workloads run only on ${owners.join(", ")}`
          : field.skipped[0]?.reason
      }`,
    );
  }
  const timed = new Set(field.jobs.map(({ contestant }) => contestant.profile.name));
  const noFailures = {
    processes: [],
    rounds: 0,
    interrupted: false,
    failures: new Map(),
    skipped: [],
  };
  const starters = entrants(candidates, verdicts, field.jobs, noFailures);
  const versions = plan.against === undefined
    ? undefined
    : [starters[0]!.name, starters[1]!.name] as const;
  const timings = await runRounds(versions?.some((name) => !timed.has(name)) ? [] : field.jobs, {
    ...plan,
    stopwatch,
    open: (processes) =>
      openQuestions(processes, { implementations: starters }, plan.pace.goal, versions),
  });

  const folders = [
    scratch,
    plan.cwd,
    ...candidates.flatMap(({ path }) => path ? dirname(path) : []),
    ...privateFolders(),
  ];
  const implementations = withoutFolders(
    entrants(candidates, verdicts, field.jobs, timings),
    folders,
  );
  const analysis = analyse(timings.processes, { implementations }, plan.workloads);
  return {
    format: FORMAT,
    startedAt,
    seconds: Math.round(stopwatch.ms / 100) / 10,
    partial: timings.interrupted,
    rounds: timings.rounds,
    seed: plan.seed,
    commit,
    machine: describeMachine(),
    engine: { name: engine.name, version: engine.version },
    versions: { deno: Deno.version.deno, ...engine.versions, ...native.versions },
    flags: {
      mode: plan.mode,
      sliceMs: plan.pace.turns * plan.pace.turnMs,
      turns: plan.pace.turns,
      timer: plan.timer,
      v8: engine.v8Flags,
      native: plan.native,
      grants: plan.grants.map((grant) => grant.replace(/^--|=.*/gs, "")),
    },
    workloads: plan.workloads.map(({ id, operation }) => ({ id, operation })),
    implementations,
    skipped: withoutFolders([...field.skipped, ...timings.skipped, ...native.skipped], folders),
    against: versions && compareVersions(analysis.cells, versions, plan.threshold),
    ...analysis,
  };
}

/** Checks and times implementations. Throws {@linkcode UsageError} if the options make no sense. */
export async function benchmark(options: BenchmarkOptions = {}): Promise<Result> {
  const unfit = unfitDeno();
  if (unfit) throw new UsageError(unfit);
  const plan = planOf(options);
  const scratch = await Deno.makeTempDir({ prefix: "ownbench-" });
  try {
    return await run(plan, await Deno.realPath(scratch));
  } finally {
    await Deno.remove(scratch, { recursive: true });
  }
}

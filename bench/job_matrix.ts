/** Which implementation is timed on which workload. */
import { isKeptForClaims } from "./analysis/evidence.ts";
import type { ImplementationRecord, Result } from "./analysis/result.ts";
import {
  baselineFor,
  canRun,
  inJavaScript,
  threadDesigns,
  type TimedImplementation,
} from "./timed_implementation.ts";
import type { Engine } from "./engine.ts";
import type { LoadedImplementation } from "../conformance/loading/loaded_implementation.ts";
import { buildGo } from "./native/go.ts";
import { buildPrograms, type NativeBuild } from "./native/worker.ts";
import { isBaseline, type Job } from "./scheduler/job.ts";
import type { Timings } from "./scheduler/rounds.ts";
import { isSound } from "../conformance/verdict/known_failures.ts";
import type { Verdict } from "../conformance/verdict/outcome.ts";
import { sources } from "../scenarios/support/sources.ts";
import type { LoadResult } from "../conformance/loading/load_named.ts";
import type { ResolvedOptions } from "./resolve_options.ts";
import { kindOf } from "../conformance/kinds/kinds.ts";
import { UsageError } from "../sandbox/usage_error.ts";
import { JAVASCRIPT } from "../sandbox/runtimes.ts";
import type { LoadOptions } from "../conformance/kinds/kind.ts";
import { KINDS } from "../conformance/kinds/kinds.ts";
import type { Workload } from "./workload.ts";

export interface JobMatrix {
  jobs: Job[];
  skipped: Result["skipped"];
  /** Of the toolchains that built native programs. */
  versions: Record<string, string>;
}

type MatrixOptions =
  & LoadOptions
  & Pick<
    ResolvedOptions,
    "implementations" | "peers" | "threads" | "onlyEvidence" | "timer" | "onNote"
  >;

/** The native programs of a run: those of `sound`, and what they are compared with. */
async function nativeBuilds(
  sound: readonly LoadedImplementation[],
  workloads: readonly Workload[],
  options: MatrixOptions,
): Promise<NativeBuild[]> {
  const programs = KINDS.flatMap((kind) => {
    const checked = sound.filter(({ profile }) => kindOf(profile) === kind);
    return kind.timedPrograms?.(checked, options.peers, options) ?? [];
  });
  if (programs.length > 0) options.onNote("Compiling the native programs");
  return [
    ...await buildPrograms(programs, workloads, options.timeScale),
    await buildGo(options.scratch, options.peers === "all" ? workloads.map(({ id }) => id) : []),
  ];
}

/** Every pair that can be timed, and the reason for each that cannot. */
export async function jobMatrixOf(
  loaded: LoadResult[],
  verdicts: Verdict[],
  workloads: readonly Workload[],
  options: MatrixOptions,
  engine: Engine,
): Promise<JobMatrix> {
  const sound = loaded.flatMap((result, index) =>
    "error" in result || !isSound(verdicts[index]!) ? [] : [result.implementation]
  );
  const skipped: Result["skipped"] = [];
  const own: TimedImplementation[] = [];
  for (const implementation of sound.filter(({ profile }) => !kindOf(profile).timedPrograms)) {
    const target = await engine.admit(implementation.target);
    if (typeof target === "string") {
      skipped.push({ implementation: implementation.profile.name, reason: target });
    } else own.push(inJavaScript({ ...implementation, target }, engine, options));
  }
  const kinds = new Set(
    options.implementations.length > 0
      ? own.map(({ profile }) => profile.disposal)
      : ["immediate" as const],
  );
  const builds = await nativeBuilds(sound, workloads, options);
  const added = [
    ...[...kinds].map((kind) => baselineFor(kind, engine, options)),
    ...options.threads ? threadDesigns(engine, options) : [],
    ...builds.flatMap(({ implementations }) => implementations),
  ];
  for (const { profile } of added) {
    const { name } = profile;
    const clash = loaded.find((c) =>
      "implementation" in c && c.implementation.profile.name === name &&
      c.implementation.profile !== profile
    );
    if (clash === undefined) continue;
    throw new UsageError(
      `${clash.argument} has the name "${name}", which ownbench uses for a row of its own; rename it`,
    );
  }
  const jobs: Job[] = [];
  for (const workload of workloads) {
    for (const implementation of [...own, ...added]) {
      const { role, profile: { name } } = implementation;
      if (options.onlyEvidence && role !== "floor" && !isKeptForClaims(workload.id, name)) continue;
      const { runs, reason } = canRun(implementation, workload);
      if (runs) jobs.push({ implementation, workload });
      else if (reason) skipped.push({ implementation: name, workload: workload.id, reason });
    }
  }
  // A baseline with nothing to set against it is not worth its time.
  const hasDesign = ({ workload, implementation: { profile } }: Job): boolean =>
    jobs.some((job) =>
      job.workload === workload && !isBaseline(job) &&
      job.implementation.profile.runtime === profile.runtime
    );
  const isOnlyBaselines = jobs.every(isBaseline);
  return {
    jobs: jobs.filter((job) => isOnlyBaselines || options.onlyEvidence || hasDesign(job)),
    skipped: [...skipped, ...builds.flatMap((build) => build.skipped)],
    versions: Object.assign({}, ...builds.map(({ versions }) => versions)),
  };
}

/** The record of each implementation in the run. A failure while it is timed counts like a failed scenario. */
export function records(
  loaded: LoadResult[],
  verdicts: Verdict[],
  jobs: Job[],
  failures: Timings["failures"] = new Map(),
): ImplementationRecord[] {
  const checked = loaded.map((result, index): ImplementationRecord => {
    const { operations: _, guarantees = [], ...verdict } = verdicts[index]!;
    const own = "error" in result
      ? { name: result.fileName, role: "plug-in" }
      : { role: result.implementation.role };
    return { runtime: JAVASCRIPT, ...verdict, guarantees, ...own } as ImplementationRecord;
  });
  const unchecked = [...new Set(jobs.map(({ implementation }) => implementation))]
    .filter(({ profile }) => !checked.some(({ name, error }) => name === profile.name && !error))
    .map((
      { profile: { name, runtime, semantics, disposal, threadSafe }, role },
    ): ImplementationRecord => (
      {
        name,
        role,
        runtime,
        semantics: role === "floor" ? undefined : semantics,
        disposal,
        threadSafe,
        guarantees: [],
        scenarios: [],
      }
    ));
  const all = [...checked, ...unchecked];
  for (const [{ profile }, { workload, crash }] of failures) {
    const record = all.find(({ name, error }) => name === profile.name && !error)!;
    const [id, happened] = [`workload ${workload}`, `it ${crash.message}`];
    const expected = "the workload to finish, with as many disposals as it should cause";
    if (crash.alarm === "slow") {
      record.conforms &&= null;
      record.scenarios.push({ id, status: "undecided", reason: happened });
    } else {
      record.conforms = false;
      record.scenarios.push({ id, status: "fail", expected, happened, source: sources.contract });
    }
  }
  return all;
}

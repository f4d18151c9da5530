/** Which implementation is timed on which workload. */
import type { ImplementationRecord, Result } from "./analysis/result.ts";
import {
  baselineFor,
  canRun,
  inJavaScript,
  threadDesigns,
  type TimedImplementation,
} from "./timed_implementation.ts";
import type { Engine } from "./engine.ts";
import type { Job } from "./scheduler/group.ts";
import type { Timings } from "./scheduler/rounds.ts";
import { isSound } from "../conformance/known_failures.ts";
import type { Verdict } from "../conformance/outcome.ts";
import { sources } from "../scenarios/support/sources.ts";
import type { LoadResult } from "../conformance/load_named.ts";
import type { ResolvedOptions } from "./resolve_options.ts";
import { UsageError } from "../sandbox/usage_error.ts";
import { JAVASCRIPT } from "../sandbox/runtimes.ts";

export interface JobMatrix {
  jobs: Job[];
  skipped: Result["skipped"];
}

/** Every pair that can be timed, and the reason for each that cannot. */
export async function jobMatrixOf(
  loaded: LoadResult[],
  verdicts: Verdict[],
  { options, engine, native }: {
    options: ResolvedOptions;
    engine: Engine;
    native: TimedImplementation[];
  },
): Promise<JobMatrix> {
  const skipped: Result["skipped"] = [];
  const own: TimedImplementation[] = [];
  for (const [index, result] of loaded.entries()) {
    if ("error" in result || !isSound(verdicts[index]!)) continue;
    const target = await engine.admit(result.implementation.target);
    if (typeof target === "string") {
      skipped.push({ implementation: result.implementation.profile.name, reason: target });
    } else own.push(inJavaScript({ ...result.implementation, target }, engine, options));
  }
  const kinds = new Set(
    loaded.length > 0 ? own.map(({ profile }) => profile.disposal) : ["immediate" as const],
  );
  const added = [
    ...[...kinds].map((kind) => baselineFor(kind, engine, options)),
    ...options.threads ? threadDesigns(engine, options) : [],
    ...native,
  ];
  for (const { profile: { name } } of added) {
    const clash = loaded.find((c) =>
      "implementation" in c && c.implementation.profile.name === name
    );
    if (clash === undefined) continue;
    throw new UsageError(
      `${clash.argument} has the name "${name}", which ownbench uses for a row of its own; rename it`,
    );
  }
  const jobs: Job[] = [];
  for (const workload of options.workloads) {
    for (const implementation of [...own, ...added]) {
      const fit = canRun(implementation, workload);
      if (fit === true) jobs.push({ implementation, workload });
      else if (fit) {
        skipped.push({
          implementation: implementation.profile.name,
          workload: workload.id,
          reason: fit,
        });
      }
    }
  }
  return { jobs, skipped };
}

/** The record of each implementation in the run. A failure while it is timed counts like a failed scenario. */
export function records(
  loaded: LoadResult[],
  verdicts: Verdict[],
  jobs: Job[],
  { failures }: Timings,
): ImplementationRecord[] {
  const checked = loaded.map((result, index): ImplementationRecord => {
    const { operations: _, guarantees = [], ...verdict } = verdicts[index]!;
    const own = "error" in result
      ? { name: result.fileName, role: "plug-in" }
      : { role: result.implementation.role };
    return { ...verdict, guarantees, runtime: JAVASCRIPT, ...own } as ImplementationRecord;
  });
  const unchecked = [...new Set(jobs.map(({ implementation }) => implementation))]
    .filter(({ role }) => ["floor", "threads", "native"].includes(role))
    .map(({ profile: { name, semantics, disposal }, role, runtime }): ImplementationRecord => (
      {
        name,
        role,
        runtime,
        semantics: role === "floor" ? undefined : semantics,
        disposal,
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

import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { analyse } from "../analysis/analyse.ts";
import { isEvidence } from "../analysis/claims.ts";
import { type Entrant, FORMAT, type Result } from "../analysis/result.ts";
import { type Contestant, fitFor, floor, onV8, threadContestants } from "../bench/contestant.ts";
import { currentCommit, describeMachine } from "../bench/environment.ts";
import { V8_FLAGS } from "../bench/measure.ts";
import { buildNative, type NativeBuild } from "../bench/native/build.ts";
import { type Job, runRounds, type Timings } from "../bench/rounds.ts";
import { hotPaths } from "../bench/workloads/mod.ts";
import type { Verdict } from "../conformance/outcome.ts";
import { sources } from "../scenarios/sources.ts";
import { withoutFolders } from "./anonymous.ts";
import type { Plan } from "./bench_plan.ts";
import { type Arguments, say, UsageError } from "./command.ts";
import { ROOT, userPath } from "./place.ts";
import { clearProgress, showProgress } from "./progress.ts";
import { type Candidate, checkAll, GRANT_FLAGS } from "./subjects.ts";

/** Every pair that can be timed, and the reason for each that cannot. */
function pairUp(
  contestants: Contestant[],
  plan: Plan,
): { jobs: Job[]; skipped: Result["skipped"] } {
  const pairs = plan.workloads.flatMap((workload) =>
    contestants.map((contestant) => ({ contestant, workload, fit: fitFor(contestant, workload) }))
  );
  // A full run has few rounds, so the headline cells and the claims' get two processes in each.
  const twice = ({ contestant, workload }: Job): boolean =>
    plan.mode === "full" &&
    (hotPaths.includes(workload) || isEvidence(contestant.profile.name, workload.id));
  return {
    jobs: pairs.filter(({ fit }) => fit === true).flatMap((job) => twice(job) ? [job, job] : [job]),
    skipped: pairs.flatMap(({ contestant, workload, fit }) =>
      typeof fit === "string"
        ? [{ implementation: contestant.profile.name, workload: workload.id, reason: fit }]
        : []
    ),
  };
}

/** Everyone in the run. A failure under the clock counts like a failed scenario. */
function entrants(
  candidates: Candidate[],
  verdicts: Verdict[],
  jobs: Job[],
  { failures }: Timings,
): Entrant[] {
  const checked = candidates.map((candidate, index): Entrant => {
    const { operations: _, guarantees = [], ...verdict } = verdicts[index]!;
    const own = "error" in candidate
      ? { name: candidate.fileName, role: "plug-in" }
      : { role: candidate.subject.role };
    return { ...verdict, guarantees, runtime: "v8", ...own } as Entrant;
  });
  const unchecked = [...new Set(jobs.map(({ contestant }) => contestant))]
    .filter(({ role }) => ["floor", "threads", "native"].includes(role))
    .map(({ profile: { name, semantics }, role, runtime }): Entrant => (
      {
        name,
        role,
        runtime,
        semantics: role === "floor" ? undefined : semantics,
        guarantees: [],
        scenarios: [],
      }
    ));
  const all = [...checked, ...unchecked];
  for (const [{ profile }, { workload, happened }] of failures) {
    const entrant = all.find(({ name, error }) => name === profile.name && !error)!;
    entrant.conforms = false;
    const expected = "the workload to finish, with as many disposals as it should cause";
    entrant.scenarios.push({
      id: `workload ${workload}`,
      status: "fail",
      expected,
      happened,
      source: sources.contract,
    });
  }
  return all;
}

/** The folders that a shared result must not reveal. */
function privateFolders(candidates: Candidate[]): string[] {
  const modules = candidates.map(({ argument }) =>
    dirname(argument.startsWith("file:") ? fileURLToPath(argument) : userPath(argument))
  );
  return [
    ...modules,
    ROOT,
    userPath("."),
    ...["HOME", "USERPROFILE"].flatMap((key) => Deno.env.get(key) || []),
  ];
}

/** Checks and times the candidates. Native programs are built in `folder`, and removed. */
export async function runBench(
  args: Arguments,
  plan: Plan,
  candidates: Candidate[],
  folder: string,
): Promise<Result> {
  const startedAt = new Date().toISOString();
  const commit = await currentCommit();
  if (candidates.some((candidate) => "subject" in candidate)) say("Checking conformance");
  const verdicts = await checkAll(candidates, { quick: plan.mode === "quick" });
  const sound = candidates.flatMap((c, index) =>
    "subject" in c && verdicts[index]!.conforms ? [onV8(c.subject)] : []
  );

  await using cleanUp = new AsyncDisposableStack();
  let native: NativeBuild = { contestants: [], skipped: [], versions: {} };
  if (args.has("native")) {
    say("Compiling the native programs");
    const scratch = await Deno.makeTempDir({ dir: folder, prefix: "native-" });
    cleanUp.defer(() => Deno.remove(scratch, { recursive: true }));
    native = await buildNative(scratch, plan.workloads.map(({ id }) => id));
  }

  const withFloor = sound.length > 0 || candidates.length === 0 ? [...sound, floor] : [];
  const { jobs, skipped } = pairUp([
    ...withFloor,
    ...plan.threads ? threadContestants : [],
    ...native.contestants,
  ], plan);
  if (jobs.length === 0 && verdicts.every(({ conforms }) => conforms)) {
    const owners = new Set(plan.workloads.flatMap(({ only }) => only ?? []));
    throw new UsageError(
      `there is nothing to time: these workloads run only on ${[...owners].join(", ")}`,
    );
  }
  const timings = await runRounds(jobs, { ...plan, onProgress: showProgress }).finally(
    clearProgress,
  );
  const implementations = withoutFolders(
    entrants(candidates, verdicts, jobs, timings),
    privateFolders(candidates),
  );
  return {
    format: FORMAT,
    startedAt,
    seconds: Math.round(performance.now() / 100) / 10,
    partial: timings.interrupted,
    rounds: timings.rounds,
    seed: plan.seed,
    commit,
    machine: describeMachine(),
    versions: { deno: Deno.version.deno, v8: Deno.version.v8, ...native.versions },
    flags: {
      mode: plan.mode,
      sliceMs: plan.pace.sliceMs,
      v8: V8_FLAGS,
      native: args.has("native"),
      grants: Object.keys(GRANT_FLAGS).filter(args.has),
    },
    workloads: plan.workloads.map(({ id, operation }) => ({ id, operation })),
    implementations,
    skipped: [...skipped, ...withoutFolders(native.skipped, privateFolders(candidates))],
    ...analyse(timings.processes, { implementations }, plan.workloads),
  };
}

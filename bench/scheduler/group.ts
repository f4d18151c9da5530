/** One round of a group: a fresh process for each job, which are sampled one at a time. */
import { chunk, median } from "simple-statistics";
import { inPairs } from "../../sandbox/children.ts";
import { RUNTIMES } from "../../sandbox/runtimes.ts";
import { Crash } from "../../sandbox/sandbox.ts";
import type { TimedImplementation, TimingWorker } from "../timed_implementation.ts";
import { pin, quietCore } from "./cpu_affinity.ts";
import { type Schedule, shuffled } from "./schedule.ts";
import type { Sample } from "../worker/service.ts";
import type { Workload } from "../workload.ts";

export interface Job {
  implementation: TimedImplementation;
  workload: Workload;
}

/** What one process measured of one workload. Times are in nanoseconds per operation. */
export interface Measurement {
  /** In the order in which they were taken. */
  samples: number[];
  reference: number[];
  metrics?: Record<string, number>;
}

/** What came of a job: figures, the reason why its engine cannot run it, or the end of its process. */
export type Attempt =
  & { job: Job }
  & ({ measured: Measurement } | { skipped: string } | { crash: Crash });

export function keyOf({ implementation, workload }: Job): string {
  return `${implementation.profile.name}\n${workload.id}`;
}

/**
 * How many processes may be alive at once, which bounds the memory. Heavy ones go two at a time, so
 * that they reuse memory: on a virtual machine, touching new pages can triple their time.
 */
const AT_ONCE = { light: 36, heavy: 2 };
/** A heavy run is long, so it gets a second sample only if the first was shorter than this. */
const HEAVY = { samples: 2, sampleMs: 20, enoughMs: 250 };

/** Five digits are well below the noise, and keep a saved run small. */
const trim = (ns: number): number => +ns.toPrecision(5);

interface JobState {
  job: Job;
  worker: TimingWorker;
  taken: Sample[];
  spentMs: number;
  ended?: Attempt;
}

async function sampleTogether(
  processes: Job[][],
  schedule: Schedule,
  seed: number,
): Promise<Attempt[]> {
  await using cleanUp = new AsyncDisposableStack();
  const states: JobState[] = [];
  const crashed = new Set<TimedImplementation>();
  const active = ({ ended, job }: JobState): boolean => !ended && !crashed.has(job.implementation);
  const ask = async <T>(
    state: JobState,
    call: Parameters<TimingWorker["ask"]>[0],
    more?: object,
  ): Promise<T | undefined> => {
    const { job, worker } = state;
    try {
      return active(state)
        ? await worker.ask<T>(call, { workload: job.workload.id, ...more })
        : undefined;
    } catch (crash) {
      if (!(crash instanceof Crash)) throw crash;
      // One hang is enough: the implementation's other jobs would each wait out the limit.
      crashed.add(job.implementation);
      return void (state.ended = { job, crash });
    }
  };

  // Starting and warming up are not timed, so they may overlap.
  await inPairs(processes, async (jobs) => {
    const worker = cleanUp.use(jobs[0]!.implementation.startWorker(jobs[0]!.workload));
    for (const job of jobs) {
      const state: JobState = { job, worker, taken: [], spentMs: 0 };
      states.push(state);
      const skipped = await ask<string>(state, "prepare", { warmUpMs: schedule.warmUpMs });
      if (skipped) state.ended = { job, skipped };
    }
  });

  const { workload: { heavy, threaded }, implementation: { profile: { runtime } } } =
    processes[0]![0]!;
  const workersOf = (
    some: JobState[],
  ): TimingWorker[] => [...new Set(some.map(({ worker }) => worker))];
  const core = threaded ? undefined : await quietCore();
  if (core !== undefined) {
    const threads = RUNTIMES[runtime].pinnedThreads;
    await Promise.all(workersOf(states.filter(active)).map(({ pid }) => pin(pid, core, threads)));
  }

  const { samples, sampleMs } = heavy ? HEAVY : schedule;
  for (let pass = 0; pass < samples; pass++) {
    const order = shuffled(states, ({ job }) => keyOf(job), seed, pass);
    // The implementations on one workload are what gets compared, so they are sampled back to back.
    for (const state of [...Map.groupBy(order, ({ job }) => job.workload).values()].flat()) {
      if (state.spentMs > (heavy ? HEAVY.enoughMs : 50 * samples * sampleMs)) continue;
      const start = performance.now();
      const sample = await ask<Sample>(state, "sample", { ms: sampleMs });
      if (sample) state.taken.push(sample);
      state.spentMs += performance.now() - start;
    }
  }

  for (const state of states) {
    const metrics = await ask<Measurement["metrics"]>(state, "finish") ?? undefined;
    if (!active(state)) continue;
    const samples = state.taken.map(({ sample }) => trim(sample));
    const reference = [trim(median(state.taken.map(({ reference }) => reference)))];
    state.ended = { job: state.job, measured: { samples, reference, metrics } };
  }
  await Promise.all(workersOf(states).map((worker) => worker[Symbol.asyncDispose]()));
  return states.flatMap(({ ended }) => ended ?? []);
}

/** Times each job once, one process at a time, in an order that `seed` decides. */
export async function runGroup(
  jobs: readonly Job[],
  schedule: Schedule,
  seed: number,
): Promise<Attempt[]> {
  const shares = ({ implementation, workload }: Job): boolean =>
    !!RUNTIMES[implementation.profile.runtime].sharesProcesses && !!workload.sharesProcess;
  const all = [...Map.groupBy(jobs, (job) => shares(job) ? job.implementation : job).values()];
  const limit = jobs[0]!.workload.heavy ? AT_ONCE.heavy : AT_ONCE.light;
  // Only those of one runtime are compared, so they are the ones to keep together.
  const runtimes = Map.groupBy(
    shuffled(all, ([job]) => keyOf(job!), seed, -1),
    ([job]) => job!.implementation.profile.runtime,
  );
  const attempts: Attempt[] = [];
  for (const processes of runtimes.values()) {
    const size = Math.ceil(processes.length / Math.ceil(processes.length / limit));
    for (const group of chunk(processes, size)) {
      attempts.push(...await sampleTogether(group, schedule, seed));
    }
  }
  return attempts;
}

/** A job in a live process, from its warm-up to its figures. */
import { median } from "simple-statistics";
import { inParallel } from "../../sandbox/children.ts";
import { RUNTIMES } from "../../sandbox/runtimes.ts";
import { Crash } from "../../sandbox/sandbox.ts";
import type { TimedImplementation, TimingWorker } from "../timed_implementation.ts";
import type { Sample } from "../worker/service.ts";
import { pin, quietCore } from "./cpu_affinity.ts";
import type { Attempt, Job, Measurement } from "./job.ts";

/** Five digits are well below the noise, and keep a saved run small. */
export const trim = (figure: number): number => +figure.toPrecision(5);

export class RunningJob {
  readonly #taken: Sample[] = [];
  /** The time that its samples have taken, with their set-up. */
  spentMs = 0;
  /** Missing after `finish` only if another job of its implementation crashed. */
  attempt?: Attempt;

  readonly #crashed: Set<TimedImplementation>;

  /** Jobs share `crashed`, so that after a hang an implementation's others do not each wait out the limit. */
  constructor(readonly job: Job, readonly worker: TimingWorker, crashed: Set<TimedImplementation>) {
    this.#crashed = crashed;
  }

  get active(): boolean {
    return !this.attempt && !this.#crashed.has(this.job.implementation);
  }

  async #ask<T>(call: Parameters<TimingWorker["ask"]>[0], more?: object): Promise<T | undefined> {
    if (!this.active) return undefined;
    try {
      return await this.worker.ask<T>(call, { workload: this.job.workload.id, ...more });
    } catch (crash) {
      if (!(crash instanceof Crash)) throw crash;
      this.#crashed.add(this.job.implementation);
      this.attempt = { job: this.job, crash };
      return undefined;
    }
  }

  async prepare(warmUpMs: number): Promise<void> {
    const skipped = await this.#ask<string>("prepare", { warmUpMs });
    if (skipped) this.attempt = { job: this.job, skipped };
  }

  /** Takes one sample, and gives its nanoseconds per operation unless the job has ended. */
  async sample(ms: number): Promise<number | undefined> {
    const start = performance.now();
    const taken = await this.#ask<Sample>("sample", { ms });
    if (taken) this.#taken.push(taken);
    this.spentMs += performance.now() - start;
    return taken?.sample;
  }

  async finish(): Promise<void> {
    const metrics = await this.#ask<Measurement["metrics"]>("finish") ?? undefined;
    if (!this.active) return;
    const samples = this.#taken.map(({ sample }) => trim(sample));
    const reference = [trim(median(this.#taken.map(({ reference }) => reference)))];
    this.attempt = { job: this.job, measured: { samples, reference, metrics } };
  }
}

/** Starts a process for each list of jobs, and warms them up. That is not timed, so it may overlap. */
export async function startJobs(
  processes: readonly Job[][],
  warmUpMs: number,
  cleanUp: AsyncDisposableStack,
): Promise<RunningJob[]> {
  const crashed = new Set<TimedImplementation>();
  const started = await inParallel(processes, async (jobs) => {
    const worker = cleanUp.use(jobs[0]!.implementation.startWorker(jobs[0]!.workload));
    const running = jobs.map((job) => new RunningJob(job, worker, crashed));
    for (const each of running) await each.prepare(warmUpMs);
    return running;
  });
  return started.flat();
}

function workersOf(running: readonly RunningJob[]): TimingWorker[] {
  return [...new Set(running.map(({ worker }) => worker))];
}

/** Holds the jobs to the core that is quieter just now, unless they are about threads. */
export async function pinJobs(running: readonly RunningJob[]): Promise<void> {
  const { workload, implementation } = running[0]!.job;
  const core = workload.threaded ? undefined : await quietCore();
  if (core === undefined) return;
  const threads = RUNTIMES[implementation.profile.runtime].pinnedThreads;
  const workers = workersOf(running.filter(({ active }) => active));
  await Promise.all(workers.map(({ pid }) => pin(pid, core, threads)));
}

/** Checks the jobs' work, and ends their processes. */
export async function finishJobs(running: readonly RunningJob[]): Promise<void> {
  for (const each of running) await each.finish();
  await Promise.all(workersOf(running).map((worker) => worker[Symbol.asyncDispose]()));
}

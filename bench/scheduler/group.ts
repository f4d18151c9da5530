/** One round of a group: a fresh process for each job, which are sampled one at a time. */
import { chunk } from "simple-statistics";
import { RUNTIMES } from "../../sandbox/runtimes.ts";
import { sampleHeavy } from "./heavy.ts";
import { type Attempt, type Job, keyOf } from "./job.ts";
import { finishJobs, pinJobs, startJobs } from "./running_job.ts";
import { type Schedule, shuffled } from "./schedule.ts";

async function sampleTogether(
  processes: Job[][],
  { warmUpMs, samples, sampleMs }: Schedule,
  seed: number,
): Promise<Attempt[]> {
  await using cleanUp = new AsyncDisposableStack();
  const running = await startJobs(processes, warmUpMs, cleanUp);
  await pinJobs(running);
  for (let pass = 0; pass < samples; pass++) {
    const order = shuffled(running, ({ job }) => keyOf(job), seed, pass);
    // The implementations on one workload are what gets compared, so they are sampled back to back.
    for (const each of [...Map.groupBy(order, ({ job }) => job.workload).values()].flat()) {
      if (each.spentMs > 50 * samples * sampleMs) continue;
      await each.sample(each.job.workload.sampleMs ?? sampleMs);
    }
  }
  await finishJobs(running);
  return running.flatMap(({ attempt }) => attempt ?? []);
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
  // Only those of one runtime are compared, so they are the ones to keep together.
  const runtimes = Map.groupBy(
    shuffled(all, ([job]) => keyOf(job!), seed, -1),
    ([job]) => job!.implementation.profile.runtime,
  );
  const attempts: Attempt[] = [];
  for (const [runtime, processes] of runtimes) {
    if (jobs[0]!.workload.heavy) {
      attempts.push(...await sampleHeavy(processes, schedule));
      continue;
    }
    const batches = Math.ceil(processes.length / RUNTIMES[runtime].workersAtOnce);
    for (const some of chunk(processes, Math.ceil(processes.length / batches))) {
      attempts.push(...await sampleTogether(some, schedule, seed));
    }
  }
  return attempts;
}

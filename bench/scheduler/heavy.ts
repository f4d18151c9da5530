/**
 * One round of a heavy workload. A pass over all the designs would outlast a change in the machine's load,
 * so they go two at a time, and one baseline process stays to be sampled between each two.
 */
import { chunk, mean } from "simple-statistics";
import { type Attempt, isBaseline, type Job } from "./job.ts";
import { finishJobs, pinJobs, type RunningJob, startJobs, trim } from "./running_job.ts";
import type { Schedule } from "./schedule.ts";

/** Few enough to reuse memory: on a virtual machine, touching new pages can triple a job's time. */
const AT_ONCE = 2;
const SAMPLE_MS = 20;
/** A job gets this many samples, or stops once they have taken `ENOUGH_MS`. */
const MOST_SAMPLES = 5;
const ENOUGH_MS = 700;

/** Samples the pair, and gives for each of them the baseline's samples that were next to its own. */
async function samplePair(
  pair: RunningJob[],
  baseline: RunningJob | undefined,
): Promise<Map<RunningJob, number[]>> {
  const beside = new Map(pair.map((running) => [running, [] as number[]]));
  await pinJobs(baseline ? [baseline, ...pair] : pair);
  for (let pass = 0; pass < MOST_SAMPLES; pass++) {
    const due = pair.filter(({ active, spentMs }) => active && spentMs <= ENOUGH_MS);
    if (due.length === 0) break;
    await due[0]!.sample(SAMPLE_MS);
    const ns = await baseline?.sample(SAMPLE_MS);
    await due[1]?.sample(SAMPLE_MS);
    if (ns !== undefined) due.forEach((running) => beside.get(running)!.push(ns));
  }
  return beside;
}

export async function sampleHeavy(processes: Job[][], { warmUpMs }: Schedule): Promise<Attempt[]> {
  await using cleanUp = new AsyncDisposableStack();
  // A baseline that runs by itself is sampled like any other job.
  const staying = processes.length > 1 ? processes.find(([job]) => isBaseline(job!)) : undefined;
  const [baseline] = await startJobs(staying ? [staying] : [], warmUpMs, cleanUp);
  const beside = new Map<RunningJob, number[]>();
  for (const some of chunk(processes.filter((jobs) => jobs !== staying), AT_ONCE)) {
    const pair = await startJobs(some, warmUpMs, cleanUp);
    for (const entry of await samplePair(pair, baseline)) beside.set(...entry);
    await finishJobs(pair);
  }
  if (baseline) {
    // None of the others could run.
    if (baseline.spentMs === 0) await samplePair([baseline], undefined);
    await finishJobs([baseline]);
  }

  const whole = baseline?.attempt;
  const attempts = [...beside].flatMap(([{ attempt }, near]): Attempt | [] => {
    if (!(attempt && "measured" in attempt && whole && "measured" in whole)) return attempt ?? [];
    const slowdown = near.length > 0 ? trim(mean(near) / mean(whole.measured.samples)) : 1;
    return { ...attempt, measured: { ...attempt.measured, slowdown } };
  });
  return whole ? [whole, ...attempts] : attempts;
}

import { chunk } from "simple-statistics";
import { Interrupted } from "../sandbox/children.ts";
import { Crash } from "../sandbox/sandbox.ts";
import type { Contestant } from "./contestant.ts";
import type { Measurement } from "./measure.ts";
import { type Pace, roundsThatFit, shuffled } from "./schedule.ts";
import type { Workload } from "./workload.ts";

export interface Job {
  contestant: Contestant;
  workload: Workload;
}

export interface Progress {
  round: number;
  rounds: number;
  /** Processes finished in this round, and its size. */
  done: number;
  size: number;
  leftMs: number;
}

export interface Timings {
  /** From finished rounds only, so that every cell has had the same turns. */
  processes: (Measurement & { implementation: string; workload: string; round: number })[];
  rounds: number;
  interrupted: boolean;
  /** Why each contestant that dropped out did. */
  failures: Map<Contestant, { workload: string; happened: string }>;
}

/** Five digits are well below the noise, and keep a saved run small. */
const trim = (ns: number): number => +ns.toPrecision(5);

/** Starting a process takes longer than timing in it, so this many start at once. */
const BATCH = 4;

type Attempt = { job: Job } & ({ measured: Measurement } | { crash: Crash; lostMs: number });

/** Starts the jobs' processes together. When all of them are idle, times one after the other. */
async function runBatch(jobs: readonly Job[], sliceMs: number): Promise<Attempt[]> {
  await using cleanUp = new AsyncDisposableStack();
  const turns = jobs.map(({ contestant, workload }) => {
    const turn = contestant.enter(workload, sliceMs);
    cleanUp.defer(async () => await turn[Symbol.asyncDispose]?.());
    return turn;
  });
  let began = performance.now();
  const prepared = turns.map((turn) => turn.prepare?.());
  await Promise.allSettled(prepared);
  const attempts: Attempt[] = [];
  for (const [index, job] of jobs.entries()) {
    // One hang is enough: the contestant's other jobs would each wait out the limit.
    if (attempts.some((a) => "crash" in a && a.job.contestant === job.contestant)) continue;
    try {
      await prepared[index];
      attempts.push({ job, measured: await turns[index]!.measure() });
    } catch (crash) {
      if (!(crash instanceof Crash)) throw crash;
      attempts.push({ job, crash, lostMs: performance.now() - began });
    }
    await turns[index]![Symbol.asyncDispose]?.();
    began = performance.now();
  }
  return attempts;
}

/** Times every job once a round, one at a time, in an order that the seed decides. */
export async function runRounds(
  jobs: readonly Job[],
  options: { pace: Pace; seed: number; onProgress(progress: Progress): void },
): Promise<Timings> {
  const { pace, seed, onProgress } = options;
  const timings: Timings = { processes: [], rounds: 0, interrupted: false, failures: new Map() };
  const key = ({ contestant, workload }: Job): string =>
    `${contestant.profile.name}\n${workload.id}`;
  const running = ({ contestant }: Job): boolean => !timings.failures.has(contestant);
  const start = performance.now();
  let lostMs = 0;
  let rounds = pace.min;
  for (let round = 1; round <= rounds; round++) {
    const order = shuffled(jobs, key, seed, round);
    const finished: Timings["processes"] = [];
    let done = 0;
    for (const batch of chunk(order, BATCH)) {
      const attempts = await runBatch(batch.filter(running), pace.sliceMs).catch((error) => {
        if (!(error instanceof Interrupted)) throw error;
      });
      if (!attempts) return { ...timings, interrupted: true };
      for (const attempt of attempts) {
        const { contestant, workload: { id: workload } } = attempt.job;
        if ("crash" in attempt) {
          timings.failures.set(contestant, { workload, happened: `it ${attempt.crash.message}` });
          lostMs += attempt.lostMs;
        } else {
          const { samples, reference, metrics } = attempt.measured;
          const measured = { samples: samples.map(trim), reference: reference.map(trim), metrics };
          finished.push({ implementation: contestant.profile.name, workload, round, ...measured });
        }
      }
      done += batch.length;
      const roundsDone = round - 1 + done / order.length;
      const roundMs = (performance.now() - start - lostMs) / roundsDone;
      const roundEndsAt = performance.now() + (round - roundsDone) * roundMs;
      rounds = roundsThatFit(pace, round, roundEndsAt, roundMs);
      const leftMs = (rounds - roundsDone) * roundMs;
      onProgress({ round, rounds, done, size: order.length, leftMs });
    }
    timings.processes.push(...finished);
    timings.rounds = round;
    if (!jobs.some((job) => job.contestant.role !== "floor" && running(job))) break;
  }
  return timings;
}

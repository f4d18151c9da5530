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

/** Times every job once a round, one process at a time, in an order that the seed decides. */
export async function runRounds(
  jobs: readonly Job[],
  options: { pace: Pace; seed: number; onProgress(progress: Progress): void },
): Promise<Timings> {
  const { pace, seed, onProgress } = options;
  const timings: Timings = { processes: [], rounds: 0, interrupted: false, failures: new Map() };
  const key = ({ contestant, workload }: Job): string =>
    `${contestant.profile.name}\n${workload.id}`;
  const start = performance.now();
  let lostMs = 0;
  let rounds = pace.min;
  for (let round = 1; round <= rounds; round++) {
    const order = shuffled(jobs, key, seed, round);
    const finished: Timings["processes"] = [];
    for (const [index, { contestant, workload }] of order.entries()) {
      const began = performance.now();
      try {
        if (!timings.failures.has(contestant)) {
          const { samples, reference, metrics } = await contestant.measure(workload, pace.sliceMs);
          const measured = { samples: samples.map(trim), reference: reference.map(trim), metrics };
          finished.push({
            implementation: contestant.profile.name,
            workload: workload.id,
            round,
            ...measured,
          });
        }
      } catch (error) {
        if (error instanceof Interrupted) return { ...timings, interrupted: true };
        if (!(error instanceof Crash)) throw error;
        timings.failures.set(contestant, {
          workload: workload.id,
          happened: `it ${error.message}`,
        });
        lostMs += performance.now() - began;
      }
      const roundsDone = round - 1 + (index + 1) / order.length;
      const roundMs = (performance.now() - start - lostMs) / roundsDone;
      const roundEndsAt = performance.now() + (round - roundsDone) * roundMs;
      rounds = roundsThatFit(pace, round, roundEndsAt, roundMs);
      const leftMs = (rounds - roundsDone) * roundMs;
      onProgress({ round, rounds, done: index + 1, size: order.length, leftMs });
    }
    timings.processes.push(...finished);
    timings.rounds = round;
    if (
      jobs.every(({ contestant }) =>
        contestant.role === "floor" || timings.failures.has(contestant)
      )
    ) break;
  }
  return timings;
}

/** One round of workloads that belong together: fresh processes, which take short turns. */
import { chunk, median } from "simple-statistics";
import { Crash } from "../../sandbox/sandbox.ts";
import type { Contestant, Player } from "../timed_implementation.ts";
import { pin, quietCore } from "./cpu_affinity.ts";
import { type Pace, shuffled } from "./schedule.ts";
import type { Turn } from "../worker/service.ts";
import type { Workload } from "../workload.ts";

export interface Job {
  contestant: Contestant;
  workload: Workload;
}

/** What one process measured of one workload. Times are in nanoseconds per operation. */
export interface Measurement {
  /** One for each turn. */
  samples: number[];
  reference: number[];
  metrics?: Record<string, number>;
}

/** What came of a job: figures, the reason why its engine cannot run it, or the end of its process. */
export type Attempt =
  & { job: Job }
  & ({ measured: Measurement } | { skipped: string } | { crash: Crash });

export function keyOf({ contestant, workload }: Job): string {
  return `${contestant.profile.name}\n${workload.id}`;
}

/**
 * How many processes may be alive at once, which bounds the memory. Heavy ones go two by two, so
 * that they get pages that were just in use: on a virtual machine, others can triple their time.
 */
const AT_ONCE = { light: 36, heavy: 2 };
/** A heavy run is long, so it gets a second turn only if the first was shorter than this. */
const HEAVY = { turns: 2, turnMs: 20, enoughMs: 250 };

/** Five digits are well below the noise, and keep a saved run small. */
const trim = (ns: number): number => +ns.toPrecision(5);

interface Runner {
  job: Job;
  player: Player;
  turns: Turn[];
  spentMs: number;
  ended?: Attempt;
}

async function play(processes: Job[][], pace: Pace, seed: number): Promise<Attempt[]> {
  await using cleanUp = new AsyncDisposableStack();
  const runners: Runner[] = [];
  const crashed = new Set<Contestant>();
  const active = ({ ended, job }: Runner): boolean => !ended && !crashed.has(job.contestant);
  const ask = async <T>(
    runner: Runner,
    call: Parameters<Player["ask"]>[0],
    more?: object,
  ): Promise<T | undefined> => {
    const { job, player } = runner;
    try {
      return active(runner)
        ? await player.ask<T>(call, { workload: job.workload.id, ...more })
        : undefined;
    } catch (crash) {
      if (!(crash instanceof Crash)) throw crash;
      // One hang is enough: the contestant's other jobs would each wait out the limit.
      crashed.add(job.contestant);
      return void (runner.ended = { job, crash });
    }
  };

  // Starting and warming up are not timed, so they may overlap.
  const queue = processes.values();
  const starters = await Promise.allSettled([1, 2].map(async () => {
    for (const jobs of queue) {
      const player = cleanUp.use(jobs[0]!.contestant.enter(jobs[0]!.workload));
      for (const job of jobs) {
        const runner: Runner = { job, player, turns: [], spentMs: 0 };
        runners.push(runner);
        const skipped = await ask<string>(runner, "prepare", { warmUpMs: pace.warmUpMs });
        if (skipped) runner.ended = { job, skipped };
      }
    }
  }));
  for (const starter of starters) if (starter.status === "rejected") throw starter.reason;

  const { workload: { heavy, threaded }, contestant: { runtime } } = processes[0]![0]!;
  const playersOf = (some: Runner[]): Player[] => [...new Set(some.map(({ player }) => player))];
  const core = threaded ? undefined : await quietCore();
  if (core !== undefined) {
    // An engine's helper threads stay free. Go moves the program itself from thread to thread.
    const threads = runtime === "go" ? "all" : "main";
    await Promise.all(playersOf(runners.filter(active)).map(({ pid }) => pin(pid, core, threads)));
  }

  const { turns, turnMs } = heavy ? HEAVY : pace;
  for (let pass = 0; pass < turns; pass++) {
    const order = shuffled(runners, ({ job }) => keyOf(job), seed, pass);
    // Those that are compared most come closest in time.
    for (const runner of [...Map.groupBy(order, ({ job }) => job.workload).values()].flat()) {
      if (runner.spentMs > (heavy ? HEAVY.enoughMs : 50 * turns * turnMs)) continue;
      const start = performance.now();
      const turn = await ask<Turn>(runner, "turn", { ms: turnMs });
      if (turn) runner.turns.push(turn);
      runner.spentMs += performance.now() - start;
    }
  }

  for (const runner of runners) {
    const metrics = await ask<Measurement["metrics"]>(runner, "finish") ?? undefined;
    if (!active(runner)) continue;
    const samples = runner.turns.map(({ sample }) => trim(sample));
    const reference = [trim(median(runner.turns.map(({ reference }) => reference)))];
    runner.ended = { job: runner.job, measured: { samples, reference, metrics } };
  }
  await Promise.all(playersOf(runners).map((player) => player[Symbol.asyncDispose]()));
  return runners.flatMap(({ ended }) => ended ?? []);
}

/** Times each job once, one process at a time, in an order that `seed` decides. */
export async function runHeat(jobs: readonly Job[], pace: Pace, seed: number): Promise<Attempt[]> {
  const shares = ({ contestant, workload }: Job): boolean =>
    contestant.runtime === "v8" && !!workload.sharesProcess;
  const all = [...Map.groupBy(jobs, (job) => shares(job) ? job.contestant : job).values()];
  const limit = jobs[0]!.workload.heavy ? AT_ONCE.heavy : AT_ONCE.light;
  // Only those of one runtime are compared, so they are the ones to keep together.
  const runtimes = Map.groupBy(
    shuffled(all, ([job]) => keyOf(job!), seed, -1),
    ([job]) => job!.contestant.runtime,
  );
  const attempts: Attempt[] = [];
  for (const processes of runtimes.values()) {
    const size = Math.ceil(processes.length / Math.ceil(processes.length / limit));
    for (const group of chunk(processes, size)) attempts.push(...await play(group, pace, seed));
  }
  return attempts;
}

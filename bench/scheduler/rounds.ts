import { sum } from "simple-statistics";
import { cellKeyOf } from "../analysis/cells.ts";
import type { Need } from "../analysis/open_questions.ts";
import { Interrupted } from "../../sandbox/children.ts";
import type { Crash } from "../../sandbox/sandbox.ts";
import type { TimedImplementation } from "../timed_implementation.ts";
import { runGroup } from "./group.ts";
import { isBaseline, type Job, keyOf, type Measurement } from "./job.ts";
import type { Schedule } from "./schedule.ts";

export type Process = Pick<Measurement, keyof Measurement> & {
  implementation: string;
  workload: string;
  round: number;
};

export interface Timings {
  /** From finished rounds only. */
  processes: Process[];
  /** The most that any cell has. */
  rounds: number;
  interrupted: boolean;
  /** Why each implementation that dropped out did. */
  failures: Map<TimedImplementation, { workload: string; crash: Crash }>;
  /** What the engine could not run. */
  skipped: { implementation: string; workload: string; reason: string }[];
}

export interface RoundOptions {
  schedule: Schedule;
  seed: number;
  /** The processes of a run that this one goes on from. */
  earlier?: readonly Process[];
  stopwatch: { readonly ms: number; readonly pauses: number };
  /** The cells of one group that more rounds would help, by name, newline and workload. */
  open(processes: readonly Process[]): Map<string, Need>;
  onProgress(progress: { round: number; rounds?: number; done: boolean; leftMs: number }): void;
}

/**
 * The last round of a cell whose interval first looks narrow enough in `round`. Stopping at once
 * would favour intervals that are narrow by luck, so it gets a few more rounds whatever they show.
 */
const confirmedAt = (round: number): number => round + Math.min(round + 2, 8);

/** While some cells of a group are urgent, the others take part in only one round of this many. */
const ALL_IN_ONE_OF = 3;

/** A job is open until its interval looks narrow enough. It is then confirmed over a few more rounds. */
type Precision = { state: "open" | "settled" } | { state: "confirming"; lastRound: number };

/** Workloads that are timed together, and their rounds so far. */
class Group {
  readonly processes: Process[] = [];
  round = 0;
  /** The time that its last round took, and that time divided among the round's jobs. */
  costMs = 0;
  cellMs = 0;
  /** The greatest weight among its noisy cells. */
  priority = 0;
  /** How many noisy cells a millisecond of its next round is likely to steady. */
  gain = 0;
  #urgent: Job[] = [];
  readonly #precision = new Map<Job, Precision>();
  /** The greatest weight that each job has had. It keeps that while it is being confirmed. */
  readonly #weights = new Map<Job, number>();

  constructor(public jobs: Job[]) {}

  /** The jobs of the next round: those that need it, their baselines, and those that share their process. */
  due(schedule: Schedule): Job[] {
    if (this.round >= schedule.max) return [];
    if (this.round < schedule.min) return this.jobs;
    const urgent = this.#urgent.filter((job) => this.jobs.includes(job));
    const open = urgent.length > 0 && this.round % ALL_IN_ONE_OF !== 0
      ? urgent
      : this.jobs.filter((job) => this.#precision.get(job)?.state !== "settled");
    return this.jobs.filter((job) =>
      open.some(({ implementation }) =>
        isBaseline(job)
          ? implementation.profile.runtime === job.implementation.profile.runtime
          : implementation === job.implementation &&
            (job.workload.sharesProcess || open.includes(job))
      )
    );
  }

  /** The time that each of its cells has had so far, divided by the greatest weight among those due. */
  weightedTimeSoFar(schedule: Schedule): number {
    const weights = this.due(schedule).map((job) => this.#weights.get(job) ?? 1);
    return this.round * this.cellMs / Math.max(...weights);
  }

  /** Takes over its share of an earlier run, in which the jobs that need no more rounds have had theirs. */
  goOnFrom(earlier: readonly Process[], open: RoundOptions["open"]): void {
    const keys = new Set(this.jobs.map(keyOf));
    this.processes.push(...earlier.filter((p) => keys.has(cellKeyOf(p))));
    if (this.processes.length === 0) return;
    this.round = Math.max(...this.processes.map(({ round }) => round));
    for (const job of this.jobs) this.#precision.set(job, { state: "settled" });
    this.review(open(this.processes));
  }

  review(open: Map<string, Need>): void {
    const noisy = this.jobs.flatMap((job) => open.get(keyOf(job)) ?? [])
      .filter(({ roundsShort }) => roundsShort);
    this.#urgent = this.jobs.filter((job) => open.get(keyOf(job))?.isUrgent);
    this.priority = Math.max(0, ...noisy.map(({ weight }) => weight));
    this.gain = sum(noisy.map(({ roundsShort }) => 1 / roundsShort!)) / (this.costMs || 1);
    for (const job of this.jobs) {
      const weight = open.get(keyOf(job))?.weight ?? 1;
      this.#weights.set(job, Math.max(this.#weights.get(job) ?? 1, weight));
      this.#precision.set(job, this.#precisionOf(job, open.has(keyOf(job))));
    }
  }

  #precisionOf(job: Job, needsMore: boolean): Precision {
    const before = this.#precision.get(job) ?? { state: "open" };
    if (before.state === "confirming" && this.round < before.lastRound) return before;
    if (needsMore) return { state: "open" };
    return before.state === "open" && !isBaseline(job)
      ? { state: "confirming", lastRound: confirmedAt(this.round) }
      : { state: "settled" };
  }
}

/**
 * First every group gets its least rounds. Then, while time lasts, the groups with noisy cells go before
 * the rest, by their weight and then by what they stand to gain. Among the rest, cheap cells get more rounds than expensive ones.
 */
function nextGroup(groups: Group[], schedule: Schedule, leftMs: number): Group | undefined {
  const due = groups.filter((group) => group.due(schedule).length > 0);
  const behind = due.filter(({ round }) => round < schedule.min);
  if (behind.length > 0) return behind.reduce((a, b) => b.round < a.round ? b : a);
  return due.filter((group) => 1.2 * group.cellMs * group.due(schedule).length < leftMs).sort((
    a,
    b,
  ) =>
    b.priority - a.priority || b.gain - a.gain ||
    a.weightedTimeSoFar(schedule) - b.weightedTimeSoFar(schedule)
  )[0];
}

/** Times the jobs in rounds of fresh processes, until every interval is narrow enough or the time is up. */
export async function runRounds(
  jobs: readonly Job[],
  options: RoundOptions,
  run: typeof runGroup = runGroup,
): Promise<Timings> {
  const { schedule, seed, stopwatch, onProgress, earlier } = options;
  const groups = [...Map.groupBy(jobs, ({ workload }) => workload.group ?? workload.id).values()]
    .map(
      (jobs) => new Group(jobs),
    );
  if (earlier) groups.forEach((group) => group.goOnFrom(earlier, options.open));
  const timings: Timings = {
    processes: groups.flatMap(({ processes }) => processes),
    rounds: Math.max(0, ...groups.map(({ round }) => round)),
    interrupted: false,
    failures: new Map(),
    skipped: [],
  };
  const leftMs = (): number => schedule.budgetMs - stopwatch.ms;
  for (let group; (group = nextGroup(groups, schedule, leftMs()));) {
    const { ms: start, pauses } = stopwatch;
    const round = group.round + 1;
    const attempts = await run(group.due(schedule), schedule, seed + 7919 * round).catch(
      (error) => {
        if (!(error instanceof Interrupted)) throw error;
      },
    );
    if (!attempts) return { ...timings, interrupted: true };
    // The samples on either side of a pause are not close in time.
    if (stopwatch.pauses !== pauses && attempts.every((attempt) => !("crash" in attempt))) continue;
    for (const attempt of attempts) {
      const { implementation, workload: { id: workload } } = attempt.job;
      const cell = { implementation: implementation.profile.name, workload };
      if ("measured" in attempt) {
        for (const list of [group.processes, timings.processes]) {
          list.push({ ...cell, round, ...attempt.measured });
        }
      } else if ("skipped" in attempt) {
        timings.skipped.push({ ...cell, reason: attempt.skipped });
        group.jobs = group.jobs.filter((job) => job !== attempt.job);
      } else {
        timings.failures.set(implementation, { workload, crash: attempt.crash });
        for (const each of groups) {
          each.jobs = each.jobs.filter((job) => job.implementation !== implementation);
        }
      }
    }
    const costMs = stopwatch.ms - start;
    Object.assign(group, { round, costMs, cellMs: costMs / attempts.length });
    if (schedule.min < schedule.max) group.review(options.open(group.processes));
    timings.rounds = Math.max(timings.rounds, round);
    const costOf = (rounds: number): number =>
      groups.reduce((ms, h) => ms + Math.max(0, rounds - h.round) * (h.costMs || group!.costMs), 0);
    onProgress({
      round: timings.rounds,
      rounds: schedule.min === schedule.max ? schedule.max : undefined,
      done: round > schedule.min ||
        groups.every((h) => h.round >= round || h.due(schedule).length === 0),
      leftMs: Math.max(costOf(schedule.min), Math.min(leftMs(), costOf(schedule.max))),
    });
    if (
      timings.failures.size > 0 &&
      groups.every((h) => h.jobs.every(isBaseline))
    ) break;
  }
  return timings;
}

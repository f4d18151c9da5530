/**
 * Tells what the machine was doing during each sample.
 *
 * A shared core is either quiet, or busy with another's work, and changes every few milliseconds. Busy
 * slows some designs by half and others by double, so a plain mean depends on the share that a run met.
 * The designs on one workload are sampled back to back, so together they show the state of that moment.
 */
import { mean, median, quantile } from "simple-statistics";
import type { Cell } from "./result.ts";

/** The letters of a process's `states`. A pause is a sample that was slow while the other designs' were not. */
export const [QUIET, BUSY, PAUSE] = ["q", "b", "p"] as const;

/** Moments are quiet up to this factor of the run's quietest. The two states are a factor of 1.5 or more apart. */
const QUIET_WITHIN = 1.25;
const QUIETEST = 0.03;
/** A design's samples are measured against this quantile of them. */
const FAST = 0.1;
const PAUSE_FROM = 2;

type Processes = Cell["processes"];
type Moment = { sum: number; most: number; count: number };

/** The same processes, each with its `states`. `column` has those of each design that was sampled together. */
export function withStates(column: readonly Processes[]): Processes[] {
  // The designs of a heavy workload take turns, so they share no moments.
  if (column.flat().some(({ slowdown }) => slowdown)) {
    return column.map((own) => own.map((p) => ({ ...p, states: QUIET.repeat(p.samples.length) })));
  }
  const fast = column.map((own) => quantile(own.flatMap(({ samples }) => samples), FAST));
  /** For each round and pass: of the logs of each design's sample over its fast one, the sum and the largest. */
  const moments = new Map<number, Moment[]>();
  for (const [design, own] of column.entries()) {
    for (const { round, samples } of own) {
      const passes = moments.get(round) ?? [];
      moments.set(round, passes);
      samples.forEach((ns, pass) => {
        const moment = passes[pass] ??= { sum: 0, most: -Infinity, count: 0 };
        const log = Math.log(ns / fast[design]!);
        moment.sum += log;
        moment.most = Math.max(moment.most, log);
        moment.count++;
      });
    }
  }
  // The slowest design is left out, so that its own collection does not pass for a busy machine.
  const slowness = ({ sum, most, count }: Moment): number =>
    count > 1 ? (sum - most) / (count - 1) : 0;
  const limit = quantile([...moments.values()].flat().map(slowness), QUIETEST) +
    Math.log(QUIET_WITHIN);
  return column.map((own, design) =>
    own.map((process) => {
      const passes = moments.get(process.round)!;
      const besideOthers = process.samples.map((ns, pass) => {
        const { sum, count } = passes[pass]!;
        const others = count > 1 ? (sum - Math.log(ns / fast[design]!)) / (count - 1) : 0;
        return ns / Math.exp(others);
      });
      const pauseFrom = PAUSE_FROM * median(besideOthers);
      const states = besideOthers.map((ns, pass) =>
        ns > pauseFrom ? PAUSE : slowness(passes[pass]!) <= limit ? QUIET : BUSY
      );
      return { ...process, states: states.join("") };
    })
  );
}

/** One process, in the terms that a cell's time is made from. */
export interface ProcessFigures {
  /** For the quiet state and the busy one: the log of the mean sample, their number, and their share. */
  byState: { logNs: number; count: number; share: number }[];
  /** The mean of all samples over the mean without the pauses. */
  pauses: number;
}

export function figuresOf({ samples, states, slowdown = 1 }: Processes[number]): ProcessFigures {
  const groups = [QUIET, BUSY].map((state) =>
    samples.filter((_, pass) => (states?.[pass] ?? QUIET) === state)
  );
  const steady = groups.flat();
  if (steady.length === 0) return figuresOf({ round: 0, samples, reference: [], slowdown });
  return {
    byState: groups.map((own) => ({
      logNs: own.length > 0 ? Math.log(mean(own) / slowdown) : 0,
      count: own.length,
      share: own.length / steady.length,
    })),
    pauses: mean(samples) / mean(steady),
  };
}

/** A state with fewer samples than half of this gets less than half the weight. */
const ENOUGH_SAMPLES = 30;

/**
 * A cell's time. The two states count equally, whatever their shares of the run. The pauses count as
 * they do in the middle third of the processes: a design's collections come in most of its processes, and the
 * machine's interruptions in few.
 */
export function timeOf(processes: readonly ProcessFigures[]): number {
  const [quiet, busy] = [0, 1].map((state) => {
    const total = { logNs: 0, count: 0, share: 0 };
    for (const { byState } of processes) {
      const { logNs, count, share } = byState[state]!;
      total.logNs += share * logNs;
      total.count += count;
      total.share += share;
    }
    return {
      logNs: total.logNs / (total.share || 1),
      mostWeight: Math.max(total.share / processes.length, total.count / ENOUGH_SAMPLES),
    };
  });
  const weight = Math.min(quiet!.mostWeight, Math.max(0.5, 1 - busy!.mostWeight));
  return Math.exp(weight * quiet!.logNs + (1 - weight) * busy!.logNs) *
    middleMean(processes.map(({ pauses }) => pauses));
}

/** The mean without the lowest and the highest third. Unlike a median, it moves smoothly, which the jackknife needs. */
function middleMean(values: number[]): number {
  const cut = Math.floor(values.length / 3);
  return mean(values.toSorted((a, b) => a - b).slice(cut, values.length - cut));
}

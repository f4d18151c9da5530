/**
 * Works out a cell's time from the samples that were taken while the machine was quiet.
 *
 * A shared core is either quiet, or busy with another's work, and changes every few milliseconds. A busy core
 * slows some designs by half and others by double, so a plain mean depends on the share that a run met.
 * The designs on one workload are sampled back to back, so together they show the state of that moment.
 */
import { mean, quantile, sum } from "simple-statistics";
import { familyOf } from "../workloads/ids.ts";
import type { Cell } from "./result.ts";

/** The letters of a process's `states`. */
const [QUIET, BUSY] = ["q", "b"];

/** Moments are quiet up to this factor of the run's quietest. The two states are a factor of 1.5 or more apart. */
const QUIET_WITHIN = 1.25;
const QUIETEST = 0.03;
/** At least this many moments count as quiet, since fewer would show nothing of their spread. */
const FEWEST_QUIET = 15;
/** A design's samples are measured against this quantile of them. */
const FAST = 0.1;

type Processes = Cell["processes"];

/** The workloads of each of these families have few designs, and are sampled as one group. */
const SAMPLED_AS_ONE = ["pass", "pool", "slice"];

/** The cells of workloads with the same key show one another the machine's state. */
export function momentsKeyOf(workload: string): string {
  return SAMPLED_AS_ONE.includes(familyOf(workload)) ? familyOf(workload) : workload;
}

/** The slowest design is left out, so that its own collection does not pass for a busy machine. */
const slownessOf = (logs: number[]): number =>
  logs.length > 1 ? (sum(logs) - Math.max(...logs)) / (logs.length - 1) : 0;

/** The same processes, each with its `states`. `column` has those of each design that was sampled together. */
export function withStates(workload: string, column: readonly Processes[]): Processes[] {
  // The designs of a heavy workload take turns, so they share no moments. Threads that should contend
  // are fastest when one of them is not running, so their fast samples are the wrong ones.
  if (column.flat().some(({ slowdown }) => slowdown) || workload === "threads/two-contended") {
    return column.map((own) => own.map((p) => ({ ...p, states: QUIET.repeat(p.samples.length) })));
  }
  /** For each round and pass: the log of each design's sample over its fast one. */
  const moments = new Map<number, number[][]>();
  for (const own of column) {
    const fast = quantile(own.flatMap(({ samples }) => samples), FAST);
    for (const { round, samples } of own) {
      const passes = moments.get(round) ?? [];
      moments.set(round, passes);
      samples.forEach((ns, pass) => (passes[pass] ??= []).push(Math.log(ns / fast)));
    }
  }
  const sorted = [...moments.values()].flat().map(slownessOf).sort((a, b) => a - b);
  const limit = Math.max(
    quantile(sorted, QUIETEST) + Math.log(QUIET_WITHIN),
    sorted.slice(0, FEWEST_QUIET).at(-1)!,
  );
  return column.map((own) =>
    own.map((process) => {
      const passes = moments.get(process.round)!.slice(0, process.samples.length);
      const states = passes.map((logs) => slownessOf(logs) <= limit ? QUIET : BUSY);
      return { ...process, states: states.join("") };
    })
  );
}

/** One process, in the terms that a cell's time is made from. */
export interface ProcessFigures {
  /** The log of a typical quiet sample. */
  logNs: number;
  /** The log of the mean quiet sample over that typical one. Collections raise it, and so do interruptions. */
  logTail: number;
  /** The number of quiet samples. */
  weight: number;
}

/** The weight of a process that met no quiet moment. Such processes count only if there are no others. */
const NEVER_QUIET = 1e-6;

export function figuresOf({ samples, states, slowdown = 1 }: Processes[number]): ProcessFigures {
  const quiet = samples.filter((_, pass) => states?.[pass] !== BUSY);
  const chosen = quiet.length > 0 ? quiet : samples;
  const typical = middleMean(chosen.map((ns) => [Math.log(ns), 1]));
  return {
    logNs: typical - Math.log(slowdown),
    logTail: Math.log(mean(chosen)) - typical,
    weight: quiet.length || NEVER_QUIET,
  };
}

/**
 * A cell's mean time on a quiet machine. A process's slow samples may add half as much again as they do in the middle
 * third of the processes. A design's collections come in most processes, and the machine's interruptions in few.
 */
export function timeOf(processes: readonly ProcessFigures[]): number {
  const usual = middleMean(processes.map(({ logTail, weight }) => [logTail, weight]));
  const most = usual + Math.abs(usual) / 2;
  const logs = processes.map(({ logNs, logTail, weight }) =>
    weight * (logNs + Math.min(logTail, most))
  );
  return Math.exp(sum(logs) / sum(processes.map(({ weight }) => weight)));
}

/** The mean without the lowest and the highest third. Unlike a median, it moves smoothly, which the jackknife needs. */
function middleMean(entries: [value: number, weight: number][]): number {
  const third = sum(entries.map(([, weight]) => weight)) / 3;
  let [below, total] = [0, 0];
  for (const [value, weight] of entries.sort(([a], [b]) => a - b)) {
    total += value * Math.max(0, Math.min(below + weight, 2 * third) - Math.max(below, third));
    below += weight;
  }
  return total / third;
}

import type { HeaderOptions } from "../conformance/cpp/options.ts";

export type { HeaderOptions };

/** Where the timed processes run. `deno-stock` is Deno as it comes, and `deno` has V8 flags that make runs repeat. */
export type EngineName = "deno" | "deno-stock" | "node" | "bun";

/** A figure with its 95% interval. */
export type Interval = {
  /** The best estimate. */
  value: number;
  /** The interval's lower end. */
  low: number;
  /** Its upper end. */
  high: number;
};

/** How far a run has come. */
export interface Progress {
  /** The round under way, and how many there will be if that is known. */
  round: number;
  /** The number of rounds, if it is fixed. */
  rounds?: number;
  /** Whether that round is complete. */
  done: boolean;
  /** At most this much time is left. */
  leftMs: number;
}

/** What to check and time. Each option is the flag of `bench` with the same name. */
export interface BenchmarkOptions extends HeaderOptions {
  /** Names of built-in designs and paths of plug-ins. The default is the built-in designs. */
  implementations?: readonly string[];
  /** Ids, families or the paths of workload modules. The default is the hot paths, with what the FAQ's claims need if no implementation is named, with `boost` for C++ and `loan` for a pool, or for a full run all. */
  workloads?: readonly string[];
  /** How long to measure, and for `full` on what. */
  mode?: "quick" | "default" | "full";
  /** Adds C++ and Go. */
  native?: boolean;
  /** Beyond the hot paths, times only the cells that a verdict rests on. It does not go with `implementations`. */
  claims?: boolean;
  /** Exactly this many rounds, however long they take. */
  rounds?: number;
  /** The time for the run, in place of the mode's. */
  minutes?: number;
  /** Shuffles the order of the samples. The default is random. */
  seed?: number;
  /** Where the timed processes run. The default is `deno-stock`. */
  engine?: EngineName;
  /** What takes the samples. */
  timer?: "clock" | "mitata";
  /** An older version of the one plug-in: a module, or a git revision of its project. */
  against?: string;
  /** With `against`, the slowdown in percent that counts as a regression. The default is 5. */
  threshold?: number;
  /** What is expected to fail, for one implementation or for all. The ids are those of a known-failures file. */
  knownFailures?: readonly { id: string; implementation?: string }[];
  /** Permission flags for the plug-ins' processes, such as `--allow-ffi`. */
  grants?: readonly string[];
  /** Multiplies every time limit. */
  timeScale?: number;
  /** How many C++ compilers may run at once. The default is one for each core. */
  jobs?: number;
  /** The folder that paths start from. */
  cwd?: string;
  /** Hears of each part of the run, and of each module that cannot be loaded. */
  onNote?(line: string): void;
  /** Hears of each step of the timing. */
  onProgress?(progress: Progress): void;
}

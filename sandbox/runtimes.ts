/** The id of JavaScript in a result file, whichever engine ran it. */
export const JAVASCRIPT = "v8";
export const CPP = "c++";
export const GO = "go";

/** What runs an implementation. Only implementations of one runtime are compared. */
export type Runtime = typeof JAVASCRIPT | typeof CPP | typeof GO;

/** How a timed process of each runtime behaves. */
export const RUNTIMES: Readonly<
  Record<Runtime, {
    /** Whether one process can run several workloads. */
    sharesProcesses: boolean;
    /** The threads to hold to one core. Helper threads stay free, but Go moves the program among them. */
    pinnedThreads: "main" | "all";
  }>
> = {
  [JAVASCRIPT]: { sharesProcesses: true, pinnedThreads: "main" },
  [CPP]: { sharesProcesses: false, pinnedThreads: "main" },
  [GO]: { sharesProcesses: false, pinnedThreads: "all" },
};

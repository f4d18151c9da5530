/** The id of JavaScript in a result file, whichever engine ran it. */
export const JAVASCRIPT = "v8";
export const CPP = "c++";
export const GO = "go";

/** What runs an implementation. Only implementations of one runtime are compared. */
export type Runtime = typeof JAVASCRIPT | typeof CPP | typeof GO;

interface RuntimeTraits {
  language: string;
  /** Each scenario starts in a fresh process anyway, so none can disturb another. */
  isolatesScenarios?: true;
  /** Less time for a large scenario. Each call goes to another process, so the largest sizes would take too long. */
  largeMs?: number;
  /** One worker can time several workloads. */
  sharesProcesses?: true;
  /** How many workers may be alive at once, which bounds the memory. Only those are sampled back to back. */
  workersAtOnce: number;
  /** The threads to hold to one core. Helper threads stay free, but Go moves the program among them. */
  pinnedThreads: "main" | "all";
}

export const RUNTIMES: Readonly<Record<Runtime, RuntimeTraits>> = {
  [JAVASCRIPT]: {
    language: "JavaScript",
    sharesProcesses: true,
    workersAtOnce: 36,
    pinnedThreads: "main",
  },
  [CPP]: {
    language: "C++",
    isolatesScenarios: true,
    largeMs: 300,
    workersAtOnce: 200,
    pinnedThreads: "main",
  },
  [GO]: { language: "Go", workersAtOnce: 36, pinnedThreads: "all" },
};

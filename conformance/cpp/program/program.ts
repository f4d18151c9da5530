/** A program is a list of calls, as plain data. An execution is what happened when one ran. */
import type { Parameter } from "../api/operation.ts";
import type { Diagnosis } from "../driver/sanitizer_report.ts";

/** What can be made to fail. The first two throw. "malloc" stands for all the functions of driver/wrapped.ts that tell of a failure by their result. */
export type Fallible = "allocation" | "construction" | "close" | "malloc";

/** As the object during whose destructor a call is made, this stands for the next callback of ours that runs. */
export const CALLBACK = 1 << 24;

/** The bits of the value of a call that returns a pointer, as in driver/pointers.h. */
export const FOUND = { isBlock: 2, isNew: 4 };

/** One use of an operation. Variables and objects go by number, from 1. */
export interface Call {
  /** That of its operation. */
  name: string;
  operands: number[];
  /** The variable that the call makes, and the object whose member that variable is, if any. */
  result?: number;
  inside?: number;
  /** Which of its allocations, constructions or closes is to fail, from 1. `usual` is its value when nothing fails. */
  fails?: { what: Fallible; nth: number; usual?: number };
  /** The object whose destructor makes the call. */
  during?: number;
  /** The thread that makes the call, from 1, if that is not the main one. */
  thread?: number;
  /** For a call that makes or ends that many variables at once, numbered upward. */
  times?: number;
  /** For a call that is made that many times in a row, with its numbers counting upward. */
  repeats?: number;
  ignoresAsserts?: true;
}

/** By how much an argument goes up each time that its call is repeated. */
export const stepOf = ({ role, aligns, isFlags }: Parameter): number =>
  Number(role === "element" || role === "number" && aligns === undefined && !isFlags);

export type Program = readonly Call[];

/** A call that has been made. */
export interface TracedCall extends Call {
  value?: number;
  /** Set if it threw: what it threw, and whether we made it. */
  threw?: { message: string; isInjected: boolean };
  /** How often it used `malloc` or the like, how often to move a block, and which of those failed. */
  mallocs?: number;
  reallocs?: number;
  /** For a call that is repeated: the step at which it used them most, as when a container grows. */
  busiest?: number;
  failed?: "malloc" | "realloc";
  /** The values that are right, if an oracle knows. */
  expected?: number[];
  /** For each object that the call reaches into, a variable that points to that object. */
  paths?: Record<number, number>;
}

/** What a program can leak. */
export const MEASURES = ["bytes", "descriptors", "pages", "elements"] as const;
export type Measure = typeof MEASURES[number];

/** How often a program must be repeated to show a fault, and what then grows. */
export interface Repetition {
  of: Measure;
  repeats: readonly number[];
  /** How many repeats the last measurement took. */
  times: number;
  /** How much each run may leave behind in results that the caller may have to free. */
  allowed?: number;
}

/** How the last pointer to a block went. driver/losses.h has the same list. */
export const LOSSES = ["never stored", "overwritten", "holder freed", "owner ended"] as const;

export interface Loss {
  how: typeof LOSSES[number];
  call: TracedCall;
  /** Where the pointer was in the object of the class, if it was there. */
  offset?: number;
  /** What the driver printed of the blocks. */
  log: string;
}

/** What must be true after the last call, for a fault that does not end the program by itself. */
export type FinalCheck =
  | { object: number; counter: "destroyed" | "deleterOf"; value: number }
  | { variable: number; elements: number[] }
  | { variable: number; equals: number };

export type FaultKind =
  | "crash"
  | "leak"
  | "second-free"
  | "use-after-free"
  | "wrong-free"
  | "element-lifetime"
  | "block"
  | "contents"
  | "copy-differs"
  | "second-dispose"
  | "early-dispose"
  | "wrong-deleter"
  | "wrong-result"
  | "shared-write";

export interface Fault {
  kind: FaultKind;
  expected: string;
  happened: string;
  /** What tells it from other faults of its kind. A shrunk program must keep this. */
  symptom?: string;
  /** The operation after which an oracle saw it. */
  after?: string;
  /** Whether it may be down to a precondition that we could not know. */
  isDoubtful?: boolean;
  repetition?: Repetition;
  check?: FinalCheck;
}

export interface Execution {
  /** The calls that were made, up to the one that went wrong. */
  trace: TracedCall[];
  fault?: Fault;
  /**
   * Set if the program ended early with no fault. Mostly it has then broken a precondition. It ends
   * "on purpose" if an exception of ours meets `noexcept`.
   */
  discarded?: { why: string; kind: "precondition" | "on purpose" };
  /** Whether it was ended for taking too long, or too much memory. */
  isAtLimit?: boolean;
  /** If the process ended: the cause. `log` is all that it printed. */
  diagnosis?: Diagnosis;
  log?: string;
  /** The first block that it lost, if that was asked for. */
  loss?: Loss;
}

/** Thrown to end a program early. */
export class Stop extends Error {
  constructor(readonly ending: Omit<Execution, "trace">) {
    super(ending.fault?.happened ?? ending.discarded?.why);
  }
}

/** Whether we made the call throw. A class may also answer a failed `malloc` with an exception. */
export const throwsOnPurpose = ({ fails, threw }: TracedCall): boolean =>
  !!fails && fails.what !== "close" && (fails.what !== "malloc" || !!threw);

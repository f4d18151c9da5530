/**
 * An oracle watches a program as it runs. It says which calls a correct program may make, and throws
 * a `Stop` when it sees a fault. Every oracle watches every program, and passes over the calls that
 * are not its business.
 */
import type { Operation } from "../api/operation.ts";
import type { Driver, Event, Question } from "../driver/driver.ts";
import type { Call, TracedCall } from "../program/program.ts";

/** "perhaps" means that the call may break a precondition which we cannot know. */
export type Answer = "yes" | "perhaps" | "no";

export const worstOf = (answers: readonly Answer[]): Answer =>
  answers.includes("no") ? "no" : answers.includes("perhaps") ? "perhaps" : "yes";

export interface Oracle {
  allows?(call: Call, operation: Operation): Answer;
  before?(call: TracedCall, operation: Operation): void;
  /** Hears of an object during a call. If the program has calls for its destructor to make, `body` makes them. */
  hear?(event: Event, object: number, deleter: number, body?: () => void): void;
  /** After the call has returned or thrown. */
  after?(call: TracedCall, operation: Operation): void;
  /** When the program has made its last call, and then when its variables have ended. */
  wrapUp?(): void;
  finish?(): void;
}

export interface Variable {
  type: string;
  /** The object whose member it is, and how many C++ variables it stands for. */
  inside?: number;
  times?: number;
}

/** The running program, as an oracle sees it. */
export interface Watched {
  readonly driver: Driver;
  readonly trace: readonly TracedCall[];
  readonly variables: ReadonlyMap<number, Variable>;
  /** Whether every call so far is of a specified operation, so that no precondition can have been broken. */
  readonly isSpecified: boolean;
  /** Whether a fault from now on may be down to a precondition that we could not know. */
  isDoubtful: boolean;
  /** Makes a call as the program would. Returns the variable or the object that it made. */
  call(name: string, operands?: (number | undefined)[], more?: Partial<Call>): number | undefined;
  /** Destroys a variable. */
  end(variable: number | undefined): void;
  /** Stops using a variable that needs no end. */
  forget(variable: number): void;
  ask(question: Question, ...operands: number[]): number;
  /** Makes calls that no oracle is to see, in one batch. Only one that fails joins the trace, unless they `areShown`. */
  read(calls: readonly TracedCall[], areShown?: boolean): number[];
  /** Runs `action` on the driver, and turns an end of the process into a `Stop`. `what` is to return. */
  guarded<T>(what: string, action: () => T): T;
}

import type { AnyImplementation } from "../../impls/contract.ts";
import type { Remote } from "../../scenarios/support/ledger.ts";
import type { Context, Scenario, SearchOptions } from "../../scenarios/support/scenario.ts";
import type { Steps } from "../../scenarios/support/steps.ts";
import type { RunResult } from "../verdict/outcome.ts";
import type { ProgramStep } from "../programs/step.ts";
import type { Shape } from "../loading/shape.ts";

export type Runnable = Pick<Scenario, "run" | "hazard" | "upTo">;

/** A loaded implementation, with all that its kind adds to running a rule on it. */
export interface Subject {
  readonly impl: AnyImplementation;
  readonly scenarios: readonly Scenario[];
  readonly remote?: Remote;
  /** Whether time goes by only when a timer is run. */
  readonly stopsClock?: true;
  /** Whether the error of a dispose may be thrown where no caller can catch it. */
  readonly mayThrowLater?: boolean;
  shape(): Shape;
  /** Runs a scenario, with whatever must come before and after it. */
  run(scenario: Runnable, context: Context): Steps<void>;
  /** Runs a generated program, from within `run`, and adds each step that it takes to `taken`. */
  runSteps(steps: readonly ProgramStep[], context: Context, taken: ProgramStep[]): Steps<void>;
  /** In place of `run` and `runSteps`, for a subject that judges its programs by itself. It passes over the rules that it `ignores`. */
  runProgram?(
    steps: readonly ProgramStep[],
    options: { ignores?: readonly string[]; explain?: string },
  ): Promise<RunResult>;
  /** Generates and runs programs by itself, where each step depends on what the last one showed. */
  search?(options: SearchOptions): Promise<RunResult>;
  /** The names that a printed program may use. */
  helpers?(context: Context): object;
  /** Adds its place in the source to a failure that has just happened, and if wanted a program. */
  explain?(
    failure: RunResult,
    wanted: "location" | "program",
    timeScale: number,
  ): Promise<RunResult>;
}

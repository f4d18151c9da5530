import type { AnyImplementation, Disposal, Guarantee } from "../../impls/contract.ts";
import type { Runtime } from "../../sandbox/runtimes.ts";
import type { Ledger } from "./ledger.ts";
import type { AnySemantics, OperationName } from "./operations.ts";
import type { Steps } from "./steps.ts";

/** An implementation typed as if it had everything. `requires` makes that true for a scenario. */
export type Complete = Required<AnyImplementation> & {
  weak: Required<NonNullable<AnyImplementation["weak"]>>;
};

/** The values of `--seed` and `--runs`. */
export interface SearchOptions {
  seed: number;
  runs: number;
  /** For C++, how long the search for faults is to go on, if that is longer than `runs` take. */
  minutes?: number;
}

export interface Context {
  impl: Complete;
  ledger: Ledger;
  /** For a large scenario, how large it is to be this time. */
  size: number;
  /** For a scenario that generates programs of its own. */
  search?: SearchOptions;
}

/** One rule, and the steps that test it. */
export interface Scenario<C extends Context = Context> {
  /** Stable: people select scenarios, and list known failures, by it. */
  readonly id: string;
  readonly title: string;
  readonly source: string;
  /** The semantics that the rule is about. The default is shared alone. */
  readonly semantics?: readonly AnySemantics[];
  /** The kind of disposal that the rule is about. The default is every kind. */
  readonly disposal?: Disposal;
  /** The one runtime that the rule is about. The default is every one. */
  readonly runtime?: Runtime;
  /** Operations of the contract, or for C++ the names of its operations. All must be offered. */
  readonly requires?: readonly string[];
  readonly requiresOneOf?: readonly string[];
  /** Without this operation, a verdict does not even list the rule. */
  readonly listedWith?: string;
  /**
   * Marks a misuse. Surviving it is `guarded`; not surviving is `unguarded`, or a failure if the
   * implementation names the guarantee or offers the operation in `promisedBy`.
   */
  readonly hazard?: { readonly promisedBy?: Guarantee | OperationName | "--strict" };
  /** Marks a large scenario. It is run at growing sizes, up to this one if time and memory allow. */
  readonly upTo?: number;
  /** The size at which the common faults show. Even a check that has to be short goes this far. */
  readonly atLeast?: number;
  /** Set if it runs a process that has limits of its own, so that ours on time do not apply. */
  readonly limitsItself?: true;
  run(context: C): Steps<void> | undefined;
}

/** Enough to wrap a field of 20 bits, with some to spare. */
export const PAST_20_BITS = 1_100_000;
export const PAST_16_BITS = 70_000;

export { ALL, COPYING, DISPOSING } from "./operations.ts";

import type { AnyImplementation, Guarantee, Semantics } from "../impls/contract.ts";
import type { Ledger } from "./ledger.ts";

/** The name of an operation that an implementation may leave out. */
export type Optional =
  | Exclude<keyof AnyImplementation, "name" | "semantics" | "guarantees">
  | "weak.lockOrThrow";

/** An implementation typed as if it had everything. `requires` makes that true for a scenario. */
export type Complete = Required<AnyImplementation> & {
  weak: Required<NonNullable<AnyImplementation["weak"]>>;
};

/** One rule, and the steps that test it. */
export interface Scenario {
  /** Stable: people select scenarios, and list known failures, by it. */
  readonly id: string;
  readonly title: string;
  readonly source: string;
  /** The semantics that the rule is about. The default is shared alone. */
  readonly semantics?: readonly Semantics[];
  readonly requires?: readonly Optional[];
  /**
   * Marks a misuse. Surviving it is `guarded`; not surviving is `unguarded`, or a failure if the
   * implementation names the guarantee or offers the operation in `promisedBy`.
   */
  readonly hazard?: { readonly promisedBy?: Guarantee | Optional };
  /** Marks a scenario of 100,000 steps or more, which gets more time and memory. */
  readonly large?: true;
  run(context: { impl: Complete; ledger: Ledger }): void;
}

export const ALL: readonly Semantics[] = ["shared", "unique", "value"];
export const DISPOSING: readonly Semantics[] = ["shared", "unique"];
export const COPYING: readonly Semantics[] = ["shared", "value"];

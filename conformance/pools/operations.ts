import type { BoundedPool } from "../../impls/contract.ts";
import type { Method } from "../../scenarios/support/operations.ts";

/** The methods of what a pool's `open` returns. */
export const POOL_OPERATIONS: Readonly<Record<keyof BoundedPool, Method & { optional?: true }>> = {
  acquire: { parameters: "", effect: "the promise of a resource, which is then on loan" },
  release: { parameters: "resource", effect: "ends the loan" },
  close: { parameters: "", effect: "a promise that settles when the pool is empty" },
  acquireOrAbort: {
    parameters: "signal",
    effect: "as `acquire`, until the `AbortSignal` aborts",
    optional: true,
  },
  discard: {
    parameters: "resource",
    effect: "ends the loan by destroying the resource",
    optional: true,
  },
};

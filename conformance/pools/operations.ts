import type { BoundedPool, PoolImplementation, PoolSettings } from "../../impls/contract.ts";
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

/** The settings that a pool can honour, with the values that the rules give them. */
export const SETTINGS = {
  min: 1,
  idleTimeout: 2000,
  acquireTimeout: 1500,
  createTimeout: 1000,
  validateTimeout: 800,
} satisfies Required<PoolSettings>;

export const SETTING_NAMES = Object.keys(SETTINGS) as (keyof PoolSettings)[];

/** Those of `settings` that `design` honours. */
export function honoured(
  design: Pick<PoolImplementation, "settings">,
  settings: PoolSettings,
): PoolSettings {
  return Object.fromEntries(
    Object.entries(settings).filter(([name]) => design.settings?.some?.((each) => each === name)),
  );
}

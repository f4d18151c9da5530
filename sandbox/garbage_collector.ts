import process from "node:process";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { eventLoopTurn } from "./fake_clock.ts";

let gc = (globalThis as { gc?: () => void }).gc;
const withFinalizers = new WeakSet<object>();

/** A full collection, whatever flags the process was started with. */
export function collect(): void {
  const bun = (globalThis as { Bun?: { gc(synchronous: boolean): void } }).Bun;
  if (bun) return bun.gc(true);
  if (gc === undefined) {
    setFlagsFromString("--expose-gc");
    gc = runInNewContext("gc");
  }
  gc!();
}

export function bytesInUse(): number {
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

/** Collects, and lets finalizers run. */
export async function collectAndFinalize(): Promise<void> {
  // A `WeakRef` keeps its target until the turn in which it was used has ended.
  await eventLoopTurn();
  collect();
  // V8 runs the finalizers of one registry in each turn.
  for (let turns = 0; turns < 8; turns++) await eventLoopTurn();
}

/**
 * Notes whether `implementation` registers a finalizer, until the result is disposed. If it never
 * has, a collection has nothing to run, and its time can be saved.
 */
export function watchForFinalizers(
  implementation: object,
): Disposable & { readonly seen: boolean } {
  const { register } = FinalizationRegistry.prototype;
  FinalizationRegistry.prototype.register = function (...args): void {
    withFinalizers.add(implementation);
    register.apply(this, args);
  };
  return {
    get seen(): boolean {
      return withFinalizers.has(implementation);
    },
    [Symbol.dispose]: () => void (FinalizationRegistry.prototype.register = register),
  };
}

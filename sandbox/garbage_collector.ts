import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { eventLoopTurn } from "./fake_clock.ts";

let gc = (globalThis as { gc?: () => void }).gc;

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

/** Collects, and lets finalizers run. */
export async function collectAndFinalize(): Promise<void> {
  // A `WeakRef` keeps its target until the turn in which it was used has ended.
  await eventLoopTurn();
  collect();
  // V8 runs the finalizers of one registry in each turn.
  for (let turns = 0; turns < 8; turns++) await eventLoopTurn();
}

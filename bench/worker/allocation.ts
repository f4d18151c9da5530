import { getHeapStatistics } from "node:v8";
import type { PreparedWorkload } from "../workload.ts";

/** A collection spoils the count of the batch that it falls in, so the middle one of several counts. */
const BATCHES = 9;

function bytesInUse(): number {
  const { used_heap_size, external_memory } = getHeapStatistics();
  return used_heap_size + external_memory;
}

async function bytesOf(prepared: Omit<PreparedWorkload, "operations" | "finish">): Promise<number> {
  const counts: number[] = [];
  while (counts.length < BATCHES) {
    await prepared.setUp?.();
    const before = bytesInUse();
    const pending = prepared.run();
    if (pending instanceof Promise) await pending;
    counts.push(bytesInUse() - before);
    await prepared.tearDown?.();
  }
  const unspoilt = counts.filter((bytes) => bytes >= 0).sort((a, b) => a - b);
  return unspoilt[unspoilt.length >> 1] ?? NaN;
}

/** The bytes that one operation allocates, in code that is warm. Bun cannot count so finely. */
export async function allocationOf(
  prepared: PreparedWorkload,
): Promise<{ bytesAllocated: number } | undefined> {
  if ("Bun" in globalThis) return undefined;
  const bytes = await bytesOf(prepared) - await bytesOf({ run() {} });
  return Number.isNaN(bytes)
    ? undefined
    : { bytesAllocated: Math.max(0, Math.round(bytes / prepared.operations)) };
}

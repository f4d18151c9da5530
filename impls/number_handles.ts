/** What the types with number handles have in common. */
import type { Guarantee, Implementation, Resource, ResourceRegion } from "./contract.ts";
import type { Deleter } from "./deleter.ts";
import { type ReleasedError, releasedError } from "./errors.ts";
import { Scope } from "./scope.ts";
import { MAX_SLOTS } from "./slots.ts";

/** Options of an `Arena`, a `HandleTable` or a `CycleCollector`. */
export interface ArenaOptions<T = unknown> {
  /** Frees each value, in place of its own dispose. With one, any value can be owned. */
  deleter?: Deleter<T>;
  /** The most that may be live at once: values, or in a table handles. At most 16,777,216. */
  limit?: number;
  /** The largest number to use as a handle, weak ones included. The default and the maximum are 2^53 - 1. */
  maxHandle?: number;
}

/** The options with their defaults. Throws `RangeError` or `TypeError` for one that cannot be kept. */
export function resolveOptions<T>(
  options: ArenaOptions<T>,
  what: string,
): ArenaOptions<T> & { limit: number; maxHandle: number } {
  const { deleter, limit = MAX_SLOTS, maxHandle = Number.MAX_SAFE_INTEGER } = options;
  for (
    const [name, value, max] of [["limit", limit, MAX_SLOTS], [
      "maxHandle",
      maxHandle,
      Number.MAX_SAFE_INTEGER,
    ]] as const
  ) {
    if (Number.isInteger(value) && value >= 1 && value <= max) continue;
    throw new RangeError(`Cannot make the ${what}: ${name} must be an integer from 1 to ${max}`);
  }
  if (deleter !== undefined && typeof deleter !== "function") {
    throw new TypeError(`Cannot make the ${what}: the deleter must be a function`);
  }
  return { deleter, limit, maxHandle };
}

export function couldBeHandle(value: unknown): boolean {
  return Number.isInteger(value) && value as number > 0;
}

export function staleError(
  action: string,
  handle: unknown,
  state: string = "its value was released",
): ReleasedError {
  const what = typeof handle === "number" ? handle : `a value of type ${typeof handle}`;
  return releasedError(action, couldBeHandle(handle) ? state : `${what} is not a handle`);
}

interface Numbered<T, Handle, Weak> {
  adopt(value: T): Handle;
  has(handle: NoInfer<Handle>): boolean;
  get(handle: Handle): T;
  copy(handle: Handle): Handle;
  release(handle: Handle): void;
  useCount(handle: Handle): number;
  weak(handle: Handle): Weak;
  lock(weak: Weak): Handle | undefined;
  lockOrThrow(weak: Weak): Handle;
  region(): { adopt(value: T): Handle; close(): void };
}

export function scopeOf<T, Handle>(table: Numbered<T, Handle, unknown>, handle: Handle): Scope<T> {
  return new Scope(
    table.get(handle),
    () => table.release(handle),
    () => table.useCount(handle),
    () => table.has(handle),
  );
}

/** The part of a table's `Implementation` that is not timed on the hot paths. */
export function viewOf<Handle, Weak>(
  table: Numbered<Resource, Handle, Weak>,
  ...guarantees: Guarantee[]
): Omit<Implementation<Handle, Weak>, "name" | "adopt" | "get" | "copy" | "release"> {
  return {
    semantics: "shared",
    guarantees: [
      ...guarantees,
      "use-after-release",
      "deep-chain",
      "no-retention",
      "storage-only-grows",
    ],
    useCount: (handle) => table.useCount(handle),
    assign(target, source) {
      table.get(target);
      const next = table.copy(source);
      table.release(target);
      return next;
    },
    weak: {
      create: (handle) => table.weak(handle),
      lock: (weak) => table.lock(weak),
      lockOrThrow: (weak) => table.lockOrThrow(weak),
      release() {},
    },
    openRegion: (): ResourceRegion<Handle> => table.region(),
  };
}

import { capturePlace, describePlace, type Place } from "./call_site.ts";

/** An owner that has not been released. */
export interface LiveHandle<T> {
  /** What `get` gives. */
  value: T;
  /** The `url:line:column` of the call that made the handle, if places are recorded. */
  place: string | undefined;
}

/** The handles that were made since {@linkcode traceLeaks} was called. `using` ends the trace. */
export interface LeakTrace extends Disposable {
  /** Those that still own something, oldest first: after a program's clean-up, its leaks. */
  live(): LiveHandle<unknown>[];
}

interface Traceable {
  readonly isEmpty: boolean;
  get(): unknown;
}

/** Until the first trace, V8 takes `on` for a constant and leaves the tests of it out. */
export const tracing = { on: false };

const traces = new Set<{ handles: Map<Traceable, Place>; sweepAt: number }>();

/** Notes that the caller of `entry` made `handle`, or gave it a value. */
export function trace(handle: Traceable, entry: (...args: never[]) => unknown): void {
  traceAt(handle, capturePlace(entry));
}

/** The same, for a handle that arrives after the call that asked for it has returned. */
export function traceAt(handle: Traceable, place: Place): void {
  for (const own of traces) {
    if (own.handles.size >= own.sweepAt) {
      for (const known of own.handles.keys()) if (known.isEmpty) own.handles.delete(known);
      own.sweepAt = 2 * own.handles.size + 64;
    }
    own.handles.set(handle, place);
  }
}

/** Exchanges what is on record for two handles that have exchanged their values. */
export function traceSwap(a: Traceable, b: Traceable): void {
  for (const { handles } of traces) {
    const places = [handles.get(b), handles.get(a)];
    [a, b].forEach((handle, i) =>
      places[i] ? handles.set(handle, places[i]) : handles.delete(handle)
    );
  }
}

/**
 * Records where each `Shared`, `Unique`, `AsyncShared` and `Loan` is made from now on, at the cost of a
 * stack trace each. Without a trace, they pay nothing.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { Shared } from "./control_block.ts";
 *
 * using leaks = traceLeaks();
 * {
 *   using owner = Shared.adopt("texture", () => {});
 *   owner.copy(); // leaked
 * }
 * assert.deepEqual(leaks.live().map(({ value }) => value), ["texture"]);
 * ```
 */
export function traceLeaks(): LeakTrace {
  const own = { handles: new Map<Traceable, Place>(), sweepAt: 64 };
  traces.add(own);
  tracing.on = true;
  return {
    live: () =>
      [...own.handles].filter(([handle]) => !handle.isEmpty).map(([handle, place]) => ({
        value: handle.get(),
        place: describePlace(place),
      })),
    [Symbol.dispose](): void {
      traces.delete(own);
      tracing.on = traces.size > 0;
    },
  };
}

import { ReleasedError } from "./errors.ts";
import { printsAs } from "./inspect.ts";

/** What a {@linkcode Region} needs from its arena. */
export interface RegionHost<T, Handle> {
  /** The first owner of `value`. */
  adopt(value: T): Handle;
  /** What to give `has` and `evict` for a new member, if not its first owner. No built-in host needs it. */
  remember?(handle: Handle): Handle;
  /** Whether the handle's value is still there. */
  has(handle: Handle): boolean;
  /** Disposes the values of those handles that are live, whatever their counts. */
  evict(handles: readonly Handle[]): void;
}

/**
 * Values of an arena that go together, cycles included. `Arena.region()` makes one. A member is
 * counted like any other value, so it may go earlier.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { Arena } from "./arena.ts";
 *
 * const arena = new Arena<DisposableStack>();
 * {
 *   using region = arena.region();
 *   arena.copy(region.adopt(new DisposableStack()));
 * }
 * assert.equal(arena.size, 0);
 * ```
 */
export class Region<T, Handle> implements Disposable {
  readonly #host: RegionHost<T, Handle>;
  #members: Handle[] | undefined = [];
  #sweepAt = 1024;

  static {
    printsAs(
      this.prototype,
      "Region",
      (region) => ({ state: region.#members ? "open" : "closed" }),
    );
  }

  /** An empty region of `host`. */
  constructor(host: RegionHost<T, Handle>) {
    this.#host = host;
  }

  /** The first owner of a new member. Throws {@linkcode ReleasedError} if the region is closed. */
  adopt(value: T): Handle {
    if (this.#members === undefined) {
      throw new ReleasedError("Cannot adopt the value: the region is closed");
    }
    // Forgets members that went early, so that a long-lived region does not grow without end.
    if (this.#members.length === this.#sweepAt) {
      this.#members = this.#members.filter((handle) => this.#host.has(handle));
      this.#sweepAt = 2 * this.#members.length + 1024;
    }
    const handle = this.#host.adopt(value);
    this.#members.push(this.#host.remember?.(handle) ?? handle);
    return handle;
  }

  /**
   * Makes every handle to a member stale, then disposes the members, newest first; in a
   * `CycleCollector`, an owner goes before what it links to. A dispose that throws does not stop
   * the rest: one error is thrown as it is, several as an `AggregateError`.
   * Closing again does nothing.
   */
  close(): void {
    const members = this.#members;
    if (members === undefined) return;
    this.#members = undefined;
    this.#host.evict(members);
  }

  /** Closes at the end of a `using` scope. */
  [Symbol.dispose](): void {
    this.close();
  }
}

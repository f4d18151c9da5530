/** The rules of `min` and `idleTimeout`, checked as a pool's resources come and go and as time passes. */
import { skippedTime } from "../../sandbox/fake_clock.ts";
import type { Call, PooledResource, PoolResources, ResourceListener } from "./resources.ts";

/** A pool may sweep, and refill, on a timer of its own. It gets this many idle time-outs for either. */
export const SWEEPS = 10;

/** What the rules need to know of the callers. */
export interface Callers {
  readonly isClosing: boolean;
  /** Whether close has had time to take effect, with nobody left for whom a resource could be made. */
  readonly hasNoUseForMore: boolean;
  /** How many have been rejected or have aborted so far. */
  readonly departures: number;
}

export class Deadlines implements ResourceListener {
  readonly #opened = skippedTime();
  /** When each resource was released, unless the pool has since had it validated for someone. */
  readonly #released = new Map<PooledResource, number>();
  /** When anything last happened to each, and how many callers had left by then. */
  readonly #touched = new Map<PooledResource, { at: number; departures: number }>();
  /** The last time at which the pool had a reason not to sweep. */
  #excusedAt = skippedTime();
  #hasHadMin = false;
  /** Set while expiry has left the pool with fewer than it must keep. */
  #short: { wanted: number; since: number } | undefined;

  constructor(readonly resources: PoolResources, readonly callers: Callers) {}

  /** The time since the pool was opened, in words. */
  get now(): string {
    return `${Math.round(skippedTime() - this.#opened)} ms`;
  }

  onCall(call: Call, resource?: PooledResource): void {
    const { resources, resources: { ledger, settings: { min } } } = this;
    if (call === "validate") this.#touch(resource!);
    else if (call === "destroy") {
      if (!this.callers.isClosing && resources.isSound(resource!)) this.#onExpiry(resource!);
    } else if (min && this.callers.hasNoUseForMore) {
      ledger.note(
        "the refill to stop at close",
        `it called create afterwards, at ${this.now}`,
        "refill-after-close",
      );
    }
  }

  onSettled(call: Call, resource: PooledResource | undefined, succeeded: boolean): void {
    if (resource) this.#touch(resource);
    if (call === "destroy") this.#excusedAt = skippedTime();
    // Pools differ in whether they make up for what has failed.
    if (!succeeded && call !== "destroy") this.#short = undefined;
  }

  onReturned(resource: PooledResource, discarded: boolean): void {
    this.#touch(resource);
    this.#released.set(resource, skippedTime());
    if (discarded) this.#short = undefined;
  }

  /** Called whenever the pool has had the time to react. */
  check(): void {
    const { resources, resources: { ledger, settings: { min = 0, idleTimeout } } } = this;
    const now = skippedTime();
    const [alive, awaited] = [resources.alive().length, resources.awaited()];
    this.#hasHadMin ||= alive >= min;
    if (idleTimeout === undefined || this.callers.isClosing) return;

    const idle = resources.inPoolsHands();
    // Some pools take `min` for the number of idle resources, and some wait for one destroy at a time.
    if (idle.length <= min || awaited.some(({ call }) => call === "destroy")) this.#excusedAt = now;
    const since = (resource: PooledResource): number =>
      Math.max(this.#excusedAt, this.#touched.get(resource)!.at);
    const overdue = idle.find((resource) => now - since(resource) > SWEEPS * idleTimeout);
    if (overdue) {
      ledger.note(
        `${overdue.name} to be destroyed within ${SWEEPS} idle time-outs of ${idleTimeout} ms`,
        `at ${this.now} it had been idle for ${now - since(overdue)} ms`,
        "never-expires",
      );
    }

    if (!this.#short || alive >= this.#short.wanted) this.#short = undefined;
    else if (awaited.length > 0) this.#short.since = now;
    else if (now - this.#short.since > SWEEPS * idleTimeout) {
      ledger.note(
        `the pool to keep its minimum of ${min} through expiry, or to replace what expires`,
        `a sweep left it with ${alive}, and at ${this.now} it had made no more`,
        "below-minimum",
      );
    }
  }

  #touch(resource: PooledResource): void {
    this.#touched.set(resource, { at: skippedTime(), departures: this.callers.departures });
  }

  #onExpiry(resource: PooledResource): void {
    const { resources, resources: { ledger, settings: { min = 0, idleTimeout } } } = this;
    if (idleTimeout === undefined) return;
    const now = skippedTime();
    const touched = this.#touched.get(resource)!;
    const released = this.#released.get(resource);
    // What was on its way to a caller that has left may be kept or destroyed.
    const wasForLeaver =
      this.callers.departures > (touched.at === released ? touched.departures : 0) &&
      (touched.at !== released || released === now);
    const isValidating = resources.awaited("validate").some((call) => call.resource === resource);
    if (isValidating && this.callers.departures === touched.departures) {
      ledger.note(
        `a sweep to leave ${resource.name} alone while it is being validated`,
        `it was destroyed at ${this.now}`,
        "swept-while-validating",
      );
    } else if (
      released === undefined ? now - touched.at < idleTimeout - 1 : wasForLeaver || isValidating
    ) return;
    else if (released !== undefined && now - released < idleTimeout - 1) {
      ledger.note(
        `${resource.name} to be kept for the idle time-out of ${idleTimeout} ms after its last release`,
        `it was destroyed after ${now - released} ms, at ${this.now}`,
        "expires-early",
      );
    }
    const wanted = Math.min(min, resources.alive().length);
    // After a create has failed or come late, we cannot tell which resources the pool counts.
    if (this.#hasHadMin && !resources.hasEverFailed && resources.alive().length <= min) {
      this.#short = { wanted: Math.max(wanted, this.#short?.wanted ?? 0), since: now };
    }
  }
}

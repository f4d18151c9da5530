import type { Target } from "../conformance/loading/load.ts";
import type { Resource } from "../impls/contract.ts";
import type { AnySemantics, OperationName } from "../scenarios/support/operations.ts";
import type { Complete } from "../scenarios/support/scenario.ts";

/** One workload, set up for one implementation. Only `run` is timed. Each part may return a promise. */
export interface PreparedWorkload {
  /** How many operations one `run` performs. */
  operations: number;
  setUp?(): unknown;
  run(): unknown;
  tearDown?(): unknown;
  /** Releases what is left, checks the work, and returns any figures other than time. */
  finish(): Record<string, number> | void | Promise<Record<string, number> | void>;
}

export interface Workload {
  /** `family` or `family/parameter`. `--workload` takes an id or a family. */
  readonly id: string;
  /** What one operation is. */
  readonly operation: string;
  /** The default is shared alone. */
  readonly semantics?: readonly AnySemantics[];
  readonly requires?: readonly OperationName[];
  /** For a workload that is about these built-ins and no others. */
  readonly only?: readonly string[];
  /** Workloads of one group are sampled together, so that they can be compared. */
  readonly group?: string;
  /** It shares a process with the others of its group. */
  readonly sharesProcess?: true;
  /** A plain reference could not do the work, so there is no ratio to the baseline. */
  readonly noBaseline?: true;
  /** It can time deferred and async disposal too. */
  readonly anyDisposal?: true;
  /** One `run` is long enough to be a sample by itself, major collections included. */
  readonly heavy?: true;
  /** The length of a sample, if the usual one is too short to hold a fair share of the collections. */
  readonly sampleMs?: number;
  /** It is about threads, so it is not held to one core. */
  readonly threaded?: true;
  /** The compiler is free to remove the work: a time near the baseline is flagged. */
  readonly mayVanish?: true;
  /** For a user's workload, its module in a form that the engine loads. */
  readonly module?: Target;
  /** For a user's workload: the argument that named it, and a digest of its files. */
  readonly file?: string;
  readonly digest?: string;
  /** For a user's workload: whether its run returns a promise. */
  readonly isAsync?: boolean;
  /** A time below this is flagged, since the work cannot have been done in it. */
  readonly leastNs?: number;
  prepare(impl: Complete, counter: DisposalCounter): PreparedWorkload | Promise<PreparedWorkload>;
}

/** Thrown by `prepare` on an engine that lacks what the workload needs. */
export class Unsupported extends Error {}

/** Live handles in a batch. Stored handles escape, so V8 cannot remove them. */
export const WINDOW = 1024;

/** A count with commas. `toLocaleString` would add a tenth to the start of every timed process. */
export function withCommas(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** Counts disposals in this process. */
export const disposals = { count: 0 };

/** The resource of most workloads. */
export class Item implements Resource {
  refs = 0;
  key = 0;

  constructor(key: number) {
    this.key = key;
  }

  clone(): Item {
    return new Item(this.key);
  }

  [Symbol.dispose](): void {
    disposals.count++;
  }
}

/** A resource that does something when it goes, such as releasing what it owns. */
class Holder extends Item {
  constructor(readonly onDispose: () => void) {
    super(0);
  }

  override [Symbol.dispose](): void {
    super[Symbol.dispose]();
    this.onDispose();
  }
}

/** The key of the item behind `handle`. */
export function keyOf(impl: Complete, handle: unknown): number {
  return (impl.get(handle) as Item).key;
}

/** Checks that a workload has caused as many disposals as it should. */
export class DisposalCounter {
  #seen = disposals.count;

  /** How many resources `newResource` has made. */
  made = 0;

  constructor(readonly disposes: boolean) {}

  /** How a user's workload makes a resource, since it imports nothing of ours. */
  readonly newResource = (onDispose?: () => void): Resource =>
    onDispose ? (this.made++, new Holder(onDispose)) : new Item(this.made++);

  /** Expects exactly `count` disposals since the last call, or none under value semantics. */
  expect(count: number): void {
    expectSame("disposals", this.since, this.disposes ? count : 0);
    this.#seen = disposals.count;
  }

  /** The disposals since the last check. */
  get since(): number {
    return disposals.count - this.#seen;
  }

  /** Disregards the disposals so far. */
  skip(): void {
    this.#seen = disposals.count;
  }
}

export function expectSame(what: string, actual: unknown, expected: unknown): void {
  if (actual !== expected) {
    throw new Error(`the workload expected ${expected} ${what}, and saw ${actual}`);
  }
}

/** Owners of `count` new items, whose keys are their indices. */
export function adoptItems(impl: Complete, count: number): unknown[] {
  return Array.from({ length: count }, (_, key) => impl.adopt(new Item(key)));
}

export function releaseAll(impl: Complete, handles: readonly unknown[]): void {
  for (let i = 0; i < handles.length; i++) impl.release(handles[i]);
}

/** `target = source`, by the implementation's own operation if it has one. */
export function assigner(impl: Complete): (target: unknown, source: unknown) => unknown {
  if (impl.assign as unknown) return (target, source) => impl.assign(target, source);
  return (target, source) => {
    const next = impl.copy(source);
    impl.release(target);
    return next;
  };
}

/**
 * No compiler inlines through a proxy. V8 compiles a loop's caller later than the loop, in the middle
 * of the samples, and the copy of the loop that it inlines there is up to five times as slow.
 */
export function uninlined<F extends object>(loop: F): F {
  return new Proxy(loop, {});
}

import { Arena, evict } from "./arena.ts";
import type { Implementation, Resource } from "./contract.ts";
import { type Deleter, type OptionsFor, requireDeletable, runDeleter } from "./deleter.ts";
import { continueAfterDisposals, disposalsWait } from "./destroy.ts";
import { disposalErrors, orExpired, throwAll } from "./errors.ts";
import { componentsBelow, Node, ownsOnlyItself, type Share } from "./link_graph.ts";
import { printsAs } from "./inspect.ts";
import { type ArenaOptions, resolveOptions, scopeOf, viewOf } from "./number_handles.ts";
import { Region } from "./region.ts";

/** One share of a value in a {@linkcode CycleCollector}. It means something only to that one. */
export type CycleHandle<T> = number & { readonly "~cycle": T };

/** Observes a value in a {@linkcode CycleCollector}. It needs no release. */
export type CycleWeak<T> = number & { readonly "~cycleWeak": T };

/**
 * An {@linkcode Arena} that also frees cycles, by trial deletion after Bacon and Rajan (2001). It
 * sees the ownership between values that `link` records. What is in no cycle goes with its last
 * owner, and the rest at the next `collect`. It does not wait for an async deleter; `AsyncShared` does.
 *
 * ```ts
 * import assert from "node:assert/strict";
 *
 * const graph = new CycleCollector<string>({ deleter: (name) => console.log("free", name) });
 * const parent = graph.adopt("parent");
 * const child = graph.adopt("child");
 * graph.link(child, graph.copy(parent));
 * graph.link(parent, child);
 * graph.release(parent);
 * assert.equal(graph.size, 2);
 * graph.collect();
 * assert.equal(graph.size, 0);
 * ```
 */
export class CycleCollector<T = Disposable> {
  readonly #nodes: Arena<Node<T>>;
  readonly #deleter: Deleter<never> | undefined;
  /** Nodes with links that have lost an owner and lived: only below them can a cycle have died. */
  #suspects = new Set<Share<T>>();
  #sweepAt = 1024;

  static {
    printsAs(this.prototype, "CycleCollector", ({ size }) => ({ size }));
  }

  /** An empty collector. Throws `RangeError` for a limit that it cannot keep. */
  constructor(...[options = {}]: OptionsFor<T, ArenaOptions<T>>) {
    const { deleter, ...limits } = resolveOptions(options, "collector");
    this.#deleter = deleter;
    this.#nodes = new Arena({ ...limits, deleter: (node) => this.#free(node) });
  }

  /** How many values are live, those in dead cycles included. */
  get size(): number {
    return this.#nodes.size;
  }

  /**
   * The first owner of `value`. Throws `TypeError` if it could not be freed, and
   * {@linkcode CapacityError} when full; either changes nothing.
   */
  adopt(value: T): CycleHandle<T> {
    requireDeletable(value, this.#deleter as Deleter<T>);
    return this.#nodes.adopt(new Node(value)) as never;
  }

  /** Whether the handle's value is still here. */
  has(handle: CycleHandle<T> | CycleWeak<T>): boolean {
    return this.#nodes.has(handle as never);
  }

  /** The value. Throws {@linkcode ReleasedError} for a stale handle, or for what is no handle. */
  get(handle: CycleHandle<T>): T {
    return this.#nodes.get(handle as never).value;
  }

  /** How many owners the value has, links included. Throws for a stale handle. */
  useCount(handle: CycleHandle<T>): number {
    return this.#nodes.useCount(handle as never);
  }

  /** One more owner. Throws {@linkcode ReleasedError} for a stale handle. */
  copy(handle: CycleHandle<T>): CycleHandle<T> {
    return this.#nodes.copy(handle as never) as never;
  }

  /** Ends one owner. The last one frees the value and releases its links, and throws what they throw. */
  release(handle: CycleHandle<T>): void {
    const share = handle as number as Share<T>;
    const nodes = this.#nodes;
    if (nodes.has(share) && nodes.get(share).links !== undefined && nodes.useCount(share) > 1) {
      this.#suspect(share);
    }
    nodes.release(share);
  }

  /**
   * Spends `member`: the value of `owner` holds that share until it is freed. Throws
   * {@linkcode ReleasedError}, and changes nothing, if either is stale.
   */
  link(owner: CycleHandle<T>, member: CycleHandle<T>): void {
    const share = member as number as Share<T>;
    const [holder, held] = [this.#nodes.get(owner as never), this.#nodes.get(share)];
    (holder.links ??= []).push(share);
    // That may have been the last way in from outside.
    if (held.links !== undefined) this.#suspect(share);
  }

  /**
   * Frees every value that only links keep alive. Outside a cycle, an owner goes before its members,
   * and can still use them in its dispose. The work follows the suspects and what they reach.
   * A dispose that throws does not stop the rest: several errors come as an `AggregateError`.
   */
  collect(): void {
    this.#collect([]);
  }

  /** Hands `handle` to a `using` scope, which releases it once. */
  scoped(handle: CycleHandle<T>): Disposable & { readonly value: T } {
    return scopeOf(this, handle);
  }

  /** An observer of the value. Throws {@linkcode ReleasedError} for a stale handle. */
  weak(handle: CycleHandle<T>): CycleWeak<T> {
    return this.#nodes.weak(handle as never) as never;
  }

  /** A new owner, or `undefined` once the value has gone. It revives a cycle that is not yet collected. */
  lock(weak: CycleWeak<T>): CycleHandle<T> | undefined {
    return this.#nodes.lock(weak as never) as never;
  }

  /** A new owner. Throws {@linkcode ExpiredError} once the value has gone. */
  lockOrThrow(weak: CycleWeak<T>): CycleHandle<T> {
    return orExpired(this.lock(weak));
  }

  /** A new, empty region of this collector. */
  region(): Region<T, CycleHandle<T>> {
    return new Region({
      adopt: (value) => this.adopt(value),
      has: (handle) => this.has(handle),
      evict: (handles) => this.#closeRegion(handles as never),
    });
  }

  /** Frees the dead cycles among `components`, the last first, and then those below new suspects. */
  #collect(components: Share<T>[][]): void {
    const errors: unknown[] = [];
    // An owner that waits for its dispose has not released its links yet.
    while (!disposalsWait()) {
      const component = components.pop();
      if (component === undefined) {
        if (this.#suspects.size === 0) return throwAll(errors);
        components = componentsBelow(this.#nodes, this.#suspects);
        // Not `clear`, which puts each new table in the old generation, and so brings on major collections.
        this.#suspects = new Set();
      } else if (ownsOnlyItself(this.#nodes, component)) {
        try {
          evict(this.#nodes, component);
        } catch (thrown) {
          for (const error of disposalErrors(thrown)) errors.push(error);
        }
      }
    }
    continueAfterDisposals(() => this.#collect(components));
    throwAll(errors);
  }

  /** The newest member goes first, except that an owner goes before what it links to. */
  #closeRegion(members: readonly Share<T>[]): void {
    const isMember = new Set(members);
    const order = componentsBelow(this.#nodes, members).flat();
    evict(this.#nodes, order.filter((share) => isMember.has(share)));
  }

  #suspect(share: Share<T>): void {
    // Forgets suspects that have gone, so that the set does not grow for want of a collection.
    if (this.#suspects.size >= this.#sweepAt) {
      for (const old of this.#suspects) if (!this.#nodes.has(old)) this.#suspects.delete(old);
      this.#sweepAt = 2 * this.#suspects.size + 1024;
    }
    this.#suspects.add(share);
  }

  #free({ value, links }: Node<T>): void {
    if (links === undefined) return runDeleter(value, this.#deleter as Deleter<T>);
    const errors: unknown[] = [];
    for (let next = -1; next < links.length; next++) {
      try {
        if (next < 0) runDeleter(value, this.#deleter as Deleter<T>);
        // A link is stale if its value went in the same collection, or with its region.
        else if (this.#nodes.has(links[next]!)) this.release(links[next] as never);
      } catch (error) {
        errors.push(error);
      }
    }
    throwAll(errors);
  }
}

const graph = /* @__PURE__ */ new CycleCollector<Resource>();

/** One {@linkcode CycleCollector} as the harness sees it. */
export const cycleCollecting: Implementation<CycleHandle<Resource>, CycleWeak<Resource>> = {
  name: "cycle-collecting",
  adopt: (resource) => graph.adopt(resource),
  get: (handle) => graph.get(handle),
  copy: (handle) => graph.copy(handle),
  release: (handle) => graph.release(handle),
  cycles: { link: (owner, member) => graph.link(owner, member), collect: () => graph.collect() },
  ...viewOf(graph),
};

import type { THREAD_DESIGNS } from "../../impls/registry.ts";

export type ThreadDesign = typeof THREAD_DESIGNS[number];

/**
 * Shared ownership in a `SharedArrayBuffer`. Resources and owners are numbers that the caller
 * chooses: an owner's number is the place where its handle lives, and belongs to one thread.
 */
export interface Owners {
  /** Makes `owner` the first owner of `resource`. */
  adopt(resource: number, owner: number): void;
  /** Makes `to` one more owner, beside `from`. */
  copy(resource: number, from: number, to: number): void;
  /** Ends `owner`. Returns true to exactly one caller, who then disposes the resource. */
  release(resource: number, owner: number): boolean;
}

/** Words between neighbours: 128 bytes, so that no two share a cache line or its prefetched twin. */
const STRIDE = 32;

class AtomicCount implements Owners {
  constructor(readonly words: Int32Array) {}

  adopt(resource: number): void {
    Atomics.store(this.words, resource * STRIDE, 1);
  }

  copy(resource: number): void {
    Atomics.add(this.words, resource * STRIDE, 1);
  }

  release(resource: number): boolean {
    return Atomics.sub(this.words, resource * STRIDE, 1) === 1;
  }
}

const PREVIOUS = 0;
const NEXT = 1;

/** A ring of owners under one lock for each resource. Its links are the words' own indices. */
class LockedList implements Owners {
  constructor(readonly words: Int32Array, readonly resources: number) {}

  adopt(resource: number, owner: number): void {
    const node = this.#node(owner);
    this.words[node + PREVIOUS] = this.words[node + NEXT] = node;
    this.#unlock(resource);
  }

  copy(resource: number, from: number, to: number): void {
    const { words } = this;
    const [before, node] = [this.#node(from), this.#node(to)];
    this.#lock(resource);
    const after = words[before + NEXT]!;
    words[node + PREVIOUS] = before;
    words[node + NEXT] = after;
    words[before + NEXT] = words[after + PREVIOUS] = node;
    this.#unlock(resource);
  }

  release(resource: number, owner: number): boolean {
    const { words } = this;
    const node = this.#node(owner);
    this.#lock(resource);
    const before = words[node + PREVIOUS]!;
    const after = words[node + NEXT]!;
    words[before + NEXT] = after;
    words[after + PREVIOUS] = before;
    this.#unlock(resource);
    return after === node;
  }

  #node(owner: number): number {
    return (this.resources + owner) * STRIDE;
  }

  /** Spins, since the lock is held for nanoseconds, but naps if its holder has lost the processor. */
  #lock(resource: number): void {
    const lock = resource * STRIDE;
    for (let tries = 1; Atomics.compareExchange(this.words, lock, 0, 1) !== 0; tries++) {
      if (tries % 1024 === 0) Atomics.wait(this.words, lock, 1, 0.05);
      else Atomics.pause?.();
    }
  }

  #unlock(resource: number): void {
    Atomics.store(this.words, resource * STRIDE, 0);
  }
}

export function ownersBuffer(resources: number, owners: number): SharedArrayBuffer {
  return new SharedArrayBuffer((resources + owners) * STRIDE * Int32Array.BYTES_PER_ELEMENT);
}

/** This thread's view of the ownership in `buffer`. */
export function openOwners(
  design: ThreadDesign,
  buffer: SharedArrayBuffer,
  resources: number,
): Owners {
  const words = new Int32Array(buffer);
  return design === "atomic-count" ? new AtomicCount(words) : new LockedList(words, resources);
}

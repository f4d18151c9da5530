import type { Implementation, Resource } from "../contract.ts";
import { requireDeletable } from "../deleter.ts";
import { destroy } from "../destroy.ts";
import { releasedError } from "../errors.ts";

/** Boost's block: the owners together hold one of the weak references. */
interface Counts {
  owners: number;
  observers: number;
  value: Resource | undefined;
}

class Handle {
  #value: Resource | undefined;
  #counts: Counts;

  constructor(value: Resource, counts: Counts) {
    this.#value = value;
    this.#counts = counts;
  }

  get(): Resource {
    const value = this.#value;
    if (value === undefined) throw releasedError("read");
    return value;
  }

  copy(): Handle {
    if (this.#value === undefined || this.#counts.owners === 0) throw releasedError("copy");
    this.#counts.owners++;
    return new Handle(this.#value!, this.#counts);
  }

  observe(): Counts {
    this.#counts.observers++;
    return this.#counts;
  }

  release(): void {
    const counts = this.#counts;
    if (--counts.owners !== 0) return void (this.#value = undefined);
    counts.value = undefined;
    counts.observers--;
    destroy(this, Handle.#disposeValue);
  }

  static #disposeValue(owner: Handle): void {
    try {
      owner.#value![Symbol.dispose]();
    } finally {
      owner.#value = undefined;
    }
  }
}

/** `naive-refcount` with weak support and no other change. */
export const withWeak: Implementation<Handle, Counts> = {
  name: "naive-with-weak",
  semantics: "shared",
  adopt(value) {
    requireDeletable(value);
    return new Handle(value, { owners: 1, observers: 1, value });
  },
  get: (handle) => handle.get(),
  copy: (handle) => handle.copy(),
  release: (handle) => handle.release(),
  weak: {
    create: (handle) => handle.observe(),
    release: (counts) => void counts.observers--,
    lock(counts) {
      if (counts.owners === 0) return undefined;
      counts.owners++;
      return new Handle(counts.value!, counts);
    },
  },
};

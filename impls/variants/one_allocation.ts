import type { Implementation, Resource } from "../contract.ts";
import { requireDeletable } from "../deleter.ts";
import { destroy } from "../destroy.ts";
import { releasedError } from "../errors.ts";

/** Keeps both pointers of the textbook handle, as `make_shared` does; they point at one object. */
class Handle {
  #value: Resource | undefined;
  #count: { refs: number };

  constructor(value: Resource, count: { refs: number }) {
    this.#value = value;
    this.#count = count;
  }

  get(): Resource {
    const value = this.#value;
    if (value === undefined) throw releasedError("read");
    return value;
  }

  copy(): Handle {
    if (this.#value === undefined || this.#count.refs === 0) throw releasedError("copy");
    this.#count.refs++;
    return new Handle(this.#value!, this.#count);
  }

  release(): void {
    if (--this.#count.refs === 0) destroy(this, Handle.#disposeValue);
    else this.#value = undefined;
  }

  static #disposeValue(owner: Handle): void {
    try {
      owner.#value![Symbol.dispose]();
    } finally {
      owner.#value = undefined;
    }
  }
}

/** `naive-refcount` with the count in the resource's own allocation and no other change. */
export const oneAllocation: Implementation<Handle> = {
  name: "naive-one-allocation",
  semantics: "shared",
  adopt(value) {
    requireDeletable(value);
    value.refs = 1;
    return new Handle(value, value);
  },
  get: (handle) => handle.get(),
  copy: (handle) => handle.copy(),
  release: (handle) => handle.release(),
};

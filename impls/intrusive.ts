import type { Implementation, Resource } from "./contract.ts";
import { undeletable } from "./deleter.ts";

import { Scope } from "./scope.ts";

/** An object that carries its own count. */
export interface RefCounted extends Disposable {
  /** Starts at 0. Only {@linkcode Intrusive} changes it. */
  readonly refs: number;
}

/**
 * One share of an object's count. At run time it is the object; the type hides that, so that
 * `using` cannot dispose the object under its other owners.
 */
export interface Ref<T extends RefCounted> {
  /** Exists in the type alone. */
  readonly "~intrusive": T;
}

/** What a `Ref` is at run time. */
type Bare = Disposable & { refs: number };

/**
 * COM-style ownership: the count lives in the object and a copy allocates nothing. Adopting an
 * owned object joins its owners. Nothing is checked, so release each share once. It does not
 * wait for an async dispose; `AsyncShared` does. Disposals nest, so a chain of thousands overflows
 * the stack: bounding that would nearly double the cost of a release.
 *
 * ```ts
 * import assert from "node:assert/strict";
 *
 * let closed = false;
 * const first = Intrusive.adopt({ refs: 0, [Symbol.dispose]: () => void (closed = true) });
 * {
 *   using second = Intrusive.scoped(Intrusive.copy(first));
 *   assert.equal(second.value.refs, 2);
 * }
 * Intrusive.release(first);
 * assert.ok(closed);
 * ```
 */
export class Intrusive {
  /** A new owner of `object`. Throws `TypeError` unless it has a count and a dispose. */
  static adopt<T extends RefCounted>(object: T): Ref<T> {
    if (typeof object[Symbol.dispose] !== "function") throw undeletable(object);
    if (typeof object.refs !== "number") {
      throw new TypeError("Cannot adopt the object: it has no refs");
    }
    (object as Bare).refs++;
    return object as unknown as Ref<T>;
  }

  /** Takes over a share that is already in the count, and adds none. */
  static attach<T extends RefCounted>(object: T): Ref<T> {
    return object as unknown as Ref<T>;
  }

  /** Spends `ref` and leaves its share in the count, for {@linkcode Intrusive.attach}. */
  static detach<T extends RefCounted>(ref: Ref<T>): T {
    return ref as unknown as T;
  }

  /** The object. */
  static get<T extends RefCounted>(ref: Ref<T>): T {
    return ref as unknown as T;
  }

  /** One more owner. */
  static copy<T extends RefCounted>(ref: Ref<T>): Ref<T> {
    (ref as unknown as Bare).refs++;
    return ref;
  }

  /** Ends one owner. The last one disposes the object, and throws what that throws. */
  static release(ref: Ref<RefCounted>): void {
    const object = ref as unknown as Bare;
    if (--object.refs === 0) object[Symbol.dispose]();
  }

  /** Hands `ref` to a `using` scope, which releases it once. */
  static scoped<T extends RefCounted>(ref: Ref<T>): Disposable & { readonly value: T } {
    return new Scope(
      Intrusive.get(ref),
      () => Intrusive.release(ref),
      () => Intrusive.get(ref).refs,
      () => true,
    );
  }
}

/** {@linkcode Intrusive} as the harness sees it. */
export const intrusive: Implementation<Ref<Resource>> = {
  name: "intrusive",
  semantics: "shared",
  guarantees: ["double-adopt", "storage-only-grows"],
  adopt: Intrusive.adopt,
  get: Intrusive.get,
  copy: Intrusive.copy,
  release: Intrusive.release,
  useCount: (handle) => Intrusive.get(handle).refs,
  precounted: { detach: Intrusive.detach, attach: Intrusive.attach },
  assign(target, source) {
    const next = Intrusive.copy(source);
    Intrusive.release(target);
    return next;
  },
};

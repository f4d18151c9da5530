import type { AnyImplementation, Guarantee, Implementation, Resource } from "./contract.ts";
import type { WeakOperations } from "./contract.ts";
import { controlBlock } from "./control_block.ts";
import { type Deleter, noDelete, requireDeletable } from "./deleter.ts";
import { destroy } from "./destroy.ts";
import {
  BorrowedError,
  DoubleAdoptError,
  ExpiredError,
  ForeignHandleError,
  ReleasedError,
} from "./errors.ts";
import { capturePlace, describePlace, type Place } from "./place.ts";

/** An owner made by a {@linkcode Checked}. `using` releases it. */
export interface CheckedHandle<T> extends Disposable {
  /** Exists in the type alone. */
  readonly "~checked": T;
}

/** An observer made by a {@linkcode Checked}. */
export interface CheckedWeak<T> {
  /** Exists in the type alone. */
  readonly "~checkedWeak": T;
}

/** An owner that has not been released. */
export interface LiveHandle<T> {
  /** What `get` gives. */
  value: T;
  /** The `url:line:column` of the call that made the handle, if places are recorded. */
  place: string | undefined;
}

/** Options of a {@linkcode Checked}. */
export interface CheckedOptions {
  /** Whether to record where each handle is made, which takes a stack trace. On by default. */
  places?: boolean;
}

/** The run-time form of both an owner and an observer. */
class Token {
  spent = false;
  /** Live owners form a list. A `Set` would hash each one, and take twice the time. */
  older: Token | undefined;
  newer: Token | undefined;

  constructor(
    readonly maker: { release(handle: never): void },
    readonly kind: "handle" | "weak handle",
    readonly inner: unknown,
    readonly value: unknown,
    readonly place: Place | undefined,
  ) {}

  [Symbol.dispose](): void {
    if (!this.spent) this.maker.release(this as never);
  }
}

/** What the wrapped implementation owns in place of the value, so that its disposal is seen. */
class StandIn<T> implements Disposable {
  refs = 0;
  constructor(
    readonly value: T,
    readonly deleter: Deleter<T> | undefined,
    readonly owned: Set<T> | undefined,
  ) {}

  [Symbol.dispose](): void {
    this.owned?.delete(this.value);
    destroy(this.value, this.deleter);
  }
}

/**
 * A debugging wrapper that gives any shared implementation all four guarantees, and lists the
 * handles that are still live. Every misuse throws a typed error and changes nothing.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { linkedList } from "./linked_list.ts";
 *
 * const owners = new Checked<DisposableStack>(linkedList);
 * using kept = owners.adopt(new DisposableStack());
 * owners.copy(kept); // leaked
 * assert.equal(owners.live().length, 2);
 * assert.match(owners.live()[1]!.place!, /:\d+:\d+$/);
 * ```
 */
export class Checked<T> {
  /** The name in tables. */
  readonly name: string = "checked";
  /** Always shared. */
  readonly semantics = "shared";
  /** All four. */
  readonly guarantees: readonly Guarantee[] = [
    "double-release",
    "use-after-release",
    "double-adopt",
    "deep-chain",
  ];
  /** How many owners the value has. Present if the wrapped implementation counts. */
  readonly useCount?: (handle: CheckedHandle<T>) => number;
  /** Observers. Present if the wrapped implementation has them. */
  readonly weak?: Required<WeakOperations<CheckedHandle<T>, CheckedWeak<T>>>;

  readonly #inner: AnyImplementation;
  readonly #places: boolean;
  #newest: Token | undefined;
  readonly #owned = new Set<T>();
  readonly #borrowed = new WeakSet<object>();

  /** Wraps `inner`. Throws `TypeError` unless its semantics are shared. */
  constructor(inner: AnyImplementation, { places = true }: CheckedOptions = {}) {
    if (inner.semantics !== "shared") {
      throw new TypeError(`Cannot check ${inner.name}: its semantics are not shared`);
    }
    this.#inner = inner;
    this.#places = places;
    if (inner.useCount) this.useCount = (h) => inner.useCount!(this.#open(h, "count").inner);
    if (inner.weak) this.weak = this.#observers(inner.weak);
  }

  /** The first owner. Throws {@linkcode DoubleAdoptError} or {@linkcode BorrowedError}. */
  adopt(value: T & Disposable): CheckedHandle<T> {
    return this.#adopt(value, undefined);
  }

  /** Like `adopt`, with a deleter. With {@linkcode noDelete} it lends, so it refuses nothing. */
  adoptWith(value: T, deleter: Deleter<T>): CheckedHandle<T> {
    return this.#adopt(value, deleter);
  }

  /** Marks `object` as owned elsewhere, for good. */
  markBorrowed(object: T & object): void {
    this.#borrowed.add(object);
  }

  /** The value. Throws {@linkcode ReleasedError} for a spent handle, as every operation does. */
  get(handle: CheckedHandle<T>): T {
    return this.#open(handle, "read").value as T;
  }

  /** One more owner. */
  copy(handle: CheckedHandle<T>): CheckedHandle<T> {
    const { inner, value } = this.#open(handle, "copy");
    return this.#issue(this.#inner.copy!(inner), value);
  }

  /** One more owner of `owner`'s value, whose `get` gives `member`. */
  alias(owner: CheckedHandle<T>, member: T): CheckedHandle<T> {
    return this.#issue(this.#inner.copy!(this.#open(owner, "alias").inner), member);
  }

  /** A new handle with this one's share, which is spent. */
  move(handle: CheckedHandle<T>): CheckedHandle<T> {
    const { inner, value } = this.#spend(handle, "move");
    return this.#issue(inner, value);
  }

  /** Spends `target` and returns a copy of `source`. If the old value's dispose throws, makes none. */
  assign(target: CheckedHandle<T>, source: CheckedHandle<T>): CheckedHandle<T> {
    const next = this.copy(source);
    try {
      this.release(target);
    } catch (error) {
      this.release(next);
      throw error;
    }
    return next;
  }

  /** Ends this owner. The last one frees the value, and throws what that throws. */
  release(handle: CheckedHandle<T>): void {
    this.#inner.release(this.#spend(handle, "release").inner);
  }

  /** The owners not yet released, oldest first: after a program's clean-up, its leaks and cycles. */
  live(): LiveHandle<T>[] {
    const handles: LiveHandle<T>[] = [];
    for (let token = this.#newest; token; token = token.older) {
      const place = token.place && describePlace(token.place, import.meta.url);
      handles.push({ value: token.value as T, place });
    }
    return handles.reverse();
  }

  #adopt(value: T, deleter: Deleter<T> | undefined): CheckedHandle<T> {
    requireDeletable(value, deleter);
    const owned = deleter === noDelete ? undefined : this.#owned;
    if (owned && this.#borrowed.has(value as object)) {
      throw new BorrowedError("Cannot adopt the value: it is marked as borrowed");
    }
    if (owned?.has(value)) throw new DoubleAdoptError("Cannot adopt the value: it has an owner");
    // A shared implementation never clones, so the stand-in has no `clone`.
    const inner = this.#inner.adopt(new StandIn(value, deleter, owned) as unknown as Resource);
    owned?.add(value);
    return this.#issue(inner, value);
  }

  #issue(inner: unknown, value: unknown): CheckedHandle<T> {
    const token = new Token(
      this,
      "handle",
      inner,
      value,
      this.#places ? capturePlace() : undefined,
    );
    token.older = this.#newest;
    if (token.older) token.older.newer = token;
    this.#newest = token;
    return token as unknown as CheckedHandle<T>;
  }

  #open(token: unknown, action: string, kind: Token["kind"] = "handle"): Token {
    if (!(token instanceof Token) || token.maker !== this || token.kind !== kind) {
      throw new ForeignHandleError(`Cannot ${action} the ${kind}: it is not one of this wrapper's`);
    }
    if (token.spent) {
      throw new ReleasedError(`Cannot ${action} the ${kind}: it was released or moved`);
    }
    return token;
  }

  #spend(handle: unknown, action: string, kind?: Token["kind"]): Token {
    const token = this.#open(handle, action, kind);
    token.spent = true;
    const { older, newer } = token;
    if (older) older.newer = newer;
    if (newer) newer.older = older;
    if (token === this.#newest) this.#newest = older;
    token.older = token.newer = undefined;
    return token;
  }

  #observers(weak: WeakOperations<unknown, unknown>): NonNullable<Checked<T>["weak"]> {
    const lock = (observer: CheckedWeak<T>): CheckedHandle<T> | undefined => {
      const { inner, value } = this.#open(observer, "lock", "weak handle");
      const owner = weak.lock(inner);
      return owner === undefined ? undefined : this.#issue(owner, value);
    };
    return {
      lock,
      create: (handle) => {
        const { inner, value } = this.#open(handle, "observe");
        const token = new Token(this, "weak handle", weak.create(inner), value, undefined);
        return token as unknown as CheckedWeak<T>;
      },
      release: (observer) => weak.release(this.#spend(observer, "release", "weak handle").inner),
      lockOrThrow(observer) {
        const owner = lock(observer);
        if (owner !== undefined) return owner;
        throw new ExpiredError("Cannot lock the weak handle: it has expired");
      },
    };
  }
}

/** {@linkcode Checked} over `control-block`, without places, as the harness sees it. */
export const checked: Implementation<CheckedHandle<Resource>, CheckedWeak<Resource>> = new Checked<
  Resource
>(controlBlock, { places: false });

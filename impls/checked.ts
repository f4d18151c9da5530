import type { AnyImplementation, Guarantee, Implementation, Resource } from "./contract.ts";
import { GUARANTEES, type WeakOperations } from "./contract.ts";
import { controlBlock } from "./control_block.ts";
import { type Deleter, noDelete, requireDeletable } from "./deleter.ts";

import {
  BorrowedError,
  DoubleAdoptError,
  ForeignHandleError,
  orExpired,
  ReleasedError,
} from "./errors.ts";
import { capturePlace, describePlace, type Place } from "./call_site.ts";
import type { LiveHandle } from "./leaks.ts";
import { newMarks } from "./marks.ts";
import { StandIn, Token } from "./checked_token.ts";

/** An owner made by a {@linkcode Checked}. `using` releases it. */
export interface CheckedHandle<T> extends Disposable {
  /** Exists in the type alone. */
  readonly "~checked": T;
}

/** An observer made by a {@linkcode Checked}. `using` releases it. */
export interface CheckedWeak<T> extends Disposable {
  /** Exists in the type alone. */
  readonly "~checkedWeak": T;
}

/** Options of a {@linkcode Checked}. */
export interface CheckedOptions {
  /** Whether to record where each handle is made, which takes a stack trace. On by default. */
  places?: boolean;
}

/**
 * A debugging wrapper that gives any shared implementation every guarantee, and lists the
 * handles that are still live. Every misuse throws a typed error and changes nothing. It does
 * not wait for an async deleter; `AsyncShared` does.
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
  /** All five. */
  readonly guarantees: readonly Guarantee[] = [...GUARANTEES];
  /** How many owners the value has. Present if the wrapped implementation counts. */
  readonly useCount?: (handle: CheckedHandle<T>) => number;
  /** Observers. Present if the wrapped implementation has them. */
  readonly weak?: Required<WeakOperations<CheckedHandle<T>, CheckedWeak<T>>>;

  readonly #inner: AnyImplementation;
  readonly #places: boolean;
  #newest: Token | undefined;
  readonly #owned = newMarks();
  readonly #borrowed = new WeakSet<object>();

  /** Wraps `inner`. Throws `TypeError` unless its semantics are shared and its disposal immediate. */
  constructor(inner: AnyImplementation, { places = true }: CheckedOptions = {}) {
    if (inner.semantics !== "shared") {
      throw new TypeError(`Cannot check ${inner.name}: its semantics are not shared`);
    }
    if ((inner.disposal ?? "immediate") !== "immediate") {
      throw new TypeError(`Cannot check ${inner.name}: its disposal is not immediate`);
    }
    this.#inner = inner;
    this.#places = places;
    if (inner.useCount) this.useCount = (h) => inner.useCount!(this.#open(h, "count").inner);
    if (inner.weak) this.weak = this.#observers(inner.weak);
  }

  /** The first owner. Throws {@linkcode DoubleAdoptError} or {@linkcode BorrowedError}. */
  adopt(value: T & Disposable): CheckedHandle<T> {
    return this.#adopt(value, undefined, this.#place(this.adopt));
  }

  /** Like `adopt`, with a deleter. With {@linkcode noDelete} it lends, so it refuses nothing. */
  adoptWith(value: T, deleter: Deleter<T>): CheckedHandle<T> {
    return this.#adopt(value, deleter, this.#place(this.adoptWith));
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
    return this.#copy(this.#open(handle, "copy"), this.#place(this.copy));
  }

  /** One more owner of `owner`'s value, whose `get` gives `member`. */
  alias(owner: CheckedHandle<T>, member: T): CheckedHandle<T> {
    const { standIn, inner } = this.#open(owner, "alias");
    return this.#issue(standIn!, this.#inner.copy!(inner), member, this.#place(this.alias));
  }

  /** A new handle with this one's share, which is spent. */
  move(handle: CheckedHandle<T>): CheckedHandle<T> {
    const token = this.#open(handle, "move");
    const { standIn, value } = token;
    return this.#issue(standIn!, this.#spend(token), value, this.#place(this.move));
  }

  /** Spends `target` and returns a copy of `source`. If the old value's dispose throws, makes none. */
  assign(target: CheckedHandle<T>, source: CheckedHandle<T>): CheckedHandle<T> {
    this.#open(target, "assign to");
    const next = this.#copy(this.#open(source, "copy"), this.#place(this.assign));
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
    this.#inner.release(this.#spend(this.#open(handle, "release")));
  }

  /** The owners not yet released, oldest first: after a program's clean-up, its leaks and cycles. */
  live(): LiveHandle<T>[] {
    const handles: LiveHandle<T>[] = [];
    for (let token = this.#newest; token; token = token.older) {
      const place = token.place && describePlace(token.place);
      handles.push({ value: token.value as T, place });
    }
    return handles.reverse();
  }

  #place(entry: (...args: never[]) => unknown): Place | undefined {
    return this.#places ? capturePlace(entry) : undefined;
  }

  #adopt(value: T, deleter: Deleter<T> | undefined, place: Place | undefined): CheckedHandle<T> {
    requireDeletable(value, deleter);
    const owned = deleter === noDelete ? undefined : this.#owned;
    if (owned && this.#borrowed.has(value as object)) {
      throw new BorrowedError("Cannot adopt the value: it is marked as borrowed");
    }
    if (owned?.has(value)) throw new DoubleAdoptError("Cannot adopt the value: it has an owner");
    // A shared implementation never clones, so the stand-in has no `clone`.
    const standIn = new StandIn(value, deleter, owned);
    const inner = this.#inner.adopt(standIn as unknown as Resource);
    owned?.add(value);
    return this.#issue(standIn, inner, value, place);
  }

  #copy({ standIn, inner, value }: Token, place: Place | undefined): CheckedHandle<T> {
    return this.#issue(standIn!, this.#inner.copy!(inner), value, place);
  }

  #issue(
    standIn: StandIn,
    inner: unknown,
    value: unknown,
    place: Place | undefined,
  ): CheckedHandle<T> {
    const token = new Token(this, "handle", standIn, inner, value, place);
    standIn.owners++;
    token.older = this.#newest;
    if (token.older) token.older.newer = token;
    this.#newest = token;
    return token as unknown as CheckedHandle<T>;
  }

  #open(token: unknown, action: string, kind: Token["kind"] = "handle"): Token {
    if (!(token instanceof Token) || token.maker !== this || token.kind !== kind) {
      throw new ForeignHandleError(`Cannot ${action} the ${kind}: it is not one of this wrapper's`);
    }
    if (token.standIn === undefined) {
      throw new ReleasedError(`Cannot ${action} the ${kind}: it was released or moved`);
    }
    return token;
  }

  /** Empties an owner, and returns the wrapped handle that it had. */
  #spend(token: Token): unknown {
    const { older, newer, inner } = token;
    if (older) older.newer = newer;
    if (newer) newer.older = older;
    else this.#newest = older;
    token.standIn!.owners--;
    token.older =
      token.newer =
      token.standIn =
      token.inner =
      token.value =
      token.place =
        undefined;
    return inner;
  }

  #observers(weak: WeakOperations<unknown, unknown>): NonNullable<Checked<T>["weak"]> {
    const lock = (observer: unknown, place: Place | undefined): CheckedHandle<T> | undefined => {
      const token = this.#open(observer, "lock", "weak handle");
      const [standIn, owner] = [token.standIn!, weak.lock(token.inner)];
      if (owner === undefined) return undefined;
      return this.#issue(
        standIn,
        owner,
        standIn.members?.has(token) ? standIn.members.get(token) : standIn.value,
        place,
      );
    };
    const operations: NonNullable<Checked<T>["weak"]> = {
      create: (handle) => {
        const { standIn, inner, value } = this.#open(handle, "observe");
        const token = new Token(
          this,
          "weak handle",
          standIn,
          weak.create(inner),
          undefined,
          undefined,
        );
        if (!Object.is(value, standIn!.value)) {
          (standIn!.members ??= new WeakMap()).set(token, value);
        }
        return token as unknown as CheckedWeak<T>;
      },
      release: (observer) => {
        const token = this.#open(observer, "release", "weak handle");
        const { inner } = token;
        token.standIn = token.inner = undefined;
        weak.release(inner);
      },
      lock: (observer) => lock(observer, this.#place(operations.lock)),
      lockOrThrow: (observer) => orExpired(lock(observer, this.#place(operations.lockOrThrow))),
    };
    return operations;
  }
}

/** {@linkcode Checked} over `control-block`, without places, as the harness sees it. */
export const checked: Implementation<CheckedHandle<Resource>, CheckedWeak<Resource>> = new Checked<
  Resource
>(controlBlock, { places: false });

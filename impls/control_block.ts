import type { Implementation, Resource } from "./contract.ts";
import { type Deleter, noDelete, requireDeletable, runDeleter } from "./deleter.ts";
import { destroy } from "./destroy.ts";
import { DoubleAdoptError, ExpiredError, orExpired, releasedError } from "./errors.ts";
import { Unique } from "./unique.ts";
import { ownerFields, printsAs } from "./inspect.ts";
import { trace, traceSwap, tracing } from "./leaks.ts";

/** What the owners of one value share. The collector frees it, so observers need no count. */
interface Block {
  owners: number;
  value: unknown;
  deleter: Deleter<unknown> | undefined;
}

/** `weak_ptr`: observes a value and does not own it. It needs no release; `using` makes it expire. */
export interface Weak<T> extends Disposable {
  /** Whether the last owner has gone. */
  readonly expired: boolean;
  /** How many owners the value has. */
  readonly useCount: number;
  /** A new owner, or `undefined` once the last owner has gone. */
  lock(): Shared<T> | undefined;
  /** A new owner. Throws {@linkcode ExpiredError} once the last owner has gone. */
  lockOrThrow(): Shared<T>;
}

/** The observer that each adopted {@linkcode SharedFromThis} has of itself, and whether it is only lent. */
const selves = new WeakMap<object, { observer: Weak<unknown>; lent: boolean }>();

/** `enable_shared_from_this`: extend it, and an object can make owners of itself. */
export class SharedFromThis {
  /** One more owner. Throws {@linkcode ExpiredError} unless a {@linkcode Shared} owns this object. */
  sharedFromThis(): Shared<this> {
    const owner = selves.get(this)?.observer.lock();
    if (owner === undefined) throw new ExpiredError("Cannot share the object: it has no owner");
    if (tracing.on) trace(owner, this.sharedFromThis);
    return owner as Shared<this>;
  }
}

/** Adds an owner to `block`. Set by `Shared`, whose constructor is private. */
let join: <T>(block: Block, value: T) => Shared<T>;

/**
 * `shared_ptr`: owners share a control block with the count and the deleter. A handle that was
 * released or moved is empty: releasing it does nothing and using it throws. A chain of any length
 * is released on a bounded stack. It does not wait for an async deleter; `AsyncShared` does.
 *
 * ```ts
 * import assert from "node:assert/strict";
 *
 * const freed: number[] = [];
 * const first = Shared.adopt(0x1000, (address) => void freed.push(address));
 * const observer = first.weak();
 * {
 *   using second = first.copy();
 *   first.release();
 *   assert.equal(second.get(), 0x1000);
 * }
 * assert.deepEqual(freed, [0x1000]);
 * assert.equal(observer.lock(), undefined);
 * ```
 */
export class Shared<T> implements Disposable {
  #block: Block | undefined;
  #value: T | undefined;

  static {
    join = (block, value) => {
      block.owners++;
      return new Shared(block, value);
    };
    printsAs(this.prototype, "Shared", (owner) => ownerFields(!owner.isEmpty, owner));
  }

  private constructor(block: Block | undefined, value: T | undefined) {
    this.#block = block;
    this.#value = value;
  }

  /** The first owner of a disposable value. */
  static adopt<T extends Disposable>(value: T, deleter?: Deleter<T>): Shared<T>;
  /** The first owner of any value, which `deleter` frees. */
  static adopt<T>(value: T, deleter: Deleter<T>): Shared<T>;
  static adopt<T>(value: T, deleter?: Deleter<T>): Shared<T> {
    requireDeletable(value, deleter);
    const owner = new Shared({ owners: 1, value, deleter } as Block, value);
    if (value instanceof SharedFromThis) bindSelf(value, owner, deleter === noDelete);
    if (tracing.on) trace(owner, Shared.adopt);
    return owner;
  }

  /** Takes over `source`'s value and deleter. If this throws, `source` keeps them. */
  static from<T>(source: Unique<T>): Shared<T> {
    if (!(source instanceof Unique)) {
      throw new TypeError("Cannot share the handle: it is not a Unique");
    }
    const owner = Shared.adopt(source.get(), source.deleter as Deleter<T>);
    // Through a move, so that `source` does not keep the deleter alive.
    source.move().surrender();
    if (tracing.on) trace(owner, Shared.from);
    return owner;
  }

  /** A handle that owns nothing yet. */
  static empty<T>(): Shared<T> {
    return new Shared<T>(undefined, undefined);
  }

  /** How many owners the value has; 0 for an empty handle. */
  get useCount(): number {
    return this.#block?.owners ?? 0;
  }

  /** Whether the handle owns nothing. */
  get isEmpty(): boolean {
    return this.#block === undefined;
  }

  /** The value. Throws {@linkcode ReleasedError} if the handle is empty. */
  get(): T {
    this.#require("read");
    return this.#value as T;
  }

  /** One more owner. Throws {@linkcode ReleasedError} if the handle is empty. */
  copy(): Shared<T> {
    const block = this.#require("copy");
    block.owners++;
    const copy = new Shared(block, this.#value);
    if (tracing.on) trace(copy, this.copy);
    return copy;
  }

  /** One more owner of this value, whose `get` gives `member`. Throws if the handle is empty. */
  alias<Member>(member: Member): Shared<Member> {
    const alias = join(this.#require("alias"), member);
    if (tracing.on) trace(alias, this.alias);
    return alias;
  }

  /** A new handle with this one's share; this one is empty afterwards. Throws if it is empty. */
  move(): Shared<T> {
    const moved = new Shared(this.#require("move"), this.#value);
    this.#block = this.#value = undefined;
    if (tracing.on) trace(moved, this.move);
    return moved;
  }

  /** Whether both handles share one count, as a handle and its alias do. An empty one shares with none. */
  sameOwner(other: Shared<unknown>): boolean {
    return other.#block === this.#block && !this.isEmpty;
  }

  /** An observer of the value. Throws {@linkcode ReleasedError} if the handle is empty. */
  weak(): Weak<T> {
    return new Observer(this.#require("observe"), this.#value as T);
  }

  /**
   * Joins `source`'s owners, then leaves the old ones: the old value may be what owns `source`.
   * Throws {@linkcode ReleasedError}, and changes nothing, if `source` is empty.
   */
  assign(source: Shared<T>): this {
    const old = this.#block;
    const block = source.#require("assign");
    block.owners++;
    this.#block = block;
    this.#value = source.#value;
    if (tracing.on) trace(this, this.assign);
    if (old !== undefined) leave(old);
    return this;
  }

  /** Exchanges values with `other`. Either may be empty. No count changes. */
  swap(other: Shared<T>): void {
    [this.#block, other.#block] = [other.#block, this.#block];
    [this.#value, other.#value] = [other.#value, this.#value];
    if (tracing.on) traceSwap(this, other);
  }

  /**
   * Moves `source`'s share in, if one is given, and then releases the old share. Throws, and changes
   * nothing, unless `source` is a `Shared` with a value.
   */
  reset(source?: Shared<T>): void {
    if (source === undefined) return this.release();
    if (!(source instanceof Shared)) {
      throw new TypeError("Cannot reset the handle: the source is not a Shared");
    }
    const other = source.move();
    this.swap(other);
    if (tracing.on) trace(this, this.reset);
    other.release();
  }

  /** Empties the handle. The last owner frees the value, and throws what that throws. */
  release(): void {
    const block = this.#block;
    if (block === undefined) return;
    this.#block = this.#value = undefined;
    leave(block);
  }

  /** Releases at the end of a `using` scope. */
  [Symbol.dispose](): void {
    this.release();
  }

  #require(action: string): Block {
    const block = this.#block;
    if (block === undefined) {
      throw releasedError(action, "it was released or moved");
    }
    return block;
  }
}

function leave(block: Block): void {
  if (--block.owners !== 0) return;
  const { value, deleter } = block;
  // Observers outlive the value, and must not keep it from the collector.
  block.value = block.deleter = undefined;
  destroy(value, deleter);
}

/** As in Boost, the first owner counts, though it only borrows. One that really owns takes over. */
function bindSelf(object: object, owner: Shared<unknown>, lent: boolean): void {
  const self = selves.get(object);
  if (self?.observer.expired === false) {
    if (lent) return;
    if (!self.lent) {
      throw new DoubleAdoptError("Cannot adopt the object: it has an owner; use sharedFromThis()");
    }
  }
  selves.set(object, { observer: owner.weak(), lent });
}

/** What each observer of an alias gives. It is kept beside the block, so that it goes with the value. */
const aliases = new WeakMap<Block, WeakMap<object, unknown>>();

function membersOf(block: Block): WeakMap<object, unknown> {
  if (!aliases.has(block)) {
    aliases.set(block, new WeakMap());
    // Through the deleter, so that other blocks pay nothing for it.
    const { deleter } = block;
    block.deleter = (value) => {
      aliases.delete(block);
      runDeleter(value, deleter);
    };
  }
  return aliases.get(block)!;
}

const NOBODY: Block = { owners: 0, value: undefined, deleter: undefined };

class Observer<T> implements Weak<T> {
  #block: Block;
  readonly #isAlias: boolean;

  static {
    printsAs(
      this.prototype,
      "Weak",
      ({ expired, useCount }) => ({ state: expired ? "expired" : "observing", useCount }),
    );
  }

  constructor(block: Block, value: T) {
    this.#block = block;
    this.#isAlias = !Object.is(value, block.value);
    if (this.#isAlias) membersOf(block).set(this, value);
  }

  get expired(): boolean {
    return this.#block.owners === 0;
  }

  get useCount(): number {
    return this.#block.owners;
  }

  lock(): Shared<T> | undefined {
    if (this.expired) return undefined;
    const block = this.#block;
    const owner = join(block, (this.#isAlias ? membersOf(block).get(this) : block.value) as T);
    if (tracing.on) trace(owner, this.lock);
    return owner;
  }

  lockOrThrow(): Shared<T> {
    const owner = orExpired(this.lock());
    if (tracing.on) trace(owner, this.lockOrThrow);
    return owner;
  }

  [Symbol.dispose](): void {
    aliases.get(this.#block)?.delete(this);
    this.#block = NOBODY;
  }
}

/** {@linkcode Shared} and {@linkcode Weak} as the harness sees them. */
export const controlBlock: Implementation<Shared<Resource>, Weak<Resource>> = {
  name: "control-block",
  semantics: "shared",
  guarantees: [
    "double-release",
    "use-after-release",
    "deep-chain",
    "no-retention",
    "using-a-handle",
    "storage-only-grows",
  ],
  adopt: (resource) => Shared.adopt(resource),
  adoptWith: (resource, deleter) => Shared.adopt(resource, deleter),
  get: (handle) => handle.get(),
  copy: (handle) => handle.copy(),
  move: (handle) => handle.move(),
  release: (handle) => handle.release(),
  assign: (target, source) => target.assign(source),
  useCount: (handle) => handle.useCount,
  alias: (owner, member) => owner.alias(member),
  weak: {
    create: (handle) => handle.weak(),
    lock: (weak) => weak.lock(),
    lockOrThrow: (weak) => weak.lockOrThrow(),
    release: (weak) => weak[Symbol.dispose](),
  },
  fromUnique: {
    adopt: (resource) => Unique.adopt(resource),
    share: (source) => Shared.from(source as Unique<Resource>),
  },
};

import type { AsyncImplementation, AsyncResource } from "./contract.ts";
import { releasedError } from "./errors.ts";
import { ownerFields, printsAs } from "./inspect.ts";
import { trace, tracing } from "./leaks.ts";

/** Frees a value, in place of its own dispose. Its promise is awaited. */
export type AsyncDeleter<T> = (value: T) => unknown;

interface Block {
  owners: number;
  value: unknown;
  deleter: AsyncDeleter<never> | undefined;
  /** Runs inside the last release, before the deleter. */
  onExpiry: (() => void) | undefined;
}

/** A function that makes a new owner of `owner`'s value, for as long as that has one. */
export let observe: <T>(
  owner: AsyncShared<T>,
  onExpiry: () => void,
) => () => AsyncShared<T> | undefined;

/** Prefers the async dispose, as `await using` does. */
export function disposeAsync(value: unknown): unknown {
  const { [Symbol.asyncDispose]: slow, [Symbol.dispose]: quick } = value as
    & AsyncDisposable
    & Disposable;
  return (slow ?? quick).call(value);
}

export function requireAsyncDeletable(value: unknown, deleter: unknown): void {
  const own = value as Partial<AsyncDisposable & Disposable> | undefined;
  if (
    typeof (deleter === undefined
      ? own?.[Symbol.asyncDispose] ?? own?.[Symbol.dispose]
      : deleter) === "function"
  ) return;
  throw new TypeError(
    "Cannot adopt the value: it needs a [Symbol.asyncDispose] or [Symbol.dispose] method, or a deleter",
  );
}

/**
 * Shared ownership of what takes time to close, such as a connection. Only `release` waits. A handle
 * is empty from the moment that it is released or moved: releasing it does nothing and using it throws.
 *
 * ```ts
 * import assert from "node:assert/strict";
 *
 * const connection = new AsyncDisposableStack();
 * {
 *   await using first = AsyncShared.adopt(connection);
 *   await using second = first.copy();
 *   assert.equal(second.useCount, 2);
 * }
 * assert.ok(connection.disposed);
 * ```
 */
export class AsyncShared<T> implements AsyncDisposable {
  #block: Block | undefined;

  static {
    observe = (owner, onExpiry) =>
      AsyncShared.#locker(Object.assign(owner.#require("observe"), { onExpiry }));
    printsAs(this.prototype, "AsyncShared", (owner) => ownerFields(!owner.isEmpty, owner));
  }

  private constructor(block: Block) {
    this.#block = block;
  }

  /** The first owner of a value that has an async or a plain dispose. */
  static adopt<T extends AsyncDisposable | Disposable>(
    value: T,
    deleter?: AsyncDeleter<T>,
  ): AsyncShared<T>;
  /** The first owner of any value, which `deleter` frees. */
  static adopt<T>(value: T, deleter: AsyncDeleter<T>): AsyncShared<T>;
  static adopt<T>(value: T, deleter?: AsyncDeleter<T>): AsyncShared<T> {
    requireAsyncDeletable(value, deleter);
    const owner = new AsyncShared<T>({ owners: 1, value, deleter, onExpiry: undefined });
    if (tracing.on) trace(owner, AsyncShared.adopt);
    return owner;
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
    return this.#require("read").value as T;
  }

  /** One more owner. Throws {@linkcode ReleasedError} if the handle is empty. */
  copy(): AsyncShared<T> {
    const block = this.#require("copy");
    block.owners++;
    const copy = new AsyncShared<T>(block);
    if (tracing.on) trace(copy, this.copy);
    return copy;
  }

  /** A new handle with this one's share; this one is empty afterwards. Throws if it is empty. */
  move(): AsyncShared<T> {
    const moved = new AsyncShared<T>(this.#require("move"));
    this.#block = undefined;
    if (tracing.on) trace(moved, this.move);
    return moved;
  }

  /** Whether both handles own a share of the same value. An empty handle shares with none. */
  sameOwner(other: AsyncShared<unknown>): boolean {
    return other.#block === this.#block && !this.isEmpty;
  }

  /** Empties the handle at once. For the last owner, settles when the value is freed, and as that does. */
  async release(): Promise<void> {
    const block = this.#block;
    this.#block = undefined;
    if (block === undefined || --block.owners > 0) return;
    const { value, deleter = disposeAsync } = block;
    block.onExpiry?.();
    block.value = block.deleter = block.onExpiry = undefined;
    // From a fresh stack, so that a chain of any length can go.
    await undefined;
    await deleter(value as never);
  }

  /** Releases at the end of an `await using` scope. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.release();
  }

  static #locker<T>(block: Block): () => AsyncShared<T> | undefined {
    return () => block.owners > 0 ? (block.owners++, new AsyncShared(block)) : undefined;
  }

  #require(action: string): Block {
    if (this.#block === undefined) {
      throw releasedError(action, "it was released or moved");
    }
    return this.#block;
  }
}

/** {@linkcode AsyncShared} as the harness sees it. */
export const asyncShared: AsyncImplementation<AsyncShared<AsyncResource>> = {
  name: "async-shared",
  semantics: "shared",
  disposal: "async",
  guarantees: [
    "double-release",
    "use-after-release",
    "deep-chain",
    "no-retention",
    "using-a-handle",
    "storage-only-grows",
  ],
  adopt: (resource) => AsyncShared.adopt(resource),
  adoptWith: (resource, deleter) => AsyncShared.adopt(resource, deleter),
  get: (handle) => handle.get(),
  copy: (handle) => handle.copy(),
  move: (handle) => handle.move(),
  release: (handle) => handle.release(),
  useCount: (handle) => handle.useCount,
};

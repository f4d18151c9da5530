import type { AnyImplementation, Resource } from "../impls/contract.ts";

/** A rule that was broken. */
export class Mismatch extends Error {
  constructor(readonly expected: string, readonly happened: string) {
    super(`expected ${expected}, but ${happened}`);
  }
}

/** Any thrown value as one line. */
export function describeThrown(thrown: unknown): string {
  try {
    return String(thrown).split("\n")[0]!.slice(0, 300);
  } catch {
    return "a value that cannot be printed";
  }
}

/** What `action` throws, or `undefined` if it returns. */
export function attempt(action: () => unknown): { thrown: unknown } | undefined {
  try {
    action();
    return undefined;
  } catch (thrown) {
    if (thrown instanceof Mismatch) throw thrown;
    return { thrown };
  }
}

/** Whether `thrown` is `error`, or wraps it in one of the language's three ways. */
function carries(thrown: unknown, error: Error, seen: Set<unknown> = new Set()): boolean {
  if (thrown === error) return true;
  if (!(thrown instanceof Error) || seen.has(thrown)) return false;
  seen.add(thrown);
  const wrapped = [thrown.cause];
  if (thrown instanceof AggregateError) wrapped.push(...thrown.errors);
  if (thrown instanceof SuppressedError) wrapped.push(thrown.error, thrown.suppressed);
  return wrapped.some((inner) => carries(inner, error, seen));
}

let disposalsOf: (resource: Tracked) => number;

/** A resource whose disposals are counted where no implementation can reach. */
export class Tracked implements Resource {
  refs = 0;
  /** A field for scenarios to write. */
  payload = 0;
  /** A field that refers to storage elsewhere. */
  table: Map<string, number> | undefined;
  #disposals = 0;
  readonly #ledger: Ledger;
  readonly #onDispose: (() => void) | undefined;

  static {
    disposalsOf = (resource) => resource.#disposals;
  }

  constructor(readonly name: string, ledger: Ledger, onDispose?: () => void) {
    this.#ledger = ledger;
    this.#onDispose = onDispose;
  }

  clone(): Tracked {
    const { payload, table } = this;
    return Object.assign(new Tracked(this.name, this.#ledger), { payload, table });
  }

  [Symbol.dispose](): void {
    const first = ++this.#disposals === 1;
    if (!this.#ledger.disposes) {
      this.#ledger.note("a value never to be disposed", `${this.name} was disposed`);
    } else if (!first) {
      this.#ledger.note(`${this.name} to be disposed once`, "it was disposed again");
    }
    if (first) this.#onDispose?.();
  }
}

/** Makes the resources of one scenario, and judges what happens to them. */
export class Ledger {
  /** False for value semantics, where nothing is ever disposed. */
  readonly disposes: boolean;
  readonly #impl: AnyImplementation;
  #first: Mismatch | undefined;

  constructor(impl: AnyImplementation) {
    this.#impl = impl;
    this.disposes = impl.semantics !== "value";
  }

  /** The first broken rule. It is kept here too, since an implementation may swallow an error. */
  get mismatch(): Mismatch | undefined {
    return this.#first;
  }

  resource(name: string, options?: { onDispose?: () => void }): Tracked {
    return new Tracked(name, this, options?.onDispose);
  }

  resources(name: string, count: number): Tracked[] {
    return Array.from({ length: count }, (_, index) => this.resource(`${name} ${index + 1}`));
  }

  /** Records a broken rule and goes on. */
  note(expected: string, happened: string): Mismatch {
    return this.#first ??= new Mismatch(expected, happened);
  }

  fail(expected: string, happened: string): never {
    throw this.note(expected, happened);
  }

  expectEqual(what: string, actual: unknown, expected: unknown): void {
    if (actual !== expected) {
      this.fail(`${what} to be ${expected}`, `it was ${describeThrown(actual)}`);
    }
  }

  expectAlive(resource: Tracked): void {
    if (disposalsOf(resource) > 0) this.fail(`${resource.name} to be alive`, "it was disposed");
  }

  /** Under value semantics, expects the opposite: Go runs no destructor. */
  expectDisposed(resource: Tracked): void {
    if (!this.disposes) return this.expectAlive(resource);
    if (disposalsOf(resource) === 0) this.fail(`${resource.name} to be disposed`, "it was not");
  }

  /** Expects `get` to give `resource` itself, or under value semantics a copy of it. */
  expectGives(handle: unknown, resource: Tracked): void {
    const got = this.#impl.get(handle) as Tracked | undefined;
    if (got === resource || (!this.disposes && got?.name === resource.name)) return;
    const other = got?.name === resource.name ? "a copy of it" : got?.name ?? describeThrown(got);
    this.fail(`get to give ${resource.name}`, `it gave ${other}`);
  }

  /** Applies only where `useCount` is offered; the disposals show the count of the others. */
  expectCount(handle: unknown, owners: number): void {
    if (this.disposes && this.#impl.useCount) {
      this.expectEqual("the count", this.#impl.useCount(handle), owners);
    }
  }

  /** Expects `handle` to be the only owner of `resource`, and proves it by releasing it. */
  releaseLast(handle: unknown, resource: Tracked): void {
    this.expectAlive(resource);
    this.expectCount(handle, 1);
    this.#impl.release(handle);
    this.expectDisposed(resource);
  }

  /** Locks `weak`, and expects a new owner that gives `resource`. */
  expectLocks(weak: unknown, resource: Tracked): unknown {
    const handle = this.#impl.weak!.lock(weak);
    if (handle === undefined) {
      this.fail(`lock to give an owner of ${resource.name}`, "it gave none");
    }
    this.expectGives(handle, resource);
    return handle;
  }

  expectExpired(weak: unknown): void {
    if (this.#impl.weak!.lock(weak) !== undefined) {
      this.fail("lock to give undefined once the last owner has gone", "it gave something else");
    }
  }

  /** Expects `action` to throw, and what it throws to carry each of `errors`. */
  expectThrows(what: string, action: () => unknown, ...errors: Error[]): void {
    const outcome = attempt(action);
    if (outcome === undefined) this.fail(`${what} to throw`, "it returned");
    for (const error of errors) {
      if (carries(outcome.thrown, error)) continue;
      this.fail(
        `${what} to throw "${error.message}"`,
        `it threw ${describeThrown(outcome.thrown)}`,
      );
    }
  }
}

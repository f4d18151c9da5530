import { ReleasedError } from "./errors.ts";
import { ownerFields, printsAs } from "./inspect.ts";

/** What lets `using` release a handle that is not an object of its own. It releases once. */
export class Scope<T> implements Disposable {
  #held: { value: T; release(): void; useCount(): number } | undefined;

  static {
    printsAs(
      this.prototype,
      "Scope",
      (scope) =>
        ownerFields(!!scope.#held, { useCount: scope.#held?.useCount(), get: () => scope.value }),
    );
  }

  constructor(value: T, release: () => void, useCount: () => number) {
    this.#held = { value, release, useCount };
  }

  get value(): T {
    if (this.#held === undefined) {
      throw new ReleasedError("Cannot read the value: its scope has ended");
    }
    return this.#held.value;
  }

  // A field, so that it works when it is taken off the object, as `defer` would.
  readonly [Symbol.dispose] = (): void => {
    const held = this.#held;
    this.#held = undefined;
    held?.release();
  };
}

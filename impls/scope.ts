import { ReleasedError } from "./errors.ts";
import { ownerFields, printsAs } from "./inspect.ts";

/**
 * What lets `using` release a handle that is not an object of its own. It releases once, and not at
 * all if a region has freed the value first. Its members are its own, so that it can be spread.
 */
export class Scope<T> implements Disposable {
  #held: { value: T; release(): void; useCount(): number; isLive(): boolean } | undefined;
  /** Set during the release, when the value's dispose may still read it through the scope. */
  #isEnding = false;
  declare readonly value: T;

  static readonly #value: PropertyDescriptor = {
    enumerable: true,
    get(this: Scope<unknown>): unknown {
      const held = this.#held;
      if (held && (this.#isEnding || held.isLive())) return held.value;
      throw new ReleasedError(
        `Cannot read the value: ${held ? "it was freed" : "its scope has ended"}`,
      );
    },
  };

  static {
    printsAs(this.prototype, "Scope", (scope) => {
      const isLive = !!scope.#held?.isLive();
      return ownerFields(isLive, {
        useCount: isLive ? scope.#held!.useCount() : 0,
        get: () => scope.value,
      });
    });
  }

  constructor(value: T, release: () => void, useCount: () => number, isLive: () => boolean) {
    this.#held = { value, release, useCount, isLive };
    Object.defineProperty(this, "value", Scope.#value);
  }

  // A field, so that it works when it is taken off the object, as `defer` would.
  readonly [Symbol.dispose] = (): void => {
    if (this.#held === undefined || this.#isEnding) return;
    this.#isEnding = true;
    try {
      if (this.#held.isLive()) this.#held.release();
    } finally {
      this.#held = undefined;
    }
  };
}

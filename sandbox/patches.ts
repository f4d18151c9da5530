/** Replaces properties of built-in objects, and puts them back when it is disposed. */
export class Patches implements Disposable {
  readonly #undo: (() => void)[] = [];

  /** `make` gets the property as it is now. One that this engine lacks is left alone. */
  replace<T extends object, K extends keyof T>(
    owner: T | undefined,
    key: K,
    make: (original: T[K]) => unknown,
  ): void {
    if (owner?.[key] === undefined) return;
    const before = Object.getOwnPropertyDescriptor(owner, key);
    const enumerable = before?.enumerable ?? false;
    Object.defineProperty(owner, key, {
      value: make(owner[key]),
      writable: true,
      configurable: true,
      enumerable,
    });
    this.#undo.push(() => before ? Object.defineProperty(owner, key, before) : delete owner[key]);
  }

  [Symbol.dispose](): void {
    for (const undo of this.#undo.splice(0).reverse()) undo();
  }
}

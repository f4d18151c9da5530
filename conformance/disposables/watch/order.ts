import type { Anything } from "./ledger.ts";

/** The callback that the next one waits for. */
export const order: { last?: Promise<unknown> } = {};

/** Makes a file function call back in the order of the calls, so that a race between two of them ends the same way in each run. */
export function keepOrder(owner: Anything, name: string): void {
  const original = owner?.[name];
  if (!original || /Sync$|watch/.test(name)) return;
  owner[name] = Object.defineProperties(function (this: unknown, ...given: Anything[]): unknown {
    const callback = given.at(-1);
    if (typeof callback !== "function") return original.apply(this, given);
    let finish: (all: unknown[]) => void;
    const finished = new Promise<unknown[]>((resolve) => finish = resolve);
    const result = original.call(this, ...given.slice(0, -1), (...all: unknown[]) => finish(all));
    order.last = Promise.all([finished, order.last]).then(([all]) =>
      new Promise((resolve) => setImmediate(() => (resolve(0), callback(...all))))
    );
    return result;
  }, Object.getOwnPropertyDescriptors(original));
}

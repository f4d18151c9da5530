import type { Anything } from "./ledger.ts";

/** Hears the result of a call, which is `undefined` if it failed. An error that it returns replaces that result. */
type After = (result: Anything) => Error | void;

/**
 * Tells `before` of each call of a file function, whether that is synchronous, takes a callback or gives a promise.
 * If `before` returns an error, the call fails with it and does not get through.
 */
export function intercept(
  owner: Anything,
  name: PropertyKey,
  before: (given: Anything[]) => After | Error | void,
): void {
  const original = owner?.[name];
  if (!original) return;
  owner[name] = Object.defineProperties(function (this: unknown, ...given: Anything[]): unknown {
    const isSync = /Sync$|watch/.test(String(name));
    const callback = !isSync && typeof given.at(-1) === "function" && given.pop();
    const after = before(given) ?? (() => {});
    if (after instanceof Error && isSync) throw after;
    if (after instanceof Error) {
      return callback ? void setImmediate(callback, after) : Promise.reject(after);
    }
    if (callback) {
      given.push((error: unknown, ...all: unknown[]) => callback(after(all[0]) ?? error, ...all));
    }
    const failed = (error: unknown): never => {
      throw after(undefined) ?? error;
    };
    const returned = (result: unknown, error = after(result)): unknown => {
      if (error) throw error;
      return result;
    };
    let result;
    try {
      result = original.apply(this, given);
    } catch (error) {
      failed(error);
    }
    return callback
      ? result
      : result instanceof Promise
      ? result.then(returned, failed)
      : returned(result);
  }, Object.getOwnPropertyDescriptors(original));
}

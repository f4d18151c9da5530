/** Makes one file operation fail. */
import { HANDLE_USES, opensFile } from "./handles.ts";
import { intercept } from "./intercept.ts";
import type { Anything } from "./ledger.ts";

/** The calls that count, how many more of them until one fails, and the names of those that have counted. */
export const failure: { names: RegExp; countdown: number; counted: string[] } = {
  names: /^(open|close|read|write|append|f?sync|f?stat|f?truncate|mkdir|rename)(?!Dir|able)/,
  countdown: 0,
  counted: [],
};

/** Lets a function of `owner` fail, and the methods of any file that it gives. */
export function makeFallible(owner: Anything, name: string): void {
  intercept(owner, name, () => {
    const counts = failure.countdown > 0 && failure.names.test(name);
    if (counts) failure.counted.push(name);
    if (counts && --failure.countdown === 0) {
      const error = Object.assign(new Error("EIO: made to fail on purpose"), { code: "EIO" });
      // A close that fails has closed all the same.
      return name.startsWith("close") ? () => error : error;
    }
    return (file) => {
      if (!opensFile(name) || typeof file !== "object") return;
      for (
        const key of [...HANDLE_USES, "close", "stat", "sync"]
      ) makeFallible(file, key);
    };
  });
}

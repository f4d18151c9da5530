import { type Deleter, runDeleter } from "./deleter.ts";
import { throwAll } from "./errors.ts";

/** Disposals nest this deep, as C++ destructors do. Deeper ones wait for the stack to unwind. */
const MAX_DEPTH = 64;

const state = { depth: 0, waiting: [] as (() => void)[] };

/**
 * Frees `value` on a bounded stack. Everything that this sets off is done when the outermost call
 * returns, and every error reaches that call's caller.
 */
export function destroy<T>(value: T, deleter: Deleter<T> | undefined): void {
  const depth = state.depth;
  if (depth === MAX_DEPTH) return postpone(value, deleter);
  state.depth = depth + 1;
  try {
    runDeleter(value, deleter);
  } catch (error) {
    state.depth = depth;
    if (depth > 0) throw error;
    return drain([error]);
  }
  state.depth = depth;
  if (depth === 0 && state.waiting.length > 0) drain([]);
}

// Not inline: a closure in `destroy` would make each of its calls allocate a context.
function postpone<T>(value: T, deleter: Deleter<T> | undefined): void {
  state.waiting.push(() => runDeleter(value, deleter));
}

function drain(errors: unknown[]): void {
  state.depth = 1;
  while (state.waiting.length > 0) {
    for (const dispose of state.waiting.splice(0)) {
      try {
        dispose();
      } catch (error) {
        errors.push(error);
      }
    }
  }
  state.depth = 0;
  throwAll(errors);
}

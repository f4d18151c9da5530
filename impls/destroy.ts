import { type Deleter, runDeleter } from "./deleter.ts";
import { throwAll } from "./errors.ts";

/** Disposals nest this deep, as C++ destructors do. Deeper ones wait for the stack to unwind. */
const MAX_DEPTH = 64;

const state = { depth: 0, waiting: undefined as (() => void)[] | undefined };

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
    return fail(depth, error);
  }
  state.depth = depth;
  if (state.waiting !== undefined && depth === 0) drain([]);
}

function fail(depth: number, error: unknown): void {
  state.depth = depth;
  if (depth > 0) throw error;
  drain([error]);
}

// Not inline: a closure in `destroy` would make each of its calls allocate a context.
function postpone<T>(value: T, deleter: Deleter<T> | undefined): void {
  (state.waiting ??= []).push(() => runDeleter(value, deleter));
}

function drain(errors: unknown[]): void {
  state.depth = 1;
  for (let batch; (batch = state.waiting);) {
    state.waiting = undefined;
    for (const dispose of batch) {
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

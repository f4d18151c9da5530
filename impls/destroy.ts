import { type Deleter, runDeleter } from "./deleter.ts";
import { throwAll } from "./errors.ts";

/** Disposals nest this deep, as C++ destructors do. Deeper ones wait for the stack to unwind. */
const MAX_DEPTH = 64;

/** The depth, and how many disposals wait. V8 reads these faster than fields or variables. */
const state = new Int32Array(2);
let waiting: (() => void)[] = [];
/** Work that goes on once no disposal waits, and may set off more. */
const continuations: (() => void)[] = [];
/** What runs last, when the outermost call is about to return. */
const cleanUps: (() => void)[] = [];

/**
 * Frees `value` on a bounded stack. Everything that this sets off is done when the outermost call
 * returns, and every error reaches that call's caller.
 */
export function destroy<T>(value: T, deleter?: Deleter<T>): void {
  const depth = state[0]!;
  if (depth === MAX_DEPTH) return postpone(value, deleter);
  state[0] = depth + 1;
  try {
    if (deleter === undefined) (value as Disposable)[Symbol.dispose]();
    else deleter(value);
  } catch (error) {
    return fail(depth, error);
  }
  state[0] = depth;
  if (state[1] !== 0 && depth === 0) drain([]);
}

/** Frees each of `values`, the last first. One that throws does not stop the rest. */
export function destroyAll<T>(values: readonly T[], deleter?: Deleter<T>): void {
  const errors: unknown[] = [];
  for (let index = values.length - 1; index >= 0; index--) {
    try {
      destroy(values[index]!, deleter);
    } catch (error) {
      errors.push(error);
    }
  }
  throwAll(errors);
}

/** Whether any disposal has been put off until the stack unwinds. */
export function disposalsWait(): boolean {
  return state[1] !== 0;
}

/** Runs `work` after the disposals that wait. Call it only while some do. */
export function continueAfterDisposals(work: () => void): void {
  continuations.push(work);
}

/** Runs `cleanUp` as soon as nothing that has been put off is left, which is usually at once. */
export function whenAllIsDisposed(cleanUp: () => void): void {
  if (disposalsWait() || continuations.length > 0) cleanUps.push(cleanUp);
  else cleanUp();
}

function fail(depth: number, error: unknown): void {
  state[0] = depth;
  if (depth > 0) throw error;
  drain([error]);
}

// Not inline: a closure in `destroy` would make each of its calls allocate a context.
function postpone<T>(value: T, deleter: Deleter<T> | undefined): void {
  waiting.push(() => runDeleter(value, deleter));
  state[1]!++;
}

function drain(errors: unknown[]): void {
  state[0] = 1;
  while (waiting.length > 0 || continuations.length > 0) {
    const batch = waiting.length > 0 ? waiting : [continuations.pop()!];
    [waiting, state[1]] = [[], batch.length];
    for (const work of batch) {
      state[1]!--;
      try {
        work();
      } catch (error) {
        errors.push(error);
      }
    }
  }
  state[0] = 0;
  for (const cleanUp of cleanUps.splice(0)) cleanUp();
  throwAll(errors);
}

/**
 * One text for synchronous and asynchronous code. Steps `yield` each call that may return a
 * promise, and get its result. While none does, they run to their end within one call.
 */
export type Steps<T = unknown> = Generator<unknown, T, unknown>;

/** A plain function, which may return a promise, or one that gives {@linkcode Steps}. */
export type Action = () => unknown;

const GeneratorFunction = function* () {}.constructor;

/** What `steps` return, or the promise of it once they have had to wait. */
export function drive(steps: Steps): unknown {
  let step = steps.next();
  while (!step.done && !(step.value instanceof Promise)) step = steps.next(step.value);
  return step.done ? step.value : resume(steps, step);
}

async function resume(steps: Steps, step: IteratorResult<unknown>): Promise<unknown> {
  while (!step.done) {
    let result = step.value;
    try {
      if (result instanceof Promise) result = await result;
    } catch (error) {
      step = steps.throw(error);
      continue;
    }
    step = steps.next(result);
  }
  return step.value;
}

export function perform(action: Action): unknown {
  return action instanceof GeneratorFunction ? drive(action() as Steps) : (action as Action)();
}

/** `next` of `value`, at once unless that is a promise. */
export function after(value: unknown, next: (value: unknown) => unknown): unknown {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** `Array.map`, waiting for each result before the next call. */
export function* each<T>(
  items: readonly T[],
  call: (item: T, index: number) => unknown,
): Steps<unknown[]> {
  const results = new Array(items.length);
  for (let index = 0; index < items.length; index++) {
    const result = call(items[index]!, index);
    results[index] = result instanceof Promise ? yield result : result;
  }
  return results;
}

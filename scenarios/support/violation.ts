import { type Action, perform } from "./steps.ts";

/** A rule that was broken. */
export class ViolationError extends Error {
  /** The kind of disposal that the implementation seems to have, and did not declare. */
  undeclared?: "deferred" | "async";

  constructor(readonly expected: string, readonly happened: string) {
    super(`expected ${expected}, but ${happened}`);
  }
}

/** Ends a large scenario that the implementation cannot afford. The message is what ran short. */
export class TooLarge extends Error {}

/** What an action threw. `undefined` stands for one that returned. */
export type Thrown = { thrown: unknown } | undefined;

function caught(thrown: unknown): Thrown {
  if (thrown instanceof ViolationError || thrown instanceof TooLarge) throw thrown;
  return { thrown };
}

/** What `action` throws, or what its promise rejects with. */
export function attempt(action: Action): Thrown | Promise<Thrown> {
  try {
    const result = perform(action);
    return result instanceof Promise ? result.then(() => undefined, caught) : undefined;
  } catch (thrown) {
    return caught(thrown);
  }
}

import { type Action, perform } from "./steps.ts";

/** A broken rule, as plain data. */
export interface Violation {
  expected: string;
  happened: string;
  /** The kind of disposal that the implementation seems to have, and did not declare. */
  undeclared?: "deferred" | "async";
  /** Among the rules that generated programs can break, the id of this one. */
  rule?: string;
}

/** A broken rule, thrown to end the scenario. */
export class ViolationError extends Error implements Violation {
  undeclared: Violation["undeclared"];
  /** Set if the scenario had to wait out a promise that never settled. */
  timedOut?: true;
  /** What the subject needs in order to explain it later. */
  evidence?: unknown;

  constructor(readonly expected: string, readonly happened: string, readonly rule?: string) {
    super(`expected ${expected}, but ${happened}`);
  }
}

/** Ends a large scenario that has used up its time or its memory. */
export class TooLarge extends Error {}

/** Ends a scenario that cannot say whether its rule holds. The message says why. */
export class CannotDecide extends Error {}

/** Ends a scenario that turns out not to be about this implementation. The message says why. */
export class NotApplicable extends Error {}

/** What an action threw. `undefined` stands for one that returned. */
export type Thrown = { thrown: unknown } | undefined;

function caught(thrown: unknown): Thrown {
  if ([ViolationError, TooLarge, CannotDecide].some((type) => thrown instanceof type)) throw thrown;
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

/** Calls `action`, and drops whatever it throws or its promise rejects with. */
export function ignoringErrors(action: () => unknown): void {
  (async () => await action())().catch(() => {});
}

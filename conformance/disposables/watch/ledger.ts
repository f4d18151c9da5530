/** What the class has acquired and misused in the program that is running. The watchers of this folder write here. */

export type Resource = "timer" | "interval" | "listener" | "descriptor" | "watcher" | "child";
export type Harm = "leak" | "released-twice" | "use-after-close";

/** An object or a function that came from the class or from the runtime. */
// deno-lint-ignore no-explicit-any
export type Anything = any;

export interface Held {
  resource: Resource;
  /** Where it was acquired. */
  stack: string;
  isOpen(): boolean;
  /** What the class got for it, or for a listener what that listens to. */
  value?: Anything;
  /** Releases it, once the program is over. */
  end?(): unknown;
  /** For a listener, its event. For a timer, its delay. */
  type?: string;
  ms?: number;
  /** The stack of its first close, and how many operations are using it. */
  closedBy?: string;
  users?: number;
  /** For a child, the child whose method has made it, as for a subscription. It ends with that. */
  parent?: Held;
  /** Set if the class was only lent it, or has handed it to its caller. */
  isCallers?: boolean;
}

export interface Fault {
  harm: Harm;
  of: Held;
  /** For what is used or closed again, where that happened. */
  stack?: string;
}

export const held: Held[] = [];
export const misuses: Fault[] = [];

export function hold(resource: Resource, isOpen: () => boolean, more?: Partial<Held>): Held {
  held.push({ resource, isOpen, stack: new Error().stack!, ...more });
  return held.at(-1)!;
}

export function misused(harm: Harm, of: Held): void {
  misuses.push({ harm, of, stack: new Error().stack! });
}

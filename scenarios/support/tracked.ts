import type { Resource } from "../../impls/contract.ts";
import type { Action } from "./steps.ts";

/** Hears of each dispose of a resource. */
export interface DisposalListener {
  /** Hears that a dispose began, and says whether the resource's own action is to run. */
  disposing(resource: Tracked, before: State): boolean;
  /** Runs the code of a dispose. With `awaited` false, the caller cannot wait for it. */
  withinDispose(action: Action, awaited: boolean): unknown;
}

/** `spared` is alive, and is never to be disposed. */
export type State = "alive" | "spared" | "disposing" | "disposed";

export let stateOf: (resource: Tracked) => State;
/** Whether its dispose does more than record itself. */
export let hasAction: (resource: Tracked) => boolean;
export let spare: (resource: Tracked) => void;
/** Runs the dispose of `resource` as a deleter would: by a promise, if it has `asyncDispose`. */
export let end: (resource: Resource) => unknown;
let disposeAsync: (resource: Tracked) => Promise<void>;

/** A resource whose disposal is recorded where no implementation can reach. */
export class Tracked implements Resource {
  refs = 0;
  /** A field for scenarios to write. */
  payload = 0;
  /** A field that refers to storage elsewhere. */
  declare table: Map<string, number> | undefined;
  #state: State = "alive";
  readonly #listener: DisposalListener;
  readonly #onDispose: Action | undefined;

  static {
    stateOf = (resource) => resource.#state;
    hasAction = (resource) => resource.#onDispose !== undefined;
    spare = (resource) => void (resource.#state = "spared");
    end = (resource) =>
      resource instanceof AsyncTracked ? disposeAsync(resource) : resource[Symbol.dispose]();
    disposeAsync = async (resource) => {
      if (!resource.#begin("disposing")) return;
      try {
        await undefined;
        if (resource.#onDispose) await resource.#listener.withinDispose(resource.#onDispose, true);
      } finally {
        resource.#state = "disposed";
      }
    };
  }

  constructor(readonly name: string, listener: DisposalListener, onDispose?: Action) {
    this.#listener = listener;
    this.#onDispose = onDispose;
  }

  clone(): Tracked {
    const { payload, table } = this;
    const Kind = this.constructor as typeof Tracked;
    return Object.assign(
      new Kind(this.name, this.#listener),
      table ? { payload, table } : { payload },
    );
  }

  [Symbol.dispose](): void {
    if (this.#begin("disposed") && this.#onDispose) {
      this.#listener.withinDispose(this.#onDispose, false);
    }
  }

  #begin(state: State): boolean {
    const before = this.#state;
    if (before === "alive") this.#state = state;
    return this.#listener.disposing(this, before);
  }
}

/** The resource of an async implementation. */
export class AsyncTracked extends Tracked implements AsyncDisposable {
  [Symbol.asyncDispose](): Promise<void> {
    return disposeAsync(this);
  }
}

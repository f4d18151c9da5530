import type { BoundedPoolOptions, Resource } from "../../impls/contract.ts";
import { eventLoopTurn } from "../../sandbox/fake_clock.ts";
import { describeThrown } from "../../sandbox/thrown.ts";
import type { Ledger } from "../../scenarios/support/ledger.ts";

export type Call = "create" | "validate" | "destroy";

/** What a pool lends. Its state is kept where the pool cannot reach. */
export class PooledResource implements Resource {
  refs = 0;

  constructor(readonly name: string) {}

  clone(): PooledResource {
    return new PooledResource(this.name);
  }

  [Symbol.dispose](): void {}
}

interface State {
  phase: "alive" | "being destroyed" | "destroyed";
  borrower?: string;
  /** Why it must not be lent, if it is still alive. */
  unfit?: "validate had failed it" | "validate had thrown" | "it had been discarded";
}

interface PendingCall {
  call: Call;
  resource?: PooledResource;
  resolve(value: unknown): void;
  reject(error: Error): void;
}

/** The `create`, `validate` and `destroy` that a pool gets. Each call stays pending until a scenario settles it. */
export class PoolResources {
  readonly options: BoundedPoolOptions;
  readonly pending: PendingCall[] = [];
  /** Counts all that the pool does, to tell when it has come to rest. */
  events = 0;
  loans = 0;
  /** Whether a call has failed since the pool last came to rest, and at any time. */
  hasFailedLately = false;
  hasEverFailed = false;
  hasDestroyFailed = false;
  readonly #states = new Map<PooledResource, State>();
  #watching = true;

  /** `onActivity` hears of each call and each loan. */
  constructor(readonly ledger: Ledger, readonly max: number, readonly onActivity: () => void) {
    this.options = {
      max,
      create: () => this.#create(),
      validate: (resource) => this.#hold("validate", resource as PooledResource),
      destroy: (resource) => this.#destroy(resource as PooledResource),
    };
  }

  /** The resources that are alive, and that neither a borrower nor a pending call of ours has. */
  inPoolsHands(): PooledResource[] {
    return [...this.#states].filter(([resource, { phase, borrower }]) =>
      phase === "alive" && !borrower && !this.pending.some((call) => call.resource === resource)
    ).map(([resource]) => resource);
  }

  /** Something that a closed pool must not have, in words. */
  unfinished(): string | undefined {
    if (this.pending.some(({ call }) => call === "create")) return "a resource was being made";
    for (const [{ name }, { phase, borrower }] of this.#states) {
      if (borrower) return `${name} was on loan`;
      if (phase !== "destroyed") {
        return `${name} was ${phase === "alive" ? "not destroyed" : "still being destroyed"}`;
      }
    }
    return undefined;
  }

  /** Records a loan, and gives the resource if it is one of ours. */
  lend(given: unknown, borrower: string): PooledResource | undefined {
    this.#noteActivity();
    const state = this.#states.get(given as PooledResource);
    if (state === undefined) {
      this.ledger.note(
        `${borrower} to get a resource from create`,
        `it got ${describeThrown(given)}`,
      );
      return undefined;
    }
    const { name } = given as PooledResource;
    if (state.borrower) {
      this.ledger.note(
        `${name} to have one borrower at a time`,
        `it was lent to ${borrower} while ${state.borrower} had it`,
      );
    }
    const unfit = state.phase === "alive" ? state.unfit : "its destroy had begun";
    if (unfit) {
      this.ledger.note(
        `${name} never to be lent again`,
        `it was lent to ${borrower} after ${unfit}`,
      );
    }
    state.borrower = borrower;
    this.loans++;
    return given as PooledResource;
  }

  takeBack(resource: PooledResource, discarded: boolean): void {
    const state = this.#states.get(resource)!;
    state.borrower = undefined;
    if (discarded) state.unfit = "it had been discarded";
    this.loans--;
  }

  /** Settles the pending call of that kind at `index`, if there is one. */
  settle(call: Call, index: number, outcome: "succeeds" | "gives false" | "rejects"): void {
    const held = this.pending.filter((each) => each.call === call)[index];
    if (held === undefined) return;
    this.pending.splice(this.pending.indexOf(held), 1);
    const state = held.resource && this.#states.get(held.resource);
    if (call === "destroy" && state) state.phase = "destroyed";
    if (outcome === "succeeds") {
      // A validate that threw gave no answer, so a pool may ask again.
      if (state?.unfit === "validate had thrown") state.unfit = undefined;
      return held.resolve(
        call === "create" ? this.#newResource() : call === "validate" || undefined,
      );
    }
    this.hasFailedLately = this.hasEverFailed = true;
    if (call === "validate" && state) {
      state.unfit = outcome === "rejects"
        ? state.unfit ?? "validate had thrown"
        : "validate had failed it";
    }
    if (call === "destroy") {
      this.hasDestroyFailed = true;
      this.ledger.calls.throws++;
    }
    if (outcome === "rejects") held.reject(new Error(`the ${call} failed`));
    else held.resolve(false);
  }

  /** Lets every pending call succeed. Returns whether there was one. */
  finishAll(): boolean {
    const calls = this.pending.map(({ call }) => call);
    for (const call of calls) this.settle(call, 0, "succeeds");
    return calls.length > 0;
  }

  /** From now on every call succeeds at once, and nothing is a violation. */
  stopWatching(): void {
    this.#watching = false;
    this.finishAll();
  }

  #noteActivity(): void {
    this.events++;
    this.onActivity();
  }

  #newResource(): PooledResource {
    const resource = new PooledResource(`resource ${this.#states.size + 1}`);
    this.#states.set(resource, { phase: "alive" });
    return resource;
  }

  #hold<T>(call: Call, resource?: PooledResource): Promise<T> {
    this.#noteActivity();
    return new Promise((resolve, reject) => {
      this.pending.push({ call, resource, resolve: resolve as PendingCall["resolve"], reject });
      if (!this.#watching) this.finishAll();
    });
  }

  #create(): Promise<Resource> {
    const alive = [...this.#states.values()].filter(({ phase }) => phase === "alive").length;
    const inTheMaking = this.pending.filter(({ call }) => call === "create").length;
    const excess = alive + inTheMaking + 1 - this.max;
    if (this.#watching && excess > 0) {
      // A pool may have given a resource up, and call its destroy a few microtasks later, as tarn does.
      const unlent = this.inPoolsHands();
      eventLoopTurn().then(() => {
        if (
          unlent.filter((resource) => this.#states.get(resource)!.phase !== "alive").length >=
            excess
        ) return;
        this.ledger.note(
          `the pool to keep to its limit of ${this.max}`,
          `it called create with ${alive} alive and ${inTheMaking} being made`,
        );
      });
    }
    return this.#hold("create");
  }

  #destroy(resource: PooledResource): Promise<void> {
    const state = this.#states.get(resource);
    if (!this.#watching) return Promise.resolve();
    if (state === undefined) {
      this.ledger.note(
        "destroy to get a resource from create",
        `it got ${describeThrown(resource)}`,
      );
    } else if (state.phase !== "alive") {
      this.ledger.note(`${resource.name} to be destroyed once`, "it was destroyed again");
    } else if (state.borrower) {
      this.ledger.note(
        `${resource.name} to live while it is on loan`,
        `it was destroyed while ${state.borrower} had it`,
      );
    } else state.phase = "being destroyed";
    return this.#hold("destroy", resource);
  }
}

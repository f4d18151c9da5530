import type { BoundedPoolOptions, PoolSettings, Resource } from "../../impls/contract.ts";
import { eventLoopTurn, skippedTime } from "../../sandbox/fake_clock.ts";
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
  unfit?:
    | "validate had failed it"
    | "validate had thrown"
    | "it had been discarded"
    | "its validate had timed out";
  /** Set if its create had timed out. */
  isLate?: boolean;
  /** When its validate timed out, if it is still pending. */
  timedOutAt?: number;
  /** What last happened to it. A leak is named after that, so that two causes of one do not pass for the same. */
  last: "create" | "validate" | "release" | "discard";
}

/** Hears what happens to the resources. */
export interface ResourceListener {
  onCall(call: Call, resource?: PooledResource): void;
  onSettled(call: Call, resource: PooledResource | undefined, succeeded: boolean): void;
  onReturned(resource: PooledResource, discarded: boolean): void;
}

interface PendingCall {
  call: Call;
  resource?: PooledResource;
  /** When it was made, on the fake clock, and whether it has timed out since. */
  since: number;
  isLate?: true;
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
  listener: ResourceListener | undefined;
  readonly #states = new Map<PooledResource, State>();
  #watching = true;
  #loggedAt = skippedTime();

  /** `onActivity` hears of each call and each loan. */
  constructor(
    readonly ledger: Ledger,
    readonly max: number,
    readonly settings: PoolSettings,
    readonly onActivity: () => void,
  ) {
    this.options = {
      ...settings,
      max,
      create: () => this.#create(),
      validate: (resource) => this.#hold("validate", resource as PooledResource),
      destroy: (resource) => this.#destroy(resource as PooledResource),
    };
  }

  /** The pending calls that the pool still waits for. One that has timed out counts as failed. */
  awaited(call?: Call): PendingCall[] {
    const { createTimeout = Infinity, validateTimeout = Infinity } = this.settings;
    const limits = { create: createTimeout, validate: validateTimeout, destroy: Infinity };
    for (const each of this.pending) {
      if (each.isLate || skippedTime() - each.since < limits[each.call] - 1) continue;
      each.isLate = this.hasFailedLately = this.hasEverFailed = true;
      this.listener?.onSettled(each.call, each.resource, false);
      const state = each.resource && this.#states.get(each.resource);
      // Within a millisecond of its time-out, a call may count either way.
      if (state) {
        Object.assign(state, { timedOutAt: each.since + validateTimeout + 1, last: "validate" });
      }
    }
    return this.pending.filter((each) => !each.isLate && (call ?? each.call) === each.call);
  }

  /** The resources whose destroy has not begun. */
  alive(): PooledResource[] {
    return [...this.#states].filter(([, { phase }]) => phase === "alive").map(([resource]) =>
      resource
    );
  }

  /** Whether the pool has no reason but its age to destroy it. */
  isSound(resource: PooledResource): boolean {
    const state = this.#states.get(resource);
    return state?.phase === "alive" && !state.unfit && !state.timedOutAt && !state.borrower;
  }

  /** The resources that are alive, and that neither a borrower nor a pending call of ours has. */
  inPoolsHands(): PooledResource[] {
    return [...this.#states].filter(([resource, { phase, borrower }]) =>
      phase === "alive" && !borrower && !this.pending.some((call) => call.resource === resource)
    ).map(([resource]) => resource);
  }

  /** Something that a closed pool must not have, in words and as the rule that it breaks. `close` itself need not wait for what came late. */
  unfinished(countsLate: boolean = true): [happened: string, rule: string] | undefined {
    if (this.awaited("create").length > 0) {
      return ["a resource was being made", "close-skips-create"];
    }
    for (const [{ name }, { phase, borrower, isLate, last }] of this.#states) {
      if (borrower) return [`${name} was on loan`, "close-skips-loan"];
      if (phase !== "destroyed" && (countsLate || !isLate)) {
        const late = isLate ? ", which arrived after its create had timed out," : "";
        return phase === "alive"
          ? [`${name}${late} was not destroyed`, `leak-after-${last}`]
          : [`${name}${late} was still being destroyed`, "close-skips-destroy"];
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
        "wrong-resource",
      );
      return undefined;
    }
    const { name } = given as PooledResource;
    this.log(`  ${borrower} gets ${name}`);
    if (state.borrower) {
      this.ledger.note(
        `${name} to have one borrower at a time`,
        `it was lent to ${borrower} while ${state.borrower} had it`,
        "lent-twice",
      );
    }
    const unfit = state.phase === "alive" ? state.unfit : "its destroy had begun";
    if (unfit) {
      this.ledger.note(
        `${name} never to be lent again`,
        `it was lent to ${borrower} after ${unfit}`,
        "lent-unfit",
      );
    }
    state.borrower = borrower;
    state.isLate = false;
    state.timedOutAt = undefined;
    this.loans++;
    return given as PooledResource;
  }

  takeBack(resource: PooledResource, discarded: boolean): void {
    const state = this.#states.get(resource)!;
    state.borrower = undefined;
    state.last = discarded ? "discard" : "release";
    if (discarded) state.unfit = "it had been discarded";
    this.loans--;
    this.listener?.onReturned(resource, discarded);
  }

  /** Settles the pending call of that kind at `index`, if there is one. */
  settle(call: Call, index: number, outcome: "succeeds" | "gives false" | "rejects"): void {
    const held = this.pending.filter((each) => each.call === call)[index];
    if (held === undefined) return;
    this.awaited();
    this.pending.splice(this.pending.indexOf(held), 1);
    const made = call === "create" && outcome === "succeeds"
      ? this.#newResource(held.isLate)
      : undefined;
    this.listener?.onSettled(call, made ?? held.resource, outcome === "succeeds");
    const state = held.resource && this.#states.get(held.resource);
    this.log(
      `${call}${held.resource ? `(${held.resource.name})` : ""} ${
        made ? `gives ${made.name}` : outcome
      }`,
    );
    if (call === "destroy" && state) state.phase = "destroyed";
    if (call === "validate" && state) {
      state.last = call;
      if (skippedTime() > (state.timedOutAt ?? Infinity)) {
        state.unfit = "its validate had timed out";
      }
    }
    if (outcome === "succeeds") {
      // A validate that threw gave no answer, so a pool may ask again.
      if (state?.unfit === "validate had thrown") state.unfit = undefined;
      return held.resolve(made ?? (call === "validate" || undefined));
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

  /** Lets every pending call succeed, but for `stuck`. Returns whether there was one. */
  finishAll(stuck?: PendingCall): boolean {
    const calls = this.pending.filter((each) => each !== stuck);
    for (const held of calls) {
      this.settle(
        held.call,
        this.pending.filter(({ call }) => call === held.call).indexOf(held),
        "succeeds",
      );
    }
    return calls.length > 0;
  }

  /** From now on every call succeeds at once, and nothing is a violation. */
  stopWatching(): void {
    this.#watching = false;
    this.finishAll();
  }

  log(step: string): void {
    const { log } = this.ledger.calls;
    const waitedMs = Math.round(skippedTime() - this.#loggedAt);
    this.#loggedAt += waitedMs;
    if (waitedMs > 0) log?.add(`${waitedMs} ms go by`);
    log?.add(step);
  }

  #noteActivity(): void {
    this.events++;
    this.onActivity();
  }

  #newResource(isLate?: boolean): PooledResource {
    const resource = new PooledResource(`resource ${this.#states.size + 1}`);
    this.#states.set(resource, { phase: "alive", isLate, last: "create" });
    if (isLate && this.#watching) {
      eventLoopTurn().then(() => {
        const count = this.alive().length + this.awaited("create").length;
        if (count <= this.max || !this.#watching) return;
        this.ledger.note(
          `${resource.name}, which arrived after its create had timed out, to be kept within the limit of ${this.max} or destroyed`,
          `the pool was left with ${count}`,
          "over-limit",
        );
      });
    }
    return resource;
  }

  #hold<T>(call: Call, resource?: PooledResource): Promise<T> {
    this.#noteActivity();
    this.log(`  the pool calls ${call}${resource ? `(${resource.name})` : ""}`);
    if (call !== "destroy") this.listener?.onCall(call, resource);
    return new Promise((resolve, reject) => {
      this.pending.push({
        call,
        resource,
        since: skippedTime(),
        resolve: resolve as PendingCall["resolve"],
        reject,
      });
      if (!this.#watching) this.finishAll();
    });
  }

  #create(): Promise<Resource> {
    const alive = this.alive().length;
    const inTheMaking = this.awaited("create").length;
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
          "over-limit",
        );
      });
    }
    return this.#hold("create");
  }

  #destroy(resource: PooledResource): Promise<void> {
    const state = this.#states.get(resource);
    if (!this.#watching) return Promise.resolve();
    this.awaited();
    this.listener?.onCall("destroy", resource);
    if (state === undefined) {
      this.ledger.note(
        "destroy to get a resource from create",
        `it got ${describeThrown(resource)}`,
        "wrong-resource",
      );
    } else if (state.phase !== "alive") {
      this.ledger.note(
        `${resource.name} to be destroyed once`,
        "it was destroyed again",
        "second-destroy",
      );
    } else if (state.borrower) {
      this.ledger.note(
        `${resource.name} to live while it is on loan`,
        `it was destroyed while ${state.borrower} had it`,
        "early-destroy",
      );
    } else state.phase = "being destroyed";
    return this.#hold("destroy", resource);
  }
}

import type { Resource } from "../../impls/contract.ts";
import { carries, describeThrown } from "../../sandbox/thrown.ts";
import { attempt, type Thrown } from "../../scenarios/support/violation.ts";
import type { Context } from "../../scenarios/support/scenario.ts";
import { type Action, drive, perform, type Steps } from "../../scenarios/support/steps.ts";
import { stateOf, type Tracked } from "../../scenarios/support/tracked.ts";

interface Owner {
  key?: string;
  /** The call that makes it, while that is under way. */
  arriving?: unknown;
  /** Set once it has arrived. */
  resource?: Tracked;
  handle?: unknown;
  /** Copies of it, which must arrive before it is released. */
  copies: Owner[];
  state: "requested" | "live" | "releasing" | "done";
  /** Whether the program has asked for its release. */
  spent?: true;
}

/** A make or a dispose that lasts until the program ends it. */
interface HeldCall {
  resource: Tracked;
  key?: string;
  end(error?: Error): void;
}

/**
 * Each method starts a call and returns at once, and the rules are checked as the results come
 * in. A call whose handle is missing does nothing, so any line of a program can be left out.
 */
export class OverlappingCalls {
  readonly #context: Context;
  readonly #owners = new Map<string, Owner>();
  /** Every resource, with its key. */
  readonly #resources = new Map<Tracked, string | undefined>();
  readonly #heldCalls: Record<"make" | "dispose", HeldCall[]> = { make: [], dispose: [] };
  /** The errors that the program has made, and whether each has reached a caller. */
  readonly #errors: { error: Error; of: Tracked | string; reached: boolean }[] = [];
  readonly #calls: unknown[] = [];
  readonly #prefix: string;
  #closing = false;

  constructor(context: Context) {
    this.#context = context;
    this.#prefix = context.ledger.key();
  }

  adopt(name: string): void {
    const resource = this.#resource();
    this.#request(name, undefined, () => this.#context.impl.adopt(resource), () => resource);
  }

  acquire(name: string, key: string): void {
    const make = (): unknown => this.#make(key);
    this.#request(
      name,
      key,
      () => this.#context.impl.acquire(`${this.#prefix}/${key}`, make as () => Resource),
    );
  }

  copy(name: string, from: string): void {
    const source = this.#owners.get(from);
    if (source === undefined || source.spent) return;
    const { impl } = this.#context;
    source.copies.push(this.#request(name, source.key, function* (): Steps {
      yield source.arriving;
      return source.resource && (yield impl.copy(source.handle));
    }, () => source.resource));
  }

  release(name: string): void {
    const owner = this.#owners.get(name);
    if (owner === undefined || owner.spent) return;
    owner.spent = true;
    this.#start(this.#release(name, owner));
  }

  /** Lets the oldest make or dispose that is under way finish. */
  finish(what: "make" | "dispose"): void {
    this.#heldCalls[what].shift()?.end();
  }

  /** The same, with an error. */
  fail(what: "make" | "dispose"): void {
    const held = this.#heldCalls[what].shift();
    if (held === undefined) return;
    const error = new Error(`the ${what} of ${held.resource.name} failed`);
    this.#errors.push({ error, of: held.key ?? held.resource, reached: false });
    if (what === "make") this.#resources.delete(held.resource);
    held.end(error);
  }

  /** Lets that many microtasks run. */
  async ticks(count: number): Promise<void> {
    while (count-- > 0) await undefined;
  }

  /** Lets everything run that is not being held. */
  idle(): Promise<void> {
    const { calls, disposal } = this.#context.ledger;
    return disposal === "async" ? calls.wait(10) : calls.waitForDisposals(1);
  }

  /** Finishes all that is under way, releases all that is left, and expects nothing to be lost. */
  end(): unknown {
    const { ledger } = this.#context;
    this.#closing = true;
    for (
      const { end } of Object.values(this.#heldCalls).flatMap((heldCalls) => heldCalls.splice(0))
    ) end();
    for (const name of this.#owners.keys()) this.release(name);
    return Promise.all(this.#calls).then(async () => {
      if (ledger.disposal === "deferred") await ledger.calls.waitForDisposals();
      for (const resource of this.#resources.keys()) ledger.expectDisposed(resource);
      const lost = this.#errors.find(({ of, reached }) =>
        !reached && (ledger.throwsErrors || typeof of === "string")
      );
      if (lost) {
        ledger.fail(
          `the error "${lost.error.message}" to reach a caller`,
          "it reached none",
          "lost-error",
        );
      }
    });
  }

  #start(steps: Steps): unknown {
    const call = drive(steps);
    // A broken rule is on record in the ledger, and `end` passes on any other error.
    if (call instanceof Promise) call.catch(() => {});
    this.#calls.push(call);
    return call;
  }

  #having(state: Owner["state"]): Owner[] {
    return [...this.#owners.values()].filter((owner) => owner.state === state);
  }

  #hold(what: "make" | "dispose", resource: Tracked, key?: string): unknown {
    if (this.#closing) return resource;
    return new Promise((resolve, reject) =>
      this.#heldCalls[what].push({
        resource,
        key,
        end: (error) => error ? reject(error) : resolve(resource),
      })
    );
  }

  #resource(key?: string): Tracked {
    const { ledger } = this.#context;
    const made = this.#resources.size +
      this.#errors.filter(({ of }) => typeof of === "string").length;
    const resource: Tracked = ledger.resource(`resource ${made + 1}`, {
      onDispose: () => {
        if (this.#having("live").some((owner) => owner.resource === resource)) {
          ledger.note(
            `${resource.name} to be alive`,
            "it was disposed while it had an owner",
            "early-dispose",
          );
        }
        return stateOf(resource) === "disposing" ? this.#hold("dispose", resource) : undefined;
      },
    });
    this.#resources.set(resource, key);
    return resource;
  }

  #make(key: string): unknown {
    const { ledger } = this.#context;
    if ([...this.#having("live"), ...this.#heldCalls.make].some((other) => other.key === key)) {
      ledger.note(
        "make to be called only for a free key",
        `it was called while ${key} had a resource`,
        "second-make",
      );
    }
    const resource = this.#resource(key);
    return ledger.disposal === "async" ? this.#hold("make", resource, key) : resource;
  }

  /** A call may reject only with an error that the program gave to its own make or dispose. */
  #checkRejection(call: string, outcome: Thrown, of: Tracked | string | undefined): void {
    if (outcome === undefined) return;
    const own = this.#errors.filter((e) => e.of === of && carries(outcome.thrown, e.error));
    for (const entry of own) entry.reached = true;
    if (own.length > 0) return;
    this.#context.ledger.fail(
      `${call} to succeed`,
      `it threw ${describeThrown(outcome.thrown)}`,
      "unexpected-error",
    );
  }

  #request(
    name: string,
    key: string | undefined,
    call: Action,
    expected?: () => Tracked | undefined,
  ): Owner {
    const owner: Owner = { key, copies: [], state: "requested" };
    this.#owners.set(name, owner);
    const arriving = this.#start(this.#receive(name, owner, call, expected));
    if (owner.state === "requested") owner.arriving = arriving;
    return owner;
  }

  *#receive(
    name: string,
    owner: Owner,
    call: Action,
    expected?: () => Tracked | undefined,
  ): Steps<void> {
    const { impl, ledger } = this.#context;
    const outcome = yield attempt(function* () {
      owner.handle = yield perform(call);
    });
    Object.assign(owner, { arriving: undefined, state: "done" });
    this.#checkRejection(
      `the call for ${name}`,
      outcome as Thrown,
      expected ? undefined : owner.key,
    );
    if (owner.handle === undefined) return;
    const resource = impl.get(owner.handle) as Tracked;
    const sameKey = owner.key && this.#having("live").find(({ key }) => key === owner.key);
    const expectedResource = expected?.() ?? (sameKey ? sameKey.resource : undefined);
    if (expectedResource) ledger.expectGives(owner.handle, expectedResource);
    else if (this.#resources.get(resource) !== owner.key) {
      ledger.fail(
        `${name} to own a resource of ${owner.key}`,
        `it owns ${resource?.name}`,
        "wrong-resource",
      );
    }
    if (!ledger.isAlive(resource)) {
      ledger.fail(
        `${name} to own a live resource`,
        `the dispose of ${resource.name} had begun`,
        "early-dispose",
      );
    }
    Object.assign(owner, { resource, state: "live" });
  }

  *#release(name: string, owner: Owner): Steps<void> {
    const { impl, ledger } = this.#context;
    for (const awaited of [owner, ...owner.copies]) yield awaited.arriving;
    const { resource, handle, key } = owner;
    if (resource === undefined) return;
    ledger.expectGives(handle, resource);
    owner.state = "releasing";
    const release = (): unknown => impl.release(handle);
    const deferred = ledger.disposal === "deferred";
    const outcome = yield attempt(deferred ? () => ledger.calls.withoutWaiting(release) : release);
    owner.state = "done";
    this.#checkRejection(`the release of ${name}`, outcome as Thrown, resource);
    // An acquire that is under way may have a share already.
    const mayOwn = (other: Owner): boolean =>
      other.state === "requested"
        ? key !== undefined && other.key === key
        : other.state !== "done" && other.resource === resource;
    if (!deferred && ![...this.#owners.values()].some(mayOwn)) ledger.expectDisposed(resource);
  }
}

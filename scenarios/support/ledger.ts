import type { AnyImplementation, Disposal } from "../../impls/contract.ts";
import { noteProgress } from "../../sandbox/progress.ts";
import { carries, describeThrown } from "../../sandbox/thrown.ts";
import { attempt, type Thrown, ViolationError } from "./violation.ts";
import { type CallOptions, CallTracker } from "./call_tracker.ts";
import type { Complete } from "./scenario.ts";
import { type Action, after, drive, each } from "./steps.ts";
import {
  AsyncTracked,
  type DisposalListener,
  spare,
  type State,
  stateOf,
  Tracked,
} from "./tracked.ts";
import type { StepLog } from "./step_log.ts";
import { instrument } from "./instrument.ts";

let keys = 0;

/** An implementation whose objects live in another process. No error can come out of their disposes. */
export interface Remote {
  /** Whether an object that has an owner can be handed to `adopt` again. */
  readonly adoptsAgain: boolean;
  /** Runs the calls that wait in a batch. */
  flush(): void;
  /** Has `handle` move into the object of `resource` when that is made. False if it cannot move. */
  placeInside(resource: Tracked, handle: unknown): boolean;
}

/**
 * Makes the resources of one scenario, and judges what happens to them. A method that returns
 * `unknown` calls the implementation, so its result is to be yielded.
 */
export class Ledger implements DisposalListener {
  /** The implementation, with a check around each call. */
  readonly impl: Complete;
  readonly calls: CallTracker;
  readonly disposal: Disposal;
  /** False for value semantics, where nothing is ever disposed. */
  readonly disposes: boolean;
  /** Whether the error of a dispose must reach a caller. Deferred disposal has none, and a plug-in may say that it reports them. */
  readonly throwsErrors: boolean;
  /** The first broken rule. It is kept here too, since an implementation may swallow an error. */
  violation: ViolationError | undefined;
  /** What led to the first broken rule, if the steps are logged. */
  steps: Pick<StepLog, "lines" | "whole"> | undefined;
  /** The resource that should have gone, if that is the broken rule. */
  overdue: Tracked | undefined;
  /** How many the implementation took before it refused one more, in a large scenario. */
  refusedAt: number | undefined;
  /** What a pass covers, for the verdict to say. */
  covered: string | undefined;
  /** Fields of the kind's own, for the outcome. */
  details: object | undefined;
  /** Once set, a dispose runs no action: a finalizer may free what the scenario left. */
  over = false;
  /** What to do once the steps are done. */
  readonly atEnd: Action[] = [];

  constructor(impl: AnyImplementation, readonly remote?: Remote, options: CallOptions = {}) {
    this.calls = new CallTracker(impl, options);
    this.impl = instrument(impl, this.calls) as Complete;
    this.disposal = impl.disposal === "deferred" || impl.disposal === "async"
      ? impl.disposal
      : "immediate";
    this.disposes = impl.semantics !== "value";
    this.throwsErrors = this.disposal !== "deferred" && impl.disposeErrors !== "reported";
  }

  offers(operation: keyof AnyImplementation): boolean {
    return operation in this.impl;
  }

  resource(name: string, options?: { onDispose?: Action }): Tracked {
    return new (this.disposal === "async" ? AsyncTracked : Tracked)(name, this, options?.onDispose);
  }

  /** A resource that has `handle` as a member, and releases it when it goes. */
  holder(name: string, handle: unknown): Tracked {
    const plain = this.remote && this.resource(name);
    if (plain && this.remote!.placeInside(plain, handle)) return plain;
    return this.resource(name, { onDispose: () => this.impl.release(handle) });
  }

  resources(name: string, count: number): Tracked[] {
    const numbered = (index: number): string =>
      index < 5000 ? `${name} ${index + 1}` : `a later ${name}`;
    const later = numbered(Infinity);
    return Array.from({ length: count }, (_, i) => this.resource(i < 5000 ? numbered(i) : later));
  }

  /** A resource whose dispose throws `error`. */
  faulty(error: unknown, name: string = "the faulty resource"): Tracked {
    return this.resource(name, {
      onDispose() {
        throw error;
      },
    });
  }

  /** A key that no scenario has used. */
  key(): string {
    return `key ${++keys}`;
  }

  disposing(resource: Tracked, before: State): boolean {
    const { name } = resource;
    this.calls.log?.add("  ", resource, " is disposed");
    if (!this.disposes) {
      this.note("a value never to be disposed", `${name} was disposed`, "early-dispose");
    } else if (before === "spared") {
      this.note(`${name} to be alive`, "it was disposed", "early-dispose");
    } else if (before !== "alive") {
      this.note(`${name} to be disposed once`, "it was disposed again", "second-dispose");
    }
    if (before !== "alive") return false;
    noteProgress();
    this.calls.disposals++;
    return !this.over;
  }

  withinDispose(action: Action, awaited: boolean): unknown {
    return this.over ? undefined : this.calls.withinDispose(action, awaited);
  }

  /** Records a broken rule and goes on. */
  note(expected: string, happened: string, rule?: string): ViolationError {
    const { log } = this.calls;
    this.steps ??= log && { lines: log.lines, whole: log.whole };
    return this.violation ??= new ViolationError(expected, happened, rule);
  }

  fail(expected: string, happened: string, rule?: string): never {
    throw this.note(expected, happened, rule);
  }

  expectEqual(what: string, actual: unknown, expected: unknown): void {
    if (actual === expected) return;
    const after = this.calls.lastChange?.replace(".", "-");
    this.fail(
      `${what} to be ${expected}`,
      `it was ${describeThrown(actual)}`,
      `wrong-result${after ? `-after-${after}` : ""}`,
    );
  }

  isAlive(resource: Tracked): boolean {
    this.remote?.flush();
    return stateOf(resource) === "alive" || stateOf(resource) === "spared";
  }

  expectAlive(resource: Tracked): void {
    if (!this.isAlive(resource)) {
      this.fail(`${resource.name} to be alive`, "it was disposed", "early-dispose");
    }
  }

  /** Expects `resource` to be alive now and for good, whatever a finalizer makes of it. */
  expectSpared(resource: Tracked): void {
    this.expectAlive(resource);
    spare(resource);
  }

  /** Under value semantics, expects the opposite: Go runs no destructor. */
  expectDisposed(resource: Tracked): void {
    if (!this.disposes) return this.expectAlive(resource);
    this.remote?.flush();
    const state = stateOf(resource);
    if (state === "disposed") return;
    if (this.violation === undefined) this.overdue = resource;
    this.fail(
      `${resource.name} to be disposed`,
      state === "disposing" ? "the call settled before the dispose had finished" : "it was not",
      "leak",
    );
  }

  /** Expects `get` to give `resource` itself, or under value semantics a copy of it. */
  expectGives(handle: unknown, resource: Tracked): void {
    const got = this.impl.get(handle) as Tracked | undefined;
    if (got === resource || (!this.disposes && got?.name === resource.name)) return;
    const other = got?.name === resource.name
      ? "another like it"
      : got?.name ?? describeThrown(got);
    this.fail(`get to give ${resource.name}`, `it gave ${other}`, "wrong-resource");
  }

  /** Applies only where `useCount` is offered; the disposals show the count of the others. */
  expectCount(handle: unknown, owners: number): void {
    if (this.disposes && this.offers("useCount")) {
      this.expectEqual("the count", this.impl.useCount(handle), owners);
    }
  }

  /** Expects `handle` to be the only owner of `resource`, and proves it by releasing it. */
  releaseLast(handle: unknown, resource: Tracked): unknown {
    this.expectAlive(resource);
    this.expectCount(handle, 1);
    return after(this.impl.release(handle), () => this.expectDisposed(resource));
  }

  /** Adopts and releases a new resource, as any working implementation can. */
  expectWorking(name: string = "a later resource"): unknown {
    const resource = this.resource(name);
    return after(this.impl.adopt(resource), (owner) => this.releaseLast(owner, resource));
  }

  /** Releases each in order. Deferred disposal gets its time once, after all of them. */
  releaseAll(handles: readonly unknown[]): unknown {
    const all = (): unknown => drive(each(handles, (handle) => this.impl.release(handle)));
    if (this.disposal !== "deferred") return all();
    this.calls.withoutWaiting(all);
    return this.calls.waitForDisposals();
  }

  /** Locks `weak`, and expects a new owner that gives `resource`. */
  expectLocks(weak: unknown, resource: Tracked): unknown {
    return after(this.impl.weak.lock(weak), (handle) => {
      if (handle === undefined) {
        this.fail(`lock to give an owner of ${resource.name}`, "it gave none");
      }
      this.expectGives(handle, resource);
      return handle;
    });
  }

  /** `when` says how far the scenario has come, if that matters. */
  expectExpired(weak: unknown, when: string = "once the last owner has gone"): unknown {
    return after(this.impl.weak.lock(weak), (handle) => {
      if (handle === undefined) return;
      this.fail(`lock to give undefined ${when}`, "it gave a handle");
    });
  }

  /** Expects `action` to throw, and what it throws to carry each of `errors`. */
  expectThrows(what: string, action: Action, ...errors: unknown[]): unknown {
    return after(attempt(action), (result) => {
      const outcome = result as Thrown;
      if (outcome === undefined) this.fail(`${what} to throw`, "it returned", "lost-error");
      // `undefined` and `null` say nothing but that there was an error, and any throw says that.
      for (const error of errors.filter((error) => error !== undefined && error !== null)) {
        if (carries(outcome.thrown, error)) continue;
        const wanted = error instanceof Error ? `"${error.message}"` : describeThrown(error);
        this.fail(
          `${what} to throw ${wanted}`,
          `it threw ${describeThrown(outcome.thrown)}`,
          "lost-error",
        );
      }
    });
  }

  /** The same for the errors of disposes, where those must reach a caller. */
  expectReaches(what: string, action: Action, ...errors: unknown[]): unknown {
    return this.throwsErrors ? this.expectThrows(what, action, ...errors) : attempt(action);
  }
}

/** The rules of async disposal. Each holds a dispose or a make open, and lets time go by. */
import type { Resource } from "../impls/contract.ts";
import { carries } from "../sandbox/thrown.ts";
import { expectAcquires } from "./keys.ts";
import type { Ledger } from "./support/ledger.ts";
import { attempt, type Thrown } from "./support/violation.ts";
import { DISPOSING, type Scenario } from "./support/scenario.ts";
import { orders } from "./support/series.ts";
import { sources } from "./support/sources.ts";
import { type Action, each, perform } from "./support/steps.ts";
import { stateOf, type Tracked } from "./support/tracked.ts";
import { origins } from "./support/origins_and_transfers.ts";

const asyncRule = { source: sources.contract, disposal: "async" } as const;

/** Virtual time that a held dispose takes: longer than a grace period, shorter than a timeout. */
const HELD_MS = 250;

/** `Promise.withResolvers`, for Node.js 20. */
function withResolvers<T>(): PromiseWithResolvers<T> {
  const made = {} as PromiseWithResolvers<T>;
  made.promise = new Promise((resolve, reject) => Object.assign(made, { resolve, reject }));
  return made;
}

/** A resource whose async dispose lasts until `finish`, and then throws `error` if there is one. */
function slow(
  ledger: Ledger,
  name: string,
  error?: Error,
): { resource: Tracked; begun: Promise<void>; finish(): void } {
  const [begun, finished] = [withResolvers<void>(), withResolvers<void>()];
  const fail = (): void => {
    if (error) throw error;
  };
  const resource = ledger.resource(name, {
    onDispose(): unknown {
      begun.resolve();
      return stateOf(resource) === "disposing" ? finished.promise.then(fail) : fail();
    },
  });
  return { resource, begun: begun.promise, finish: finished.resolve };
}

/** A call that has been made and is not awaited yet. */
function started(call: Action): { settled: boolean; result: Promise<unknown> } {
  const state = { settled: false, result: new Promise((resolve) => resolve(perform(call))) };
  state.result.catch(() => {}).then(() => state.settled = true);
  return state;
}

export const asyncDisposal: Scenario[] = [{
  ...asyncRule,
  id: "release-waits-for-dispose",
  title:
    "The last release settles only when the dispose or the deleter has finished, and as it does",
  semantics: DISPOSING,
  *run(context) {
    const { impl, ledger } = context;
    for (const { adopt } of origins(context)) {
      for (const error of [undefined, new Error("the dispose failed")]) {
        const { resource, finish } = slow(ledger, "the slow resource", error);
        const owner = yield adopt(resource);
        const release = started(() => impl.release(owner));
        yield ledger.calls.wait(HELD_MS);
        if (release.settled) ledger.expectDisposed(resource);
        finish();
        yield error ? ledger.expectReaches("release", () => release.result, error) : release.result;
        ledger.expectDisposed(resource);
      }
    }
  },
}, {
  ...asyncRule,
  id: "overlapping-releases",
  title:
    "When all owners release at once, the resource is disposed once, and one of them waits for it",
  *run({ impl, ledger }) {
    const error = new Error("the dispose failed");
    const { resource, finish } = slow(ledger, "the slow resource", error);
    const first = yield impl.adopt(resource);
    const owners = [
      first,
      ...(yield Promise.all([1, 2, 3].map(() => impl.copy(first)))) as unknown[],
    ];
    ledger.expectCount(first, 4);
    const releases = owners.map((owner) => started(() => impl.release(owner)));
    yield ledger.calls.wait(HELD_MS);
    if (releases.every(({ settled }) => settled)) ledger.expectDisposed(resource);
    finish();
    const outcomes = (yield Promise.all(releases.map(({ result }) =>
      attempt(() => result)
    ))) as Thrown[];
    ledger.expectDisposed(resource);
    if (ledger.throwsErrors && !outcomes.some((outcome) => carries(outcome?.thrown, error))) {
      ledger.fail("one of the releases to reject with the error of the dispose", "none did");
    }
  },
}, {
  ...asyncRule,
  id: "copy-overlaps-release",
  title: "Copies that overlap the releases of other owners all count",
  *run({ impl, ledger }) {
    const resource = ledger.resource("the resource");
    const source = yield impl.adopt(resource);
    const others = yield* each([1, 2, 3], () => impl.copy(source));
    const copies = others.map((other) => Promise.all([impl.copy(source), impl.release(other)]));
    const owners = ((yield Promise.all(copies)) as unknown[][]).map(([copy]) => copy);
    yield ledger.releaseAll(owners);
    yield ledger.releaseLast(source, resource);
  },
}, {
  ...asyncRule,
  id: "overlapping-disposes",
  title:
    "Of several resources adopted and released at once, each caller gets its own and its own error",
  semantics: DISPOSING,
  *run({ impl, ledger }) {
    for (const order of orders([0, 1, 2])) {
      const errors = [undefined, new Error("dispose 2 failed"), new Error("dispose 3 failed")];
      const slows = errors.map((error, i) => slow(ledger, `slow resource ${i + 1}`, error));
      const owners =
        (yield Promise.all(slows.map(({ resource }) => impl.adopt(resource)))) as unknown[];
      owners.forEach((owner, i) => ledger.expectGives(owner, slows[i]!.resource));
      const releases = owners.map((owner) => started(() => impl.release(owner)));
      for (const index of order) {
        yield ledger.calls.wait(10);
        releases.forEach(({ settled }, i) => settled && ledger.expectDisposed(slows[i]!.resource));
        slows[index]!.finish();
      }
      for (const [i, { result }] of releases.entries()) {
        yield errors[i]
          ? ledger.expectReaches(`release ${i + 1}`, () => result, errors[i])
          : result;
        ledger.expectDisposed(slows[i]!.resource);
      }
    }
  },
}, {
  ...asyncRule,
  id: "acquires-share-one-make",
  title:
    "Callers that acquire a key while its resource is being made all get that one, and all count",
  requires: ["acquire"],
  *run(context) {
    const { impl, ledger } = context;
    const [key, resource] = [ledger.key(), ledger.resource("the key's resource")];
    const making = withResolvers<Tracked>();
    // The first caller lets go as soon as it can, perhaps before the others have heard.
    const first = started(function* () {
      yield impl.release(yield impl.acquire(key, () => making.promise as unknown as Resource));
    });
    const waiting = [];
    for (const _ of [1, 2]) {
      waiting.push(started(() => expectAcquires(context, key, resource, "taken")));
      yield ledger.calls.wait(10);
    }
    making.resolve(resource);
    const [second, third] = yield* each(waiting, ({ result }) => result);
    yield first.result;
    yield impl.release(second);
    yield ledger.releaseLast(third, resource);
  },
}, {
  ...asyncRule,
  id: "failed-make-reaches-every-waiter",
  title: "An error from make reaches every caller that waited for it, and leaves the key free",
  requires: ["acquire"],
  *run(context) {
    const { impl, ledger } = context;
    const [key, error] = [ledger.key(), new Error("make failed")];
    const making = withResolvers<never>();
    making.promise.catch(() => {});
    const callers = [
      started(() => impl.acquire(key, () => making.promise as unknown as Resource)),
      ...[2, 3].map(() =>
        started(() => impl.acquire(key, () => ledger.resource("a waiter's own")))
      ),
    ];
    yield ledger.calls.wait(HELD_MS);
    making.reject(error);
    for (const [index, caller] of callers.entries()) {
      yield ledger.expectThrows(`acquire ${index + 1} of 3`, () => caller.result, error);
    }
    const resource = ledger.resource("the resource of the next try");
    yield ledger.releaseLast(yield expectAcquires(context, key, resource, "free"), resource);
  },
}, {
  ...asyncRule,
  id: "acquire-follows-release",
  title: "An acquire just after the last release gives a live resource, which then keeps the key",
  requires: ["acquire"],
  *run(context) {
    const { impl, ledger } = context;
    for (const microtasks of [0, 1, 2, 3, 5]) {
      const [key, old] = [ledger.key(), ledger.resource("the released resource")];
      const first = yield expectAcquires(context, key, old, "free");
      const release = started(() => impl.release(first));
      for (let tick = 0; tick < microtasks; tick++) yield Promise.resolve();
      const owner = yield impl.acquire(key, () => ledger.resource("the successor"));
      const resource = impl.get(owner) as Tracked;
      yield ledger.calls.wait(HELD_MS);
      ledger.expectAlive(resource);
      yield impl.release(yield expectAcquires(context, key, resource, "taken"));
      yield impl.release(owner);
      yield release.result;
      for (const gone of [old, resource]) ledger.expectDisposed(gone);
    }
  },
}, {
  ...asyncRule,
  id: "acquire-overlaps-dispose",
  title:
    "Callers that acquire a key during a slow dispose share one successor, even if it then throws",
  requires: ["acquire"],
  *run(context) {
    const { impl, ledger } = context;
    for (const error of [undefined, new Error("the dispose failed")]) {
      const [key, successor] = [ledger.key(), ledger.resource("the successor")];
      const { resource, begun, finish } = slow(ledger, "the dying resource", error);
      const owner = yield expectAcquires(context, key, resource, "free");
      const release = started(() => impl.release(owner));
      yield Promise.race([begun, attempt(() => release.result)]);
      let makes = 0;
      const make = (): Tracked => makes++ === 0 ? successor : ledger.resource("a second successor");
      const arriving = started(() =>
        Promise.all([impl.acquire(key, make), impl.acquire(key, make)])
      );
      yield ledger.calls.wait(HELD_MS);
      finish();
      const owners = (yield arriving.result) as unknown[];
      for (const handle of owners) ledger.expectGives(handle, successor);
      yield attempt(() => release.result);
      yield impl.release(yield expectAcquires(context, key, successor, "taken"));
      yield impl.release(owners[0]);
      yield ledger.releaseLast(owners[1], successor);
    }
  },
}];

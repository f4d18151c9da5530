import { expectAcquires } from "./keys.ts";
import { type Context, DISPOSING, type Scenario } from "./support/scenario.ts";
import { sources } from "./support/sources.ts";
import { each, type Steps } from "./support/steps.ts";
import type { Tracked } from "./support/tracked.ts";

const deferredRule = { source: sources.contract, disposal: "deferred" } as const;

/**
 * Releases a last owner and, before its disposal is due, asks `revive` for another. That may be an
 * owner of the same resource or nothing. It is tried with the revived owner kept, and dropped again.
 */
function* expectRevivedOrGone(
  { impl, ledger }: Context,
  start: (resource: Tracked) => { owner: unknown; revive(): unknown },
): Steps<void> {
  for (const microtasks of [0, 1, 3]) {
    for (const releases of [1, 2, 3]) {
      for (const keep of [true, false]) {
        const resource = ledger.resource("the revived resource");
        const started = start(resource);
        let { owner } = started;
        for (let step = 1; step <= releases && owner !== undefined; step++) {
          ledger.calls.withoutWaiting(() => impl.release(owner));
          for (let tick = 0; tick < microtasks; tick++) yield Promise.resolve();
          owner = keep || step < releases ? started.revive() : undefined;
          if (owner !== undefined) ledger.expectAlive(resource);
        }
        yield ledger.calls.waitForDisposals();
        if (owner !== undefined) yield ledger.releaseLast(owner, resource);
        ledger.expectDisposed(resource);
      }
    }
  }
}

export const deferred: Scenario[] = [{
  ...deferredRule,
  id: "settle-disposes-all-that-waits",
  title: "Once timers have run and settle has returned, all that waited is gone, and nothing else",
  semantics: DISPOSING,
  upTo: 5000,
  *run({ impl, ledger, size }) {
    const kept = ledger.resource("the resource that still has an owner");
    const owner = yield impl.adopt(kept);
    for (const _ of [1, 2]) {
      const resources = ledger.resources("waiting resource", size);
      const owners = yield* each(resources, (resource) => impl.adopt(resource));
      ledger.calls.withoutWaiting(() => owners.forEach((handle) => impl.release(handle)));
      yield ledger.calls.waitForDisposals(1);
      for (const resource of resources) ledger.expectDisposed(resource);
      yield ledger.calls.waitForDisposals();
    }
    yield ledger.releaseLast(owner, kept);
  },
}, {
  ...deferredRule,
  id: "deferred-error-stops-nothing",
  title: "A dispose that throws does not stop the others that wait with it",
  semantics: DISPOSING,
  *run({ impl, ledger }) {
    const resources = [1, 2, 3, 4, 5].map((n) =>
      n % 2 === 0
        ? ledger.faulty(new Error("the dispose failed"))
        : ledger.resource(`waiting resource ${n}`)
    );
    const owners = resources.map((resource) => impl.adopt(resource));
    ledger.calls.withoutWaiting(() => owners.forEach((handle) => impl.release(handle)));
    yield ledger.calls.waitForDisposals(1);
    for (const resource of resources) ledger.expectDisposed(resource);
  },
}, {
  ...deferredRule,
  id: "waiting-storage-is-not-reused",
  title: "A resource that is adopted while another waits is not taken for that one",
  semantics: DISPOSING,
  *run({ impl, ledger }) {
    const [old, next] = [ledger.resource("the waiting resource"), ledger.resource("the newcomer")];
    ledger.calls.withoutWaiting(() => impl.release(impl.adopt(old)));
    const owner = impl.adopt(next);
    yield ledger.calls.waitForDisposals();
    ledger.expectDisposed(old);
    ledger.expectGives(owner, next);
    yield ledger.releaseLast(owner, next);
  },
}, {
  ...deferredRule,
  id: "lock-revives-or-expires",
  title: "A lock before the disposal revives the resource for good, or finds it gone",
  requires: ["weak"],
  *run(context) {
    const { impl } = context;
    yield* expectRevivedOrGone(context, (resource) => {
      const owner = impl.adopt(resource);
      const observer = impl.weak.create(owner);
      return { owner, revive: () => impl.weak.lock(observer) };
    });
  },
}, {
  ...deferredRule,
  id: "acquire-revives-or-replaces",
  title:
    "An acquire before the disposal revives the resource for good, or its successor keeps the key",
  requires: ["acquire"],
  *run(context) {
    const { impl, ledger } = context;
    const successors: [key: string, owner: unknown, resource: Tracked][] = [];
    yield* expectRevivedOrGone(context, (resource) => {
      const key = ledger.key();
      return {
        owner: expectAcquires(context, key, resource, "free"),
        revive() {
          const successor = ledger.resource("the successor");
          const owner = impl.acquire(key, () => successor);
          if (impl.get(owner) === resource) return owner;
          successors.push([key, owner, successor]);
        },
      };
    });
    for (const [key, owner, successor] of successors) {
      yield impl.release(expectAcquires(context, key, successor, "taken"));
      yield ledger.releaseLast(owner, successor);
    }
  },
}];

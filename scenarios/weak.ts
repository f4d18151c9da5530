import type { Scenario } from "./support/scenario.ts";
import { orders } from "./support/series.ts";
import { sources } from "./support/sources.ts";
import { each } from "./support/steps.ts";

export const weak: Scenario[] = [{
  id: "weak-adds-no-owner",
  title: "Making and releasing a weak handle leaves the count alone",
  source: sources.lectureNotes,
  requires: ["weak"],
  *run({ impl, ledger }) {
    const resource = ledger.resource("the resource");
    const owner = yield impl.adopt(resource);
    const observer = impl.weak.create(owner);
    impl.weak.release(impl.weak.create(owner));
    yield ledger.releaseLast(owner, resource);
    impl.weak.release(observer);
  },
}, {
  id: "weak-locks-then-expires",
  title: "A weak handle locks while any owner lives, and expires after the last",
  source: sources.lectureNotes,
  requires: ["weak"],
  *run({ impl, ledger }) {
    const resource = ledger.resource("the resource");
    const first = yield impl.adopt(resource);
    const observer = impl.weak.create(first);
    const second = yield impl.copy(first);
    yield impl.release(first);
    yield impl.release(yield ledger.expectLocks(observer, resource));
    yield ledger.releaseLast(second, resource);
    yield ledger.expectExpired(observer);
    yield ledger.expectExpired(observer);
    impl.weak.release(observer);
  },
}, {
  id: "lock-keeps-resource",
  title: "A lock keeps the resource alive after its other owners have gone",
  source: sources.containers,
  requires: ["weak"],
  *run({ impl, ledger }) {
    const resource = ledger.resource("the resource");
    const owner = yield impl.adopt(resource);
    const observer = impl.weak.create(owner);
    const locked = yield ledger.expectLocks(observer, resource);
    yield impl.release(owner);
    impl.weak.release(observer);
    yield ledger.releaseLast(locked, resource);
  },
}, {
  id: "observers-see-it-go",
  title: "Every observer of a manager's object sees it go",
  source: sources.containers,
  requires: ["weak"],
  *run({ impl, ledger }) {
    const entity = ledger.resource("the entity");
    const managed = yield impl.adopt(entity);
    const observers = [1, 2, 3].map(() => impl.weak.create(managed));
    for (const observer of observers) {
      yield impl.release(yield ledger.expectLocks(observer, entity));
    }
    yield ledger.releaseLast(managed, entity);
    for (const observer of observers) {
      yield ledger.expectExpired(observer);
      impl.weak.release(observer);
    }
  },
}, {
  id: "strict-lock-throws",
  title: "A strict lock gives an owner while there is one, and throws afterwards",
  source: sources.boost,
  requires: ["weak.lockOrThrow"],
  *run({ impl, ledger }) {
    const resource = ledger.resource("the resource");
    const owner = yield impl.adopt(resource);
    const observer = impl.weak.create(owner);
    const locked = yield impl.weak.lockOrThrow(observer);
    yield impl.release(owner);
    yield ledger.releaseLast(locked, resource);
    yield ledger.expectThrows(
      "a strict lock of an expired handle",
      () => impl.weak.lockOrThrow(observer),
    );
    impl.weak.release(observer);
  },
}, {
  id: "weak-ignores-next-occupant",
  title: "An expired weak handle does not find the next resource in its storage",
  source: sources.contract,
  requires: ["weak"],
  *run({ impl, ledger }) {
    const owner = yield impl.adopt(ledger.resource("the first occupant"));
    const observer = impl.weak.create(owner);
    yield impl.release(owner);
    const later = ledger.resources("later occupant", 50);
    const owners = yield* each(later, (resource) => impl.adopt(resource));
    yield ledger.expectExpired(observer);
    impl.weak.release(observer);
    yield* each(later, (resource, index) => ledger.releaseLast(owners[index], resource));
  },
}, {
  id: "observers-leave-in-any-order",
  title: "Observers come and go in every order, and those that stay still lock, and then expire",
  source: sources.contract,
  requires: ["weak"],
  *run({ impl, ledger }) {
    for (const [first, second, third] of orders([0, 1, 2])) {
      const resource = ledger.resource("the resource");
      const owner = yield impl.adopt(resource);
      impl.weak.release(impl.weak.create(owner));
      const observers = [1, 2, 3].map(() => impl.weak.create(owner));
      impl.weak.release(observers[first!]);
      const stay = [observers[second!], observers[third!], impl.weak.create(owner)];
      for (const observer of stay) yield impl.release(yield ledger.expectLocks(observer, resource));
      yield ledger.releaseLast(owner, resource);
      for (const observer of stay) {
        const next = ledger.resource("the next occupant");
        const nextOwner = yield impl.adopt(next);
        yield ledger.expectExpired(observer);
        impl.weak.release(observer);
        yield ledger.releaseLast(nextOwner, next);
      }
    }
  },
}];

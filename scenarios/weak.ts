import type { Scenario } from "./scenario.ts";
import { sources } from "./sources.ts";

export const weak: Scenario[] = [{
  id: "weak-adds-no-owner",
  title: "Making and releasing a weak handle leaves the count alone",
  source: sources.lectureNotes,
  requires: ["weak"],
  run({ impl, ledger }) {
    const resource = ledger.resource("the resource");
    const owner = impl.adopt(resource);
    const observer = impl.weak.create(owner);
    impl.weak.release(impl.weak.create(owner));
    ledger.releaseLast(owner, resource);
    impl.weak.release(observer);
  },
}, {
  id: "weak-locks-then-expires",
  title: "A weak handle locks while any owner lives, and expires after the last",
  source: sources.lectureNotes,
  requires: ["weak"],
  run({ impl, ledger }) {
    const resource = ledger.resource("the resource");
    const first = impl.adopt(resource);
    const observer = impl.weak.create(first);
    const second = impl.copy(first);
    impl.release(first);
    impl.release(ledger.expectLocks(observer, resource));
    ledger.releaseLast(second, resource);
    ledger.expectExpired(observer);
    ledger.expectExpired(observer);
    impl.weak.release(observer);
  },
}, {
  id: "lock-keeps-resource",
  title: "A lock keeps the resource alive after its other owners have gone",
  source: sources.containers,
  requires: ["weak"],
  run({ impl, ledger }) {
    const resource = ledger.resource("the resource");
    const owner = impl.adopt(resource);
    const observer = impl.weak.create(owner);
    const locked = ledger.expectLocks(observer, resource);
    impl.release(owner);
    impl.weak.release(observer);
    ledger.releaseLast(locked, resource);
  },
}, {
  id: "observers-see-it-go",
  title: "Every observer of a manager's object sees it go",
  source: sources.containers,
  requires: ["weak"],
  run({ impl, ledger }) {
    const entity = ledger.resource("the entity");
    const managed = impl.adopt(entity);
    const observers = [1, 2, 3].map(() => impl.weak.create(managed));
    for (const observer of observers) impl.release(ledger.expectLocks(observer, entity));
    ledger.releaseLast(managed, entity);
    for (const observer of observers) {
      ledger.expectExpired(observer);
      impl.weak.release(observer);
    }
  },
}, {
  id: "strict-lock-throws",
  title: "A strict lock gives an owner while there is one, and throws afterwards",
  source: sources.boost,
  requires: ["weak.lockOrThrow"],
  run({ impl, ledger }) {
    const resource = ledger.resource("the resource");
    const owner = impl.adopt(resource);
    const observer = impl.weak.create(owner);
    const locked = impl.weak.lockOrThrow(observer);
    impl.release(owner);
    ledger.releaseLast(locked, resource);
    ledger.expectThrows(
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
  run({ impl, ledger }) {
    const owner = impl.adopt(ledger.resource("the first occupant"));
    const observer = impl.weak.create(owner);
    impl.release(owner);
    const later = ledger.resources("later occupant", 50);
    const owners = later.map((resource) => impl.adopt(resource));
    ledger.expectExpired(observer);
    impl.weak.release(observer);
    later.forEach((resource, index) => ledger.releaseLast(owners[index], resource));
  },
}];

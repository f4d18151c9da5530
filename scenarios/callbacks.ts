import { DISPOSING, type Scenario } from "./scenario.ts";
import { sources } from "./sources.ts";

export const callbacks: Scenario[] = [{
  id: "dispose-releases-children",
  title: "A dispose releases several children, and all are gone when the outer release returns",
  source: sources.contract,
  semantics: DISPOSING,
  run({ impl, ledger }) {
    const children = ledger.resources("child", 4);
    const held = children.map((child) => impl.adopt(child));
    const parent = ledger.resource("the parent", {
      onDispose: () => held.forEach((handle) => impl.release(handle)),
    });
    ledger.releaseLast(impl.adopt(parent), parent);
    for (const child of children) ledger.expectDisposed(child);
  },
}, {
  id: "dispose-adopts",
  title: "A dispose adopts resources, enough to make storage grow, and they outlive it",
  source: sources.contract,
  semantics: DISPOSING,
  run({ impl, ledger }) {
    const heirs = ledger.resources("heir", 5000);
    let owners: unknown[] = [];
    const dying = ledger.resource("the dying resource", {
      onDispose: () => void (owners = heirs.map((heir) => impl.adopt(heir))),
    });
    ledger.releaseLast(impl.adopt(dying), dying);
    const later = ledger.resource("a later resource");
    ledger.releaseLast(impl.adopt(later), later);
    heirs.forEach((heir, index) => {
      ledger.expectGives(owners[index], heir);
      ledger.releaseLast(owners[index], heir);
    });
  },
}, {
  id: "dispose-locks-itself",
  title: "A dispose that locks a weak handle to itself finds it expired",
  source: sources.contract,
  requires: ["weak"],
  run({ impl, ledger }) {
    const dying = ledger.resource("the resource", { onDispose: () => ledger.expectExpired(self) });
    const owner = impl.adopt(dying);
    const self: unknown = impl.weak.create(owner);
    ledger.releaseLast(owner, dying);
    impl.weak.release(self);
  },
}, {
  id: "dispose-drops-weak-to-itself",
  title: "A dispose that drops the last weak handle to itself frees its storage once",
  source: sources.contract,
  requires: ["weak"],
  run({ impl, ledger }) {
    const dying = ledger.resource("the resource", { onDispose: () => impl.weak.release(self) });
    const owner = impl.adopt(dying);
    const self: unknown = impl.weak.create(owner);
    ledger.releaseLast(owner, dying);
    const later = ledger.resources("later resource", 3);
    const owners = later.map((resource) => impl.adopt(resource));
    later.forEach((resource, index) => {
      ledger.expectGives(owners[index], resource);
      ledger.releaseLast(owners[index], resource);
    });
  },
}, {
  id: "dispose-locks-released-child",
  title: "A child is expired as soon as its last owner goes, even if its disposal is queued",
  source: sources.contract,
  requires: ["weak"],
  run({ impl, ledger }) {
    const child = ledger.resource("the child");
    const held = impl.adopt(child);
    const observer = impl.weak.create(held);
    const parent = ledger.resource("the parent", {
      onDispose() {
        impl.release(ledger.expectLocks(observer, child));
        impl.release(held);
        ledger.expectExpired(observer);
      },
    });
    ledger.releaseLast(impl.adopt(parent), parent);
    ledger.expectDisposed(child);
    impl.weak.release(observer);
  },
}];

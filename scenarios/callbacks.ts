import { DISPOSING, type Scenario } from "./support/scenario.ts";
import { sources } from "./support/sources.ts";
import { each, type Steps } from "./support/steps.ts";
import { everyOriginAndTransfer, origins } from "./support/origins_and_transfers.ts";

export const callbacks: Scenario[] = [{
  id: "dispose-releases-children",
  title: "A dispose releases several children, and all are gone when the outer release returns",
  source: sources.contract,
  semantics: DISPOSING,
  *run({ impl, ledger }) {
    const children = ledger.resources("child", 4);
    const held = yield* each(children, (child) => impl.adopt(child));
    const parent = ledger.resource("the parent", {
      *onDispose() {
        for (const handle of held) yield impl.release(handle);
      },
    });
    yield ledger.releaseLast(yield impl.adopt(parent), parent);
    for (const child of children) ledger.expectDisposed(child);
  },
}, {
  id: "dispose-adopts",
  title: "A dispose adopts resources, enough to make storage grow, and they outlive it",
  source: sources.contract,
  semantics: DISPOSING,
  upTo: 5000,
  *run({ impl, ledger, size }) {
    const heirs = ledger.resources("heir", size);
    let owners: unknown[] = [];
    const dying = ledger.resource("the dying resource", {
      *onDispose() {
        owners = yield* each(heirs, (heir) => impl.adopt(heir));
      },
    });
    yield ledger.releaseLast(yield impl.adopt(dying), dying);
    yield ledger.expectWorking();
    for (const [index, heir] of heirs.entries()) {
      ledger.expectGives(owners[index], heir);
      yield ledger.releaseLast(owners[index], heir);
    }
  },
}, {
  id: "dispose-locks-itself",
  title: "A dispose that locks a weak handle to itself finds it expired",
  source: sources.contract,
  requires: ["weak"],
  *run({ impl, ledger }) {
    const dying = ledger.resource("the resource", { onDispose: () => ledger.expectExpired(self) });
    const owner = yield impl.adopt(dying);
    const self: unknown = impl.weak.create(owner);
    yield ledger.releaseLast(owner, dying);
    impl.weak.release(self);
  },
}, {
  id: "dispose-drops-weak-to-itself",
  title: "A dispose that drops the last weak handle to itself frees its storage once",
  source: sources.contract,
  requires: ["weak"],
  *run({ impl, ledger }) {
    const dying = ledger.resource("the resource", { onDispose: () => impl.weak.release(self) });
    const owner = yield impl.adopt(dying);
    const self: unknown = impl.weak.create(owner);
    yield ledger.releaseLast(owner, dying);
    const later = ledger.resources("later resource", 3);
    const owners = yield* each(later, (resource) => impl.adopt(resource));
    for (const [index, resource] of later.entries()) {
      ledger.expectGives(owners[index], resource);
      yield ledger.releaseLast(owners[index], resource);
    }
  },
}, {
  id: "dispose-locks-released-child",
  title: "A child is expired as soon as its last owner goes, even if its disposal is queued",
  source: sources.contract,
  requires: ["weak"],
  *run({ impl, ledger }) {
    const child = ledger.resource("the child");
    const held = yield impl.adopt(child);
    const observer = impl.weak.create(held);
    const parent = ledger.resource("the parent", {
      *onDispose(): Steps {
        yield impl.release(yield ledger.expectLocks(observer, child));
        yield impl.release(held);
        if (ledger.disposal !== "deferred") return yield ledger.expectExpired(observer);
        const revived = impl.weak.lock(observer);
        if (revived === undefined) return;
        ledger.expectAlive(child);
        impl.release(revived);
      },
    });
    yield ledger.releaseLast(yield impl.adopt(parent), parent);
    ledger.expectDisposed(child);
    impl.weak.release(observer);
  },
}, {
  id: "dispose-uses-every-operation",
  title: "Within a dispose or a deleter, every way to make and pass on a handle works",
  source: sources.contract,
  semantics: DISPOSING,
  *run(context) {
    const { ledger } = context;
    const all = everyOriginAndTransfer(context);
    for (const origin of origins(context)) {
      const heirs = all.map(({ name }) => ledger.resource(name));
      const owners: unknown[] = [];
      const dying = ledger.resource("the dying resource", {
        *onDispose() {
          for (const [index, { adopt, pass }] of all.entries()) {
            owners.push(yield* pass(yield adopt(heirs[index]!), heirs[index]!));
          }
        },
      });
      yield ledger.releaseLast(yield origin.adopt(dying), dying);
      for (const [index, heir] of heirs.entries()) {
        ledger.expectGives(owners[index], heir);
        yield ledger.releaseLast(owners[index], heir);
      }
    }
  },
}];

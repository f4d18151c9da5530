import type { Ledger, Tracked } from "./ledger.ts";
import { DISPOSING, type Scenario } from "./scenario.ts";
import { sources } from "./sources.ts";

function faulty(ledger: Ledger): [Tracked, Error] {
  const error = new Error("the dispose failed");
  const onDispose = (): never => {
    throw error;
  };
  return [ledger.resource("the faulty resource", { onDispose }), error];
}

export const throwing: Scenario[] = [{
  id: "dispose-throws",
  title: "The error of a dispose reaches the caller, and the implementation goes on working",
  source: sources.contract,
  semantics: DISPOSING,
  run({ impl, ledger }) {
    // Often enough to show a depth counter or a free list that an error leaves wrong.
    for (const later of ledger.resources("later resource", 300)) {
      const [resource, error] = faulty(ledger);
      const owner = impl.adopt(resource);
      ledger.expectThrows("release", () => impl.release(owner), error);
      ledger.expectDisposed(resource);
      ledger.releaseLast(impl.adopt(later), later);
    }
  },
}, {
  id: "nested-dispose-throws",
  title: "A child's error reaches the outer caller, and its sibling is still disposed",
  source: sources.contract,
  semantics: DISPOSING,
  run({ impl, ledger }) {
    const [child, error] = faulty(ledger);
    const sibling = ledger.resource("the sibling");
    const held = [impl.adopt(child), impl.adopt(sibling)];
    const parent = impl.adopt(ledger.resource("the parent", {
      onDispose() {
        try {
          impl.release(held[0]);
        } finally {
          impl.release(held[1]);
        }
      },
    }));
    ledger.expectThrows("the outer release", () => impl.release(parent), error);
    ledger.expectDisposed(child);
    ledger.expectDisposed(sibling);
  },
}, {
  id: "deleter-throws",
  title: "The error of a deleter reaches the caller, and the dispose does not run instead",
  source: sources.contract,
  semantics: DISPOSING,
  requires: ["adoptWith"],
  run({ impl, ledger }) {
    const [inner, error] = faulty(ledger);
    const resource = ledger.resource("the resource, which has a deleter,");
    const owner = impl.adoptWith(resource, () => inner[Symbol.dispose]());
    ledger.expectThrows("release", () => impl.release(owner), error);
    ledger.expectAlive(resource);
  },
}, {
  id: "weak-expires-though-dispose-throws",
  title: "A resource whose dispose threw counts as disposed",
  source: sources.contract,
  requires: ["weak"],
  run({ impl, ledger }) {
    const [resource, error] = faulty(ledger);
    const owner = impl.adopt(resource);
    const observer = impl.weak.create(owner);
    ledger.expectThrows("release", () => impl.release(owner), error);
    ledger.expectExpired(observer);
    impl.weak.release(observer);
  },
}, {
  id: "assign-over-throwing",
  title: "The error of a dispose reaches the caller of assign, and the source lives on",
  source: sources.contract,
  requires: ["assign"],
  run({ impl, ledger }) {
    const [resource, error] = faulty(ledger);
    const kept = ledger.resource("the source's resource");
    const [target, source] = [impl.adopt(resource), impl.adopt(kept)];
    ledger.expectThrows("assign", () => impl.assign(target, source), error);
    ledger.expectAlive(kept);
    ledger.expectGives(source, kept);
  },
}];

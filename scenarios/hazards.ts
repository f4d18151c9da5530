import { attempt, type Tracked } from "./ledger.ts";
import { ALL, type Scenario } from "./scenario.ts";
import { sources } from "./sources.ts";

export const hazards: Scenario[] = [{
  id: "double-release",
  title: "A handle is released twice",
  source: sources.doubleFrees,
  semantics: ALL,
  hazard: { promisedBy: "double-release" },
  run({ impl, ledger }) {
    const resource = ledger.resource("the resource");
    let owner = impl.adopt(resource);
    if (impl.semantics !== "unique") {
      const copy = impl.copy(owner);
      impl.release(copy);
      attempt(() => impl.release(copy));
      ledger.expectAlive(resource);
      // Again, once a newer owner may have taken the released one's storage.
      const first = owner;
      owner = impl.copy(first);
      attempt(() => impl.release(copy));
      impl.release(first);
      attempt(() => impl.release(first));
    }
    ledger.releaseLast(owner, resource);
    attempt(() => impl.release(owner));
    const next = ledger.resource("the next occupant");
    const nextOwner = impl.adopt(next);
    attempt(() => impl.release(owner));
    ledger.releaseLast(nextOwner, next);
  },
}, {
  id: "use-after-release",
  title: "A handle is used after its resource went, while its storage is reused 70,000 times",
  source: sources.homeMade,
  semantics: ALL,
  hazard: { promisedBy: "use-after-release" },
  large: true,
  run({ impl, ledger }) {
    const resource = ledger.resource("the resource");
    const first = impl.adopt(resource);
    const old = impl.semantics === "unique" ? [first] : [first, impl.copy(first)];
    for (const handle of old) impl.release(handle);
    if (!ledger.disposes) {
      // A value is never disposed, so an old one may throw or may still be there.
      impl.adopt(ledger.resource("a later value"));
      return void attempt(() => ledger.expectGives(first, resource));
    }

    const expectStale = (handle: unknown, when: string, copy: boolean): void => {
      if (!copy) ledger.expectThrows(`get ${when}`, () => impl.get(handle));
      else if ("copy" in impl) ledger.expectThrows(`copy ${when}`, () => impl.copy(handle));
    };
    const expectAllStale = (when: string): void =>
      old.forEach((handle) => [false, true].forEach((copy) => expectStale(handle, when, copy)));
    expectAllStale("after the release");
    const limit = Error.stackTraceLimit;
    using scope = new DisposableStack();
    scope.defer(() => void (Error.stackTraceLimit = limit));
    Error.stackTraceLimit = 0;
    for (let reuses = 1; reuses <= 70_000; reuses++) {
      const owner = impl.adopt(ledger.resource("a later occupant"));
      const when = `after ${reuses} reuses`;
      // Throwing is slow, so every handle and operation is tried only where a counter would wrap.
      if ((reuses + 2) % 256 < 5) expectAllStale(when);
      else expectStale(first, when, false);
      impl.release(owner);
    }
  },
}, {
  id: "double-adopt",
  title: "Two owners adopt one resource",
  source: sources.doubleFrees,
  semantics: ALL,
  hazard: { promisedBy: "double-adopt" },
  run({ impl, ledger }) {
    for (const secondGoesFirst of [true, false]) {
      const resource = ledger.resource("the resource");
      const owners = [impl.adopt(resource)];
      attempt(() => owners.push(impl.adopt(resource)));
      for (const owner of secondGoesFirst ? owners.reverse() : owners) {
        ledger.expectAlive(resource);
        impl.release(owner);
      }
      ledger.expectDisposed(resource);
    }
  },
}, {
  id: "deep-chain",
  title: "The head of 1,000,000 resources, each owning the next, is released",
  source: sources.contract,
  semantics: ALL,
  hazard: { promisedBy: "deep-chain" },
  large: true,
  run({ impl, ledger }) {
    const links: Tracked[] = [ledger.resource("the last link")];
    const owners = [impl.adopt(links[0]!)];
    // Links go from the head down, so the next owner to release is always the newest one left.
    const options = { onDispose: () => impl.release(owners.pop()) };
    while (links.length < 1_000_000) {
      links.push(ledger.resource("a link", options));
      owners.push(impl.adopt(links.at(-1)!));
    }
    impl.release(owners.pop());
    for (const link of links) ledger.expectDisposed(link);
  },
}, {
  id: "borrowed-adopt",
  title: "An object that a scope owns is adopted",
  source: sources.doubleFrees,
  semantics: ALL,
  hazard: { promisedBy: "markBorrowed" },
  run({ impl, ledger }) {
    const local = ledger.resource("the borrowed object");
    if ("markBorrowed" in impl) impl.markBorrowed(local);
    attempt(() => impl.release(impl.adopt(local)));
    ledger.expectAlive(local);
  },
}];

import { ALL, DISPOSING, type Scenario } from "./scenario.ts";
import { sources } from "./sources.ts";

/** Enough to wrap a 16-bit field, with some to spare. */
const PAST_16_BITS = 70_000;

export const scale: Scenario[] = [{
  id: "many-owners",
  title: "One resource has 70,000 owners",
  source: sources.contract,
  large: true,
  run({ impl, ledger }) {
    const resource = ledger.resource("the resource");
    const first = impl.adopt(resource);
    const copies = Array.from({ length: PAST_16_BITS - 1 }, () => impl.copy(first));
    // The count is read twice in all: reading it may take linear time.
    ledger.expectCount(first, PAST_16_BITS);
    for (const copy of copies.reverse()) {
      impl.release(copy);
      ledger.expectAlive(resource);
    }
    ledger.releaseLast(first, resource);
  },
}, {
  id: "many-live-resources",
  title: "Storage grows to 120,000 live resources, and the handles from before stay right",
  source: sources.contract,
  semantics: ALL,
  large: true,
  run({ impl, ledger }) {
    const shared = impl.semantics === "shared";
    const entries = ledger.resources("resource", 120_000).map((resource, index) => {
      const owner = impl.adopt(resource);
      const extras = shared && index % 7 === 0;
      return {
        resource,
        owner,
        copy: extras ? impl.copy(owner) : undefined,
        observer: extras && "weak" in impl ? { weak: impl.weak.create(owner) } : undefined,
      };
    });
    for (const { resource, owner, copy, observer } of entries.reverse()) {
      ledger.expectGives(owner, resource);
      if (observer) impl.release(ledger.expectLocks(observer.weak, resource));
      if (copy !== undefined) impl.release(copy);
      ledger.expectAlive(resource);
      impl.release(owner);
      ledger.expectDisposed(resource);
      if (observer) impl.weak.release(observer.weak);
    }
  },
}, {
  id: "slot-reuse",
  title: "Storage is reused 70,000 times, and no old weak handle comes back to life",
  source: sources.contract,
  semantics: DISPOSING,
  large: true,
  run({ impl, ledger }) {
    const first = impl.adopt(ledger.resource("the first occupant"));
    const observers = impl.semantics === "shared" && "weak" in impl
      ? [impl.weak.create(first)]
      : [];
    impl.release(first);
    for (const resource of ledger.resources("occupant", PAST_16_BITS)) {
      const owner = impl.adopt(resource);
      ledger.expectGives(owner, resource);
      for (const observer of observers) ledger.expectExpired(observer);
      impl.release(owner);
      ledger.expectDisposed(resource);
    }
    for (const observer of observers) impl.weak.release(observer);
  },
}];

import { ALL, DISPOSING, PAST_16_BITS, PAST_20_BITS, type Scenario } from "./support/scenario.ts";
import { asManyAs } from "./support/series.ts";
import { sources } from "./support/sources.ts";
import { after } from "./support/steps.ts";

const large = { source: sources.contract, upTo: PAST_20_BITS, atLeast: PAST_16_BITS };

export const scale: Scenario[] = [{
  ...large,
  id: "many-owners",
  title: "One resource has a great many owners",
  *run({ impl, ledger, size }) {
    const resource = ledger.resource("the resource");
    const first = yield impl.adopt(resource);
    const copies = yield* asManyAs(ledger, size - 1, () => impl.copy(first), 69_999);
    // The count is read twice in all: reading it may take linear time.
    ledger.expectCount(first, copies.length + 1);
    yield ledger.releaseAll(copies.reverse());
    yield ledger.releaseLast(first, resource);
  },
}, {
  ...large,
  id: "many-live-resources",
  title: "Storage grows to a great many live resources, and the handles from before stay right",
  semantics: ALL,
  *run({ impl, ledger, size }) {
    const shared = impl.semantics === "shared";
    const resources = ledger.resources("resource", size);
    const extras: { index: number; copy: unknown; observers: unknown[] }[] = [];
    const owners = yield* asManyAs(
      ledger,
      size,
      (index) =>
        after(impl.adopt(resources[index]!), (owner) => {
          // Only early on, so that a table that fills up refuses an adoption and not a copy.
          if (!shared || index % 7 !== 0 || index >= 119_000) return owner;
          const observers = ledger.offers("weak") ? [impl.weak.create(owner)] : [];
          return after(
            impl.copy(owner),
            (copy) => (extras.push({ index, copy, observers }), owner),
          );
        }),
      120_000,
    );
    owners.forEach((owner, index) => ledger.expectGives(owner, resources[index]!));
    yield ledger.releaseAll(extras.map(({ copy }) => copy).reverse());
    for (const { index, observers } of extras) {
      for (const observer of observers) {
        const owner = yield ledger.expectLocks(observer, resources[index]!);
        yield ledger.calls.withoutWaiting(() => impl.release(owner));
        impl.weak.release(observer);
      }
    }
    for (let end = owners.length; end > 0; end -= 1000) {
      const batch = resources.slice(Math.max(0, end - 1000), end);
      for (const resource of batch) ledger.expectAlive(resource);
      yield ledger.releaseAll(owners.splice(-1000).reverse());
      for (const resource of batch) ledger.expectDisposed(resource);
    }
  },
}, {
  ...large,
  id: "slot-reuse",
  title: "Storage is reused a great many times, and no old weak handle comes back to life",
  semantics: DISPOSING,
  *run({ impl, ledger, size }) {
    const first = yield impl.adopt(ledger.resource("the first occupant"));
    const observers = impl.semantics === "shared" && ledger.offers("weak")
      ? [impl.weak.create(first)]
      : [];
    yield impl.release(first);
    for (let reuses = 1; reuses <= size; reuses++) {
      const resource = ledger.resource("a later occupant");
      const owner = yield impl.adopt(resource);
      ledger.expectGives(owner, resource);
      for (const observer of observers) {
        yield ledger.expectExpired(observer, `after ${reuses} reuses`);
      }
      yield impl.release(owner);
      ledger.expectDisposed(resource);
    }
    for (const observer of observers) impl.weak.release(observer);
  },
}, {
  ...large,
  id: "many-observers",
  title: "One resource has a great many observers, which lock at every count and then expire",
  requires: ["weak"],
  *run({ impl, ledger, size }) {
    const resource = ledger.resource("the resource");
    const owner = yield impl.adopt(resource);
    const release = (handle: unknown): unknown =>
      ledger.calls.withoutWaiting(() => impl.release(handle));
    const observers = yield* asManyAs(ledger, size, () => {
      const observer = impl.weak.create(owner);
      return after(after(ledger.expectLocks(observer, resource), release), () => observer);
    });
    yield release(yield ledger.expectLocks(observers[0], resource));
    yield ledger.releaseLast(owner, resource);
    let reuses = 0;
    // Whenever a count of observers that has wrapped reaches zero, its storage is free too early.
    for (const [left, observer] of observers.reverse().entries()) {
      const probe = (observers.length - left) % 256 === 0 || left === observers.length - 1;
      const next = probe ? [yield impl.adopt(ledger.resource("the next occupant"))] : [];
      reuses += next.length;
      yield ledger.expectExpired(
        observer,
        `after ${reuses} reuses, with ${left} of ${observers.length} observers released`,
      );
      impl.weak.release(observer);
      if (probe) yield ledger.releaseAll(next);
    }
  },
}];

import { COPYING, DISPOSING, type Scenario } from "./support/scenario.ts";
import { sources } from "./support/sources.ts";
import { each } from "./support/steps.ts";
import type { Tracked } from "./support/tracked.ts";

export const sharing: Scenario[] = [{
  id: "write-through-copied-list",
  title:
    "A write through a copy of a list of handles shows in the original (for values it does not)",
  source: sources.lectureNotes,
  semantics: COPYING,
  *run({ impl, ledger }) {
    const original = yield* each(ledger.resources("item", 3), (item) => impl.adopt(item));
    const copied = yield* each(original, (handle) => impl.copy(handle));
    (impl.get(copied[1]) as Tracked).payload = 7;
    const read = (list: unknown[]): string =>
      list.map((h) => (impl.get(h) as Tracked).payload).join();
    ledger.expectEqual("the copied list", read(copied), "0,7,0");
    const expected = impl.semantics === "value" ? "0,0,0" : "0,7,0";
    ledger.expectEqual("the original list", read(original), expected);
    for (const handle of [...original, ...copied]) yield impl.release(handle);
  },
}, {
  id: "count-follows-owners",
  title: "The count follows every copy and release, seen from every owner",
  source: sources.boost,
  semantics: DISPOSING,
  requires: ["useCount"],
  *run({ impl, ledger }) {
    const owners = [yield impl.adopt(ledger.resource("the resource"))];
    const expectCounts = (): void => owners.forEach((h) => ledger.expectCount(h, owners.length));
    expectCounts();
    while (impl.semantics === "shared" && owners.length < 5) {
      owners.push(yield impl.copy(owners.at(-1)));
      expectCounts();
    }
    while (owners.length > 0) {
      yield impl.release(owners.shift());
      expectCounts();
    }
  },
}, {
  id: "middle-owner-leaves",
  title: "Owners that came before and after one that left still find each other",
  source: sources.contract,
  *run({ impl, ledger }) {
    for (const middle of [1, 2, 3]) {
      const resource = ledger.resource("the resource");
      const owners = [yield impl.adopt(resource)];
      while (owners.length < 5) owners.push(yield impl.copy(owners.at(-1)));
      yield impl.release(owners.splice(middle, 1)[0]);
      owners.push(yield impl.copy(owners[middle]), yield impl.copy(owners[middle - 1]));
      for (const handle of owners.splice(1).reverse()) yield impl.release(handle);
      yield ledger.releaseLast(owners[0], resource);
    }
  },
}, {
  id: "lookup-outlives-removal",
  title: "A looked-up entry outlives its removal from the table",
  source: sources.containers,
  *run({ impl, ledger }) {
    const entry = ledger.resource("the entry");
    const table = new Map([["key", yield impl.adopt(entry)]]);
    const found = yield impl.copy(table.get("key"));
    yield impl.release(table.get("key"));
    table.delete("key");
    ledger.expectAlive(entry);
    ledger.expectGives(found, entry);
    yield ledger.releaseLast(found, entry);
  },
}, {
  id: "clear-container",
  title: "Clearing a container disposes what only it owned",
  source: sources.containers,
  *run({ impl, ledger }) {
    const own = ledger.resources("unshared item", 2);
    const shared = ledger.resource("the shared item");
    const container = yield* each([own[0]!, shared, own[1]!], (item) => impl.adopt(item));
    const outside = yield impl.copy(container[1]);
    for (const handle of container) yield impl.release(handle);
    for (const item of own) ledger.expectDisposed(item);
    yield ledger.releaseLast(outside, shared);
  },
}, {
  id: "cycle-leaks",
  title: "Two resources that own each other are never disposed",
  source: sources.smartPointers,
  *run({ impl, ledger }) {
    const first = ledger.resource("the first", { onDispose: () => impl.release(toSecond) });
    const second = ledger.resource("the second", { onDispose: () => impl.release(toFirst) });
    const outside = [yield impl.adopt(first), yield impl.adopt(second)];
    const [toFirst, toSecond]: unknown[] = yield* each(outside, (handle) => impl.copy(handle));
    for (const handle of outside) yield impl.release(handle);
    ledger.expectAlive(first);
    ledger.expectAlive(second);
  },
}, {
  id: "weak-back-edge",
  title: "A weak back edge lets a parent and its child go",
  source: sources.boost,
  requires: ["weak"],
  *run({ impl, ledger }) {
    const child = ledger.resource("the child", { onDispose: () => impl.weak.release(toParent) });
    const toChild = yield impl.adopt(child);
    const parent = ledger.holder("the parent", toChild);
    const outside = yield impl.adopt(parent);
    const toParent: unknown = impl.weak.create(outside);
    yield ledger.releaseLast(outside, parent);
    ledger.expectDisposed(child);
  },
}, {
  id: "derived-runs-own-dispose",
  title: "A derived object held as its base runs its own dispose",
  source: sources.homeMade,
  semantics: DISPOSING,
  *run({ impl, ledger }) {
    const derived = ledger.resource("the derived object");
    let calls = 0;
    const overrides = Object.create(Object.getPrototypeOf(derived));
    for (const key of [Symbol.dispose, Symbol.asyncDispose].filter((key) => key in derived)) {
      const inherited = overrides[key];
      overrides[key] = function (): unknown {
        calls++;
        return inherited.call(this);
      };
    }
    Object.setPrototypeOf(derived, overrides);
    const base = ledger.resource("the base object");
    yield ledger.releaseLast(yield impl.adopt(base), base);
    yield ledger.releaseLast(yield impl.adopt(derived), derived);
    ledger.expectEqual("the number of calls to the derived dispose", calls, 1);
  },
}];

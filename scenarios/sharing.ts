import type { Tracked } from "./ledger.ts";
import { COPYING, DISPOSING, type Scenario } from "./scenario.ts";
import { sources } from "./sources.ts";

export const sharing: Scenario[] = [{
  id: "write-through-copied-list",
  title:
    "A write through a copy of a list of handles shows in the original (for values it does not)",
  source: sources.lectureNotes,
  semantics: COPYING,
  run({ impl, ledger }) {
    const original = ledger.resources("item", 3).map((item) => impl.adopt(item));
    const copied = original.map((handle) => impl.copy(handle));
    (impl.get(copied[1]) as Tracked).payload = 7;
    const read = (list: unknown[]): string =>
      list.map((h) => (impl.get(h) as Tracked).payload).join();
    ledger.expectEqual("the copied list", read(copied), "0,7,0");
    const expected = impl.semantics === "value" ? "0,0,0" : "0,7,0";
    ledger.expectEqual("the original list", read(original), expected);
    for (const handle of [...original, ...copied]) impl.release(handle);
  },
}, {
  id: "count-follows-owners",
  title: "The count follows every copy and release, seen from every owner",
  source: sources.boost,
  semantics: DISPOSING,
  requires: ["useCount"],
  run({ impl, ledger }) {
    const owners = [impl.adopt(ledger.resource("the resource"))];
    const expectCounts = (): void => owners.forEach((h) => ledger.expectCount(h, owners.length));
    expectCounts();
    while (impl.semantics === "shared" && owners.length < 5) {
      owners.push(impl.copy(owners.at(-1)));
      expectCounts();
    }
    while (owners.length > 0) {
      impl.release(owners.shift());
      expectCounts();
    }
  },
}, {
  id: "middle-owner-leaves",
  title: "Owners that came before and after one that left still find each other",
  source: sources.contract,
  run({ impl, ledger }) {
    for (const middle of [1, 2, 3]) {
      const resource = ledger.resource("the resource");
      const owners = [impl.adopt(resource)];
      while (owners.length < 5) owners.push(impl.copy(owners.at(-1)));
      impl.release(owners.splice(middle, 1)[0]);
      owners.push(impl.copy(owners[middle]), impl.copy(owners[middle - 1]));
      for (const handle of owners.splice(1).reverse()) impl.release(handle);
      ledger.releaseLast(owners[0], resource);
    }
  },
}, {
  id: "lookup-outlives-removal",
  title: "A looked-up entry outlives its removal from the table",
  source: sources.containers,
  run({ impl, ledger }) {
    const entry = ledger.resource("the entry");
    const table = new Map([["key", impl.adopt(entry)]]);
    const found = impl.copy(table.get("key"));
    impl.release(table.get("key"));
    table.delete("key");
    ledger.expectAlive(entry);
    ledger.expectGives(found, entry);
    ledger.releaseLast(found, entry);
  },
}, {
  id: "clear-container",
  title: "Clearing a container disposes what only it owned",
  source: sources.containers,
  run({ impl, ledger }) {
    const own = ledger.resources("unshared item", 2);
    const shared = ledger.resource("the shared item");
    const container = [own[0]!, shared, own[1]!].map((item) => impl.adopt(item));
    const outside = impl.copy(container[1]);
    for (const handle of container) impl.release(handle);
    for (const item of own) ledger.expectDisposed(item);
    ledger.releaseLast(outside, shared);
  },
}, {
  id: "cycle-leaks",
  title: "Two resources that own each other are never disposed",
  source: sources.smartPointers,
  run({ impl, ledger }) {
    const first = ledger.resource("the first", { onDispose: () => impl.release(toSecond) });
    const second = ledger.resource("the second", { onDispose: () => impl.release(toFirst) });
    const outside = [impl.adopt(first), impl.adopt(second)];
    const [toFirst, toSecond]: unknown[] = outside.map((handle) => impl.copy(handle));
    for (const handle of outside) impl.release(handle);
    ledger.expectAlive(first);
    ledger.expectAlive(second);
  },
}, {
  id: "weak-back-edge",
  title: "A weak back edge lets a parent and its child go",
  source: sources.boost,
  requires: ["weak"],
  run({ impl, ledger }) {
    const child = ledger.resource("the child", { onDispose: () => impl.weak.release(toParent) });
    const toChild = impl.adopt(child);
    const parent = ledger.resource("the parent", { onDispose: () => impl.release(toChild) });
    const outside = impl.adopt(parent);
    const toParent: unknown = impl.weak.create(outside);
    ledger.releaseLast(outside, parent);
    ledger.expectDisposed(child);
  },
}, {
  id: "derived-runs-own-dispose",
  title: "A derived object held as its base runs its own dispose",
  source: sources.homeMade,
  semantics: DISPOSING,
  run({ impl, ledger }) {
    const derived = ledger.resource("the derived object");
    const baseDispose = derived[Symbol.dispose];
    let calls = 0;
    Object.setPrototypeOf(derived, {
      __proto__: Object.getPrototypeOf(derived),
      [Symbol.dispose](): void {
        calls++;
        baseDispose.call(this);
      },
    });
    const base = ledger.resource("the base object");
    ledger.releaseLast(impl.adopt(base), base);
    ledger.releaseLast(impl.adopt(derived), derived);
    ledger.expectEqual("the number of calls to the derived dispose", calls, 1);
  },
}];

import type { Tracked } from "./ledger.ts";
import { ALL, type Scenario } from "./scenario.ts";
import { sources } from "./sources.ts";

export const value: Scenario[] = [{
  id: "copied-struct-is-independent",
  title: "A copied struct starts equal and then goes its own way",
  source: sources.go,
  semantics: ["value"],
  run({ impl, ledger }) {
    const struct = (handle: unknown): Tracked => impl.get(handle) as Tracked;
    const original = impl.adopt(ledger.resource("the struct"));
    struct(original).payload = 1;
    const copy = impl.copy(original);
    struct(original).payload = 2;
    ledger.expectEqual("the copy's field", struct(copy).payload, 1);
    impl.release(copy);
    ledger.expectEqual("the original's field", struct(original).payload, 2);
    impl.release(original);
  },
}, {
  id: "copied-map-shares-storage",
  title: "A map in a copied struct still shares its storage",
  source: sources.go,
  semantics: ["value"],
  run({ impl, ledger }) {
    const original = impl.adopt(Object.assign(ledger.resource("the struct"), { table: new Map() }));
    (impl.get(impl.copy(original)) as Tracked).table!.set("key", 7);
    const seen = (impl.get(original) as Tracked).table!.get("key");
    ledger.expectEqual("the entry in the original's map", seen, 7);
  },
}, {
  id: "copied-slice-shares-storage",
  title: "A copied slice shares its storage",
  source: sources.go,
  semantics: ALL,
  requires: ["createSlice"],
  run({ impl, ledger }) {
    const original = impl.createSlice(ledger.resources("element", 2), 2);
    (original.copy().at(1) as Tracked).payload = 7;
    ledger.expectEqual("the original's element", (original.at(1) as Tracked).payload, 7);
  },
}, {
  id: "append-past-capacity-detaches",
  title: "Append keeps old references within the capacity, and leaves them behind past it",
  source: sources.go,
  semantics: ALL,
  requires: ["createSlice"],
  run({ impl, ledger }) {
    const short = impl.createSlice(ledger.resources("element", 1), 2);
    const reference = short.at(0) as Tracked;
    const full = short.append(ledger.resource("element 2"));
    reference.payload = 1;
    ledger.expectEqual("the element within the capacity", (full.at(0) as Tracked).payload, 1);
    const grown = full.append(ledger.resource("element 3"));
    reference.payload = 2;
    ledger.expectEqual("the element past the capacity", (grown.at(0) as Tracked).payload, 1);
    ledger.expectEqual("the lengths", [short, full, grown].map((s) => s.length).join(), "1,2,3");
  },
}, {
  id: "recycled-object-is-blank",
  title: "A recycled object comes back blank, and to one taker at a time",
  source: sources.go,
  semantics: ALL,
  requires: ["createPool"],
  run({ impl, ledger }) {
    const pool = impl.createPool(
      () => ledger.resource("a pooled object"),
      (object) => void ((object as Tracked).payload = 0),
    );
    pool.put(Object.assign(pool.get(), { payload: 7 }));
    const [first, second] = [pool.get(), pool.get()] as [Tracked, Tracked];
    ledger.expectEqual("the fields of the next two", `${first.payload},${second.payload}`, "0,0");
    if (first === second) ledger.fail("two takers to get two objects", "they got the same one");
  },
}];

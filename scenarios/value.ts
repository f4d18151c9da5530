import type { Scenario } from "./support/scenario.ts";
import { sources } from "./support/sources.ts";
import type { Tracked } from "./support/tracked.ts";

export const value: Scenario[] = [{
  id: "copied-struct-is-independent",
  title: "A copied struct starts equal and then goes its own way",
  source: sources.go,
  semantics: ["value"],
  *run({ impl, ledger }) {
    const struct = (handle: unknown): Tracked => impl.get(handle) as Tracked;
    const original = yield impl.adopt(ledger.resource("the struct"));
    struct(original).payload = 1;
    const copy = yield impl.copy(original);
    struct(original).payload = 2;
    ledger.expectEqual("the copy's field", struct(copy).payload, 1);
    yield impl.release(copy);
    ledger.expectEqual("the original's field", struct(original).payload, 2);
    yield impl.release(original);
  },
}, {
  id: "copied-map-shares-storage",
  title: "A map in a copied struct still shares its storage",
  source: sources.go,
  semantics: ["value"],
  *run({ impl, ledger }) {
    const original = yield impl.adopt(
      Object.assign(ledger.resource("the struct"), { table: new Map() }),
    );
    (impl.get(yield impl.copy(original)) as Tracked).table!.set("key", 7);
    const seen = (impl.get(original) as Tracked).table!.get("key");
    ledger.expectEqual("the entry in the original's map", seen, 7);
  },
}];

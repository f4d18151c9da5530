import { DISPOSING, type Scenario } from "./support/scenario.ts";
import { sources } from "./support/sources.ts";
import type { Tracked } from "./support/tracked.ts";

export const intrusive: Scenario[] = [{
  id: "attach-adds-no-count",
  title: "Taking over a reference that the factory already counted adds none",
  source: sources.com,
  requires: ["precounted"],
  *run({ impl, ledger }) {
    const object = ledger.resource("the object");
    const fromFactory = (yield impl.precounted.detach(yield impl.adopt(object))) as Tracked;
    ledger.expectAlive(object);
    const owner = yield impl.precounted.attach(fromFactory);
    ledger.expectGives(owner, object);
    yield ledger.releaseLast(owner, object);
  },
}, {
  id: "count-is-not-the-users",
  title: "Reading, writing and cloning an object leave its count alone",
  source: sources.homeMade,
  semantics: DISPOSING,
  *run({ impl, ledger }) {
    const object = ledger.resource("the object");
    const owner = yield impl.adopt(object);
    (impl.get(owner) as Tracked).payload = 7;
    const clone = impl.get(owner).clone() as Tracked;
    yield ledger.releaseLast(yield impl.adopt(clone), clone);
    yield ledger.releaseLast(owner, object);
  },
}, {
  id: "detached-shares-count",
  title: "Detached shares of several objects keep them alive, and come back in any order",
  source: sources.com,
  requires: ["precounted"],
  *run({ impl, ledger }) {
    const objects = ledger.resources("object", 3);
    const bare: Tracked[] = [];
    for (const object of objects) {
      const owner = yield impl.adopt(object);
      for (const _ of [1, 2]) {
        bare.push((yield impl.precounted.detach(yield impl.copy(owner))) as Tracked);
      }
      yield impl.release(owner);
    }
    for (const [step, index] of [0, 4, 3, 5, 1, 2].entries()) {
      const object = objects[index >> 1]!;
      ledger.expectAlive(object);
      const owner = yield impl.precounted.attach(bare[index]!);
      ledger.expectGives(owner, object);
      yield step < 3 ? impl.release(owner) : ledger.releaseLast(owner, object);
    }
  },
}];

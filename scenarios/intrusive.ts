import type { Tracked } from "./ledger.ts";
import { DISPOSING, type Scenario } from "./scenario.ts";
import { sources } from "./sources.ts";

export const intrusive: Scenario[] = [{
  id: "attach-adds-no-count",
  title: "Taking over a reference that the factory already counted adds none",
  source: sources.com,
  requires: ["precounted"],
  run({ impl, ledger }) {
    const object = ledger.resource("the object");
    const fromFactory = impl.precounted.detach(impl.adopt(object));
    ledger.expectAlive(object);
    const owner = impl.precounted.attach(fromFactory);
    ledger.expectGives(owner, object);
    ledger.releaseLast(owner, object);
  },
}, {
  id: "count-is-not-the-users",
  title: "Reading, writing and cloning an object leave its count alone",
  source: sources.homeMade,
  semantics: DISPOSING,
  run({ impl, ledger }) {
    const object = ledger.resource("the object");
    const owner = impl.adopt(object);
    (impl.get(owner) as Tracked).payload = 7;
    const clone = impl.get(owner).clone() as Tracked;
    ledger.releaseLast(impl.adopt(clone), clone);
    ledger.releaseLast(owner, object);
  },
}];

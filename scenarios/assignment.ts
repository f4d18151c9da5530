import type { Tracked } from "./ledger.ts";
import { COPYING, type Scenario } from "./scenario.ts";
import { sources } from "./sources.ts";

export const assignment: Scenario[] = [{
  id: "assign-to-self",
  title: "A sole owner assigned to itself keeps its resource",
  source: sources.lectureNotes,
  semantics: COPYING,
  requires: ["assign"],
  run({ impl, ledger }) {
    const resource = ledger.resource("the resource");
    const before = impl.adopt(resource);
    const after = impl.assign(before, before);
    ledger.expectAlive(resource);
    ledger.expectGives(after, resource);
    ledger.releaseLast(after, resource);
  },
}, {
  id: "assign-between-owners",
  title: "Assigning between two owners of one resource changes nothing",
  source: sources.homeMade,
  requires: ["assign"],
  run({ impl, ledger }) {
    const resource = ledger.resource("the resource");
    const source = impl.adopt(resource);
    const target = impl.assign(impl.copy(source), source);
    ledger.expectCount(source, 2);
    impl.release(source);
    ledger.releaseLast(target, resource);
  },
}, {
  id: "assign-over-another",
  title: "Assigning over the last owner of another resource disposes that one",
  source: sources.lectureNotes,
  semantics: COPYING,
  requires: ["assign"],
  run({ impl, ledger }) {
    const old = ledger.resource("the old resource");
    const kept = ledger.resource("the assigned resource");
    const source = impl.adopt(kept);
    const target = impl.assign(impl.adopt(old), source);
    ledger.expectDisposed(old);
    ledger.expectGives(target, kept);
    ledger.expectGives(source, kept);
    (impl.get(target) as Tracked).payload = 7;
    const seen = (impl.get(source) as Tracked).payload;
    ledger.expectEqual("the source's field", seen, impl.semantics === "value" ? 0 : 7);
    impl.release(source);
    ledger.releaseLast(target, kept);
  },
}, {
  id: "assign-fresh-over-shared",
  title: "A fresh resource assigned over a shared one leaves both counts at 1",
  source: sources.homeMade,
  requires: ["assign"],
  run({ impl, ledger }) {
    const shared = ledger.resource("the shared resource");
    const fresh = ledger.resource("the fresh resource");
    const first = impl.adopt(shared);
    const temporary = impl.adopt(fresh);
    const second = impl.assign(impl.copy(first), temporary);
    impl.release(temporary);
    ledger.releaseLast(first, shared);
    ledger.releaseLast(second, fresh);
  },
}, {
  id: "assign-from-owned-successor",
  title: "Stepping along a list keeps the next node alive",
  source: sources.lectureNotes,
  requires: ["assign"],
  run({ impl, ledger }) {
    const second = ledger.resource("the second node");
    const next = impl.adopt(second);
    const first = ledger.resource("the first node", { onDispose: () => impl.release(next) });
    const cursor = impl.assign(impl.adopt(first), next);
    ledger.expectDisposed(first);
    ledger.expectAlive(second);
    ledger.expectGives(cursor, second);
    ledger.releaseLast(cursor, second);
  },
}];

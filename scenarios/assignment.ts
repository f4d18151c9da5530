import { COPYING, type Scenario } from "./support/scenario.ts";
import { sources } from "./support/sources.ts";
import type { Tracked } from "./support/tracked.ts";

export const assignment: Scenario[] = [{
  id: "assign-to-self",
  title: "A sole owner assigned to itself keeps its resource",
  source: sources.lectureNotes,
  semantics: COPYING,
  requires: ["assign"],
  *run({ impl, ledger }) {
    const resource = ledger.resource("the resource");
    const before = yield impl.adopt(resource);
    const after = yield impl.assign(before, before);
    ledger.expectAlive(resource);
    ledger.expectGives(after, resource);
    yield ledger.releaseLast(after, resource);
  },
}, {
  id: "assign-between-owners",
  title: "Assigning between two owners of one resource changes nothing",
  source: sources.homeMade,
  requires: ["assign"],
  *run({ impl, ledger }) {
    const resource = ledger.resource("the resource");
    const source = yield impl.adopt(resource);
    const target = yield impl.assign(yield impl.copy(source), source);
    ledger.expectCount(source, 2);
    yield impl.release(source);
    yield ledger.releaseLast(target, resource);
  },
}, {
  id: "assign-over-another",
  title: "Assigning over the last owner of another resource disposes that one",
  source: sources.lectureNotes,
  semantics: COPYING,
  requires: ["assign"],
  *run({ impl, ledger }) {
    const old = ledger.resource("the old resource");
    const kept = ledger.resource("the assigned resource");
    const source = yield impl.adopt(kept);
    const target = yield impl.assign(yield impl.adopt(old), source);
    ledger.expectDisposed(old);
    ledger.expectGives(target, kept);
    ledger.expectGives(source, kept);
    (impl.get(target) as Tracked).payload = 7;
    const seen = (impl.get(source) as Tracked).payload;
    ledger.expectEqual("the source's field", seen, impl.semantics === "value" ? 0 : 7);
    yield impl.release(source);
    yield ledger.releaseLast(target, kept);
  },
}, {
  id: "assign-fresh-over-shared",
  title: "A fresh resource assigned over a shared one leaves both counts at 1",
  source: sources.homeMade,
  requires: ["assign"],
  *run({ impl, ledger }) {
    const shared = ledger.resource("the shared resource");
    const fresh = ledger.resource("the fresh resource");
    const first = yield impl.adopt(shared);
    const temporary = yield impl.adopt(fresh);
    const second = yield impl.assign(yield impl.copy(first), temporary);
    yield impl.release(temporary);
    yield ledger.releaseLast(first, shared);
    yield ledger.releaseLast(second, fresh);
  },
}, {
  id: "assign-from-owned-successor",
  title: "Stepping along a list keeps the next node alive",
  source: sources.lectureNotes,
  requires: ["assign"],
  *run({ impl, ledger }) {
    const second = ledger.resource("the second node");
    const next = yield impl.adopt(second);
    const first = ledger.holder("the first node", next);
    const cursor = yield impl.assign(yield impl.adopt(first), next);
    ledger.expectDisposed(first);
    ledger.expectAlive(second);
    ledger.expectGives(cursor, second);
    yield ledger.releaseLast(cursor, second);
  },
}];

import type { Scenario } from "./scenario.ts";
import { sources } from "./sources.ts";

export const alias: Scenario[] = [{
  id: "alias-keeps-owner",
  title: "An alias gives the member, shares the owner's count and keeps the owner alive",
  source: sources.lectureNotes,
  requires: ["alias"],
  run({ impl, ledger }) {
    const pair = ledger.resource("the pair");
    const member = ledger.resource("the member");
    const owner = impl.adopt(pair);
    const view = impl.alias(owner, member);
    ledger.expectCount(owner, 2);
    ledger.expectGives(owner, pair);
    const copy = impl.copy(view);
    ledger.expectGives(view, member);
    impl.release(owner);
    impl.release(view);
    ledger.expectAlive(pair);
    ledger.expectGives(copy, member);
    ledger.releaseLast(copy, pair);
    ledger.expectAlive(member);
  },
}, {
  id: "weak-of-alias",
  title: "A weak handle to an alias locks to the member, and expires with the owner",
  source: sources.contract,
  requires: ["alias", "weak"],
  run({ impl, ledger }) {
    const pair = ledger.resource("the pair");
    const member = ledger.resource("the member");
    const owner = impl.adopt(pair);
    const view = impl.alias(owner, member);
    const observer = impl.weak.create(view);
    impl.release(view);
    impl.release(ledger.expectLocks(observer, member));
    ledger.releaseLast(owner, pair);
    ledger.expectExpired(observer);
    impl.weak.release(observer);
  },
}, {
  id: "assign-alias-over-owner",
  title: "An alias assigned over an owner of the same resource changes what it gives",
  source: sources.contract,
  requires: ["alias", "assign"],
  run({ impl, ledger }) {
    const pair = ledger.resource("the pair");
    const member = ledger.resource("the member");
    const owner = impl.adopt(pair);
    const view = impl.alias(owner, member);
    const assigned = impl.assign(owner, view);
    impl.release(view);
    ledger.expectGives(assigned, member);
    ledger.releaseLast(assigned, pair);
  },
}, {
  id: "move-alias",
  title: "A moved alias still gives the member and still owns the whole",
  source: sources.contract,
  requires: ["alias", "move"],
  run({ impl, ledger }) {
    const pair = ledger.resource("the pair");
    const member = ledger.resource("the member");
    const owner = impl.adopt(pair);
    const moved = impl.move(impl.alias(owner, member));
    impl.release(owner);
    ledger.expectGives(moved, member);
    ledger.releaseLast(moved, pair);
  },
}];

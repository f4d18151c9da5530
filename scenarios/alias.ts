import type { Scenario } from "./support/scenario.ts";
import { sources } from "./support/sources.ts";

export const alias: Scenario[] = [{
  id: "alias-keeps-owner",
  title: "An alias gives the member, shares the owner's count and keeps the owner alive",
  source: sources.lectureNotes,
  requires: ["alias"],
  *run({ impl, ledger }) {
    const pair = ledger.resource("the pair");
    const member = ledger.resource("the member");
    const owner = yield impl.adopt(pair);
    const view = yield impl.alias(owner, member);
    ledger.expectCount(owner, 2);
    ledger.expectGives(owner, pair);
    const copy = yield impl.copy(view);
    ledger.expectGives(view, member);
    yield impl.release(owner);
    yield impl.release(view);
    ledger.expectAlive(pair);
    ledger.expectGives(copy, member);
    yield ledger.releaseLast(copy, pair);
    ledger.expectAlive(member);
  },
}, {
  id: "weak-of-alias",
  title: "A weak handle to an alias locks to the member, and expires with the owner",
  source: sources.contract,
  requires: ["alias", "weak"],
  *run({ impl, ledger }) {
    const pair = ledger.resource("the pair");
    const member = ledger.resource("the member");
    const owner = yield impl.adopt(pair);
    const view = yield impl.alias(owner, member);
    const observer = impl.weak.create(view);
    yield impl.release(view);
    yield impl.release(yield ledger.expectLocks(observer, member));
    yield ledger.releaseLast(owner, pair);
    yield ledger.expectExpired(observer);
    impl.weak.release(observer);
  },
}, {
  id: "assign-alias-over-owner",
  title: "An alias assigned over an owner of the same resource changes what it gives",
  source: sources.contract,
  requires: ["alias", "assign"],
  *run({ impl, ledger }) {
    const pair = ledger.resource("the pair");
    const member = ledger.resource("the member");
    const owner = yield impl.adopt(pair);
    const view = yield impl.alias(owner, member);
    const assigned = yield impl.assign(owner, view);
    yield impl.release(view);
    ledger.expectGives(assigned, member);
    yield ledger.releaseLast(assigned, pair);
  },
}, {
  id: "move-alias",
  title: "A moved alias still gives the member and still owns the whole",
  source: sources.contract,
  requires: ["alias", "move"],
  *run({ impl, ledger }) {
    const pair = ledger.resource("the pair");
    const member = ledger.resource("the member");
    const owner = yield impl.adopt(pair);
    const moved = yield impl.move(yield impl.alias(owner, member));
    yield impl.release(owner);
    ledger.expectGives(moved, member);
    yield ledger.releaseLast(moved, pair);
  },
}, {
  id: "aliases-are-independent",
  title:
    "Aliases of one owner, and aliases of aliases, each give their own member and go in any order",
  source: sources.contract,
  requires: ["alias"],
  *run({ impl, ledger }) {
    for (const last of [0, 1, 2, 3]) {
      const gives = [ledger.resource("the whole"), ...ledger.resources("member", 3)];
      const views = [yield impl.adopt(gives[0]!)];
      for (const from of [0, 0, 2]) views.push(yield impl.alias(views[from], gives[views.length]!));
      views.forEach((view, index) => ledger.expectGives(view, gives[index]!));
      yield ledger.releaseAll(views.toSpliced(last, 1));
      ledger.expectGives(views[last], gives[last]!);
      yield ledger.releaseLast(views[last], gives[0]!);
      for (const member of gives.slice(1)) ledger.expectSpared(member);
    }
  },
}, {
  id: "alias-to-owned-member",
  title: "An alias to a member that has owners of its own leaves their count alone",
  source: sources.contract,
  requires: ["alias"],
  *run({ impl, ledger }) {
    const [whole, member] = [ledger.resource("the whole"), ledger.resource("the member")];
    const [owner, ofMember] = [yield impl.adopt(whole), yield impl.adopt(member)];
    const view = yield impl.alias(owner, member);
    yield impl.release(owner);
    yield ledger.releaseLast(view, whole);
    yield ledger.releaseLast(ofMember, member);
  },
}];

import { attempt } from "./support/violation.ts";
import { PAST_20_BITS, type Scenario } from "./support/scenario.ts";
import { asManyAs, orders } from "./support/series.ts";
import { sources } from "./support/sources.ts";
import { each } from "./support/steps.ts";
import { transfers } from "./support/origins_and_transfers.ts";

export const region: Scenario[] = [{
  id: "region-frees-everything",
  title: "Everything made in a region goes with it in one step, cycles included, and nothing else",
  source: sources.com,
  requires: ["openRegion"],
  *run({ impl, ledger }) {
    const region = impl.openRegion();
    const first = ledger.resource("the first", { onDispose: () => impl.release(toSecond) });
    const second = ledger.resource("the second", { onDispose: () => impl.release(toFirst) });
    const toFirst: unknown = yield region.adopt(first);
    const toSecond: unknown = yield region.adopt(second);
    // The caller's own shares, so that ending one share of each member frees nothing.
    yield impl.copy(toFirst);
    yield impl.copy(toSecond);
    const early = ledger.resource("the member that went early");
    yield ledger.releaseLast(yield region.adopt(early), early);
    const outsider = ledger.resource("the outsider");
    const outside = yield impl.adopt(outsider);
    yield region.close();
    ledger.expectDisposed(first);
    ledger.expectDisposed(second);
    yield ledger.releaseLast(outside, outsider);
  },
}, {
  id: "region-handles-go-stale",
  title: "Handles from before a region closed are stale afterwards",
  source: sources.contract,
  requires: ["openRegion"],
  *run({ impl, ledger }) {
    const region = impl.openRegion();
    const old = yield region.adopt(ledger.resource("the member"));
    yield region.close();
    const next = ledger.resource("the next occupant");
    const owner = yield impl.adopt(next);
    yield ledger.expectThrows("get on a handle from a closed region", () => impl.get(old));
    yield ledger.releaseLast(owner, next);
  },
}, {
  id: "region-loses-no-error",
  title: "A throwing dispose does not stop a region's other members, and no error is lost",
  source: sources.contract,
  requires: ["openRegion"],
  *run({ impl, ledger }) {
    const region = impl.openRegion();
    const errors = [1, 2, 3].map((n) => new Error(`member ${n} failed`));
    const members = errors.map((error, index) => ledger.faulty(error, `member ${index + 1}`));
    const handles = yield* each(members, (member) => region.adopt(member));
    yield ledger.expectReaches("close", () => region.close(), ...errors);
    for (const member of members) ledger.expectDisposed(member);
    for (const handle of handles) {
      yield ledger.expectThrows("get on a handle from a closed region", () => impl.get(handle));
    }
  },
}, {
  id: "regions-close-in-any-order",
  title: "Of three open regions, each takes its own members along and no others, in every order",
  source: sources.contract,
  requires: ["openRegion"],
  *run({ impl, ledger }) {
    for (const order of orders([0, 1, 2])) {
      const regions = order.map(() => impl.openRegion());
      const members = [0, 1, 2, 2, 0, 1].map((home) => (
        { home, resource: ledger.resource(`a member of region ${home + 1}`) }
      ));
      const handles = yield* each(members, ({ home, resource }) => regions[home]!.adopt(resource));
      for (const [step, closing] of order.entries()) {
        yield regions[closing]!.close();
        for (const [index, { home, resource }] of members.entries()) {
          if (order.indexOf(home) <= step) ledger.expectDisposed(resource);
          else {
            ledger.expectAlive(resource);
            ledger.expectGives(handles[index], resource);
          }
        }
      }
    }
  },
}, {
  id: "region-closes-once",
  title: "Closing a region again, or from within a member's dispose, disposes nothing more",
  source: sources.contract,
  requires: ["openRegion"],
  *run({ impl, ledger }) {
    const region = impl.openRegion();
    const closeAgain = (): unknown => attempt(() => region.close());
    const members = [1, 2, 3].map((n) => ledger.resource(`member ${n}`, { onDispose: closeAgain }));
    for (const member of members) yield region.adopt(member);
    yield region.close();
    for (const member of members) ledger.expectDisposed(member);
    const [later, newer] = [ledger.resource("a newer region's member"), impl.openRegion()];
    const owner = yield newer.adopt(later);
    yield closeAgain();
    yield ledger.releaseLast(owner, later);
    yield newer.close();
  },
}, {
  id: "region-spares-next-occupant",
  title: "A region leaves alone what took the storage of its members that went early",
  source: sources.contract,
  requires: ["openRegion"],
  upTo: 5000,
  *run({ impl, ledger, size }) {
    const region = impl.openRegion();
    const [staying, outsiders] = [
      ledger.resources("member", size),
      ledger.resources("outsider", size),
    ];
    const owners: unknown[] = [];
    for (const [index, early] of ledger.resources("early member", size).entries()) {
      yield region.adopt(staying[index]!);
      yield ledger.releaseLast(yield region.adopt(early), early);
      owners.push(yield impl.adopt(outsiders[index]!));
    }
    yield region.close();
    for (const member of staying) ledger.expectDisposed(member);
    for (const outsider of outsiders) ledger.expectAlive(outsider);
    yield ledger.releaseAll(owners);
    for (const outsider of outsiders) ledger.expectDisposed(outsider);
  },
}, {
  id: "region-ends-every-handle",
  title: "Closing a region spends every kind of handle to a member, and expires its observers",
  source: sources.contract,
  requires: ["openRegion"],
  *run(context) {
    const { impl, ledger } = context;
    for (const { name, pass } of transfers(context)) {
      const region = impl.openRegion();
      const member = ledger.resource("the member");
      const handle = yield* pass(yield region.adopt(member), member);
      const observers = ledger.offers("weak") ? [impl.weak.create(handle)] : [];
      yield region.close();
      ledger.expectDisposed(member);
      yield ledger.expectThrows(`get after ${name} and close`, () => impl.get(handle));
      for (const observer of observers) {
        yield ledger.expectExpired(observer);
        impl.weak.release(observer);
      }
    }
  },
}, {
  id: "regions-within-dispose",
  title: "A member's dispose closes another region, fills a third and releases an outsider",
  source: sources.contract,
  requires: ["openRegion"],
  *run({ impl, ledger }) {
    const [inner, outer, open] = [impl.openRegion(), impl.openRegion(), impl.openRegion()];
    const [nested, outsider] = [
      ledger.resource("the inner member"),
      ledger.resource("the outsider"),
    ];
    const [heir, sibling] = [ledger.resource("the heir"), ledger.resource("the sibling")];
    yield inner.adopt(nested);
    const [outside, toSibling] = [yield impl.adopt(outsider), yield outer.adopt(sibling)];
    let owner: unknown;
    const member = ledger.resource("the outer member", {
      *onDispose() {
        yield inner.close();
        // The outer region is still closing, so this does nothing.
        yield impl.release(toSibling);
        owner = yield open.adopt(heir);
        yield impl.release(outside);
      },
    });
    yield outer.adopt(member);
    yield outer.close();
    for (const gone of [member, sibling, nested, outsider]) ledger.expectDisposed(gone);
    ledger.expectAlive(heir);
    ledger.expectGives(owner, heir);
    yield open.close();
    ledger.expectDisposed(heir);
  },
}, {
  id: "closing-region-loses-nothing",
  title: "What a dispose adopts into its own closing region is refused, or is disposed in the end",
  source: sources.contract,
  requires: ["openRegion"],
  *run({ impl, ledger }) {
    const region = impl.openRegion();
    const late = ledger.resource("the late member");
    const taken: unknown[] = [];
    yield region.adopt(ledger.resource("the member", {
      onDispose: () =>
        attempt(function* () {
          taken.push(yield region.adopt(late));
        }),
    }));
    yield region.close();
    if (taken.length === 0) return ledger.expectAlive(late);
    if (ledger.isAlive(late)) yield ledger.releaseLast(taken[0], late);
  },
}, {
  id: "large-region",
  title: "A region takes all of its many members along",
  source: sources.contract,
  requires: ["openRegion"],
  upTo: PAST_20_BITS,
  *run({ impl, ledger, size }) {
    const region = impl.openRegion();
    const members = ledger.resources("member", size);
    const { length } = yield* asManyAs(ledger, size, (index) => region.adopt(members[index]!));
    yield region.close();
    for (const member of members.slice(0, length)) ledger.expectDisposed(member);
  },
}, {
  id: "many-regions",
  title: "Region after region opens and closes beside an old one, which keeps its member",
  source: sources.contract,
  requires: ["openRegion"],
  upTo: PAST_20_BITS,
  *run({ impl, ledger, size }) {
    const [old, kept] = [impl.openRegion(), ledger.resource("the old region's member")];
    const owner = yield old.adopt(kept);
    for (let opened = 0; opened < size; opened++) {
      const [region, member] = [impl.openRegion(), ledger.resource("a newer region's member")];
      yield region.adopt(member);
      yield region.close();
      ledger.expectDisposed(member);
      ledger.expectAlive(kept);
    }
    ledger.expectGives(owner, kept);
    yield old.close();
    ledger.expectDisposed(kept);
  },
}];

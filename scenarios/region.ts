import type { Scenario } from "./scenario.ts";
import { sources } from "./sources.ts";

export const region: Scenario[] = [{
  id: "region-frees-everything",
  title: "Everything made in a region goes with it in one step, cycles included, and nothing else",
  source: sources.com,
  requires: ["openRegion"],
  run({ impl, ledger }) {
    const region = impl.openRegion();
    const first = ledger.resource("the first", { onDispose: () => impl.release(toSecond) });
    const second = ledger.resource("the second", { onDispose: () => impl.release(toFirst) });
    const toFirst: unknown = region.adopt(first);
    const toSecond: unknown = region.adopt(second);
    // The caller's own shares, so that ending one share of each member frees nothing.
    impl.copy(toFirst);
    impl.copy(toSecond);
    const early = ledger.resource("the member that went early");
    ledger.releaseLast(region.adopt(early), early);
    const outsider = ledger.resource("the outsider");
    const outside = impl.adopt(outsider);
    region.close();
    ledger.expectDisposed(first);
    ledger.expectDisposed(second);
    ledger.releaseLast(outside, outsider);
  },
}, {
  id: "region-handles-go-stale",
  title: "Handles from before a region closed are stale afterwards",
  source: sources.contract,
  requires: ["openRegion"],
  run({ impl, ledger }) {
    const region = impl.openRegion();
    const old = region.adopt(ledger.resource("the member"));
    region.close();
    const next = ledger.resource("the next occupant");
    const owner = impl.adopt(next);
    ledger.expectThrows("get on a handle from a closed region", () => impl.get(old));
    ledger.releaseLast(owner, next);
  },
}, {
  id: "region-loses-no-error",
  title: "A throwing dispose does not stop a region's other members, and no error is lost",
  source: sources.contract,
  requires: ["openRegion"],
  run({ impl, ledger }) {
    const region = impl.openRegion();
    const errors = [1, 2, 3].map((n) => new Error(`member ${n} failed`));
    const members = errors.map((error, index) =>
      ledger.resource(`member ${index + 1}`, {
        onDispose() {
          throw error;
        },
      })
    );
    for (const member of members) region.adopt(member);
    ledger.expectThrows("close", () => region.close(), ...errors);
    for (const member of members) ledger.expectDisposed(member);
  },
}];

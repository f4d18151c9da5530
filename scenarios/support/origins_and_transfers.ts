/** Every way that an implementation offers to make a handle, so that a rule can be tried on each. */
import type { ResourceRegion } from "../../impls/contract.ts";
import { attempt } from "./violation.ts";
import type { Context } from "./scenario.ts";
import { after, type Steps } from "./steps.ts";
import { end, type Tracked } from "./tracked.ts";

/** A way in which a resource gets its first owner. Its last release disposes it, whichever way. */
export interface Origin {
  name: string;
  adopt(resource: Tracked): unknown;
}

export function origins({ impl, ledger }: Context): Origin[] {
  const shared = impl.semantics === "shared";
  let region: ResourceRegion<unknown> | undefined;
  const openRegion = (): ResourceRegion<unknown> => {
    ledger.atEnd.push(() => attempt(() => region!.close()));
    return impl.openRegion();
  };
  const offered: [offered: boolean, name: string, adopt: Origin["adopt"]][] = [
    [true, "adopt", (r) => impl.adopt(r)],
    [ledger.disposes && ledger.offers("adoptWith"), "adoptWith", (r) => impl.adoptWith(r, end)],
    [
      shared && ledger.offers("fromUnique"),
      "fromUnique",
      (r) => after(impl.fromUnique.adopt(r), impl.fromUnique.share),
    ],
    [shared && ledger.offers("openRegion"), "a region", (r) => (region ??= openRegion()).adopt(r)],
    [shared && ledger.offers("acquire"), "acquire", (r) => impl.acquire(ledger.key(), () => r)],
  ];
  return offered.filter(([offered]) => offered).map(([, name, adopt]) => ({ name, adopt }));
}

/** A way to pass a share on: it spends `handle`, and gives the one that takes its place. */
export interface Transfer {
  name: string;
  pass(handle: unknown, resource: Tracked): Steps;
}

export function transfers({ impl, ledger }: Context): Transfer[] {
  const shared = impl.semantics === "shared";
  const thenRelease = (derive: Transfer["pass"]): Transfer["pass"] =>
    function* (handle, resource) {
      const next = yield* derive(handle, resource);
      yield impl.release(handle);
      return next;
    };
  const through = (lock: "lock" | "lockOrThrow"): Transfer["pass"] =>
    thenRelease(function* (handle) {
      const observer = impl.weak.create(handle);
      const next = yield impl.weak[lock](observer);
      impl.weak.release(observer);
      return next;
    });
  const weak = shared && ledger.offers("weak");
  const offered: [offered: boolean, name: string, pass: Transfer["pass"]][] = [
    [true, "nothing", function* (handle) {
      return yield handle;
    }],
    [
      shared,
      "copy",
      thenRelease(function* (handle) {
        return yield impl.copy(handle);
      }),
    ],
    [ledger.offers("move"), "move", function* (handle) {
      return yield impl.move(handle);
    }],
    [
      shared && ledger.offers("assign"),
      "assign",
      thenRelease(function* (handle) {
        return yield impl.assign(yield impl.adopt(ledger.resource("another")), handle);
      }),
    ],
    [shared && ledger.offers("assign"), "assign over it", function* (handle) {
      const source = yield impl.copy(handle);
      const next = yield impl.assign(handle, source);
      yield impl.release(source);
      return next;
    }],
    [
      shared && ledger.offers("alias"),
      "alias",
      thenRelease(function* (handle, resource) {
        return yield impl.alias(handle, resource);
      }),
    ],
    [weak, "lock", through("lock")],
    [weak && "lockOrThrow" in impl.weak, "lockOrThrow", through("lockOrThrow")],
    [shared && ledger.offers("precounted"), "detach and attach", function* (handle) {
      return yield impl.precounted.attach((yield impl.precounted.detach(handle)) as Tracked);
    }],
  ];
  return offered.filter(([offered]) => offered).map(([, name, pass]) => ({ name, pass }));
}

/** An origin and a transfer, with the words that name a resource that went through both. */
export interface OriginAndTransfer {
  name: string;
  adopt: Origin["adopt"];
  pass: Transfer["pass"];
}

export function everyOriginAndTransfer(context: Context): OriginAndTransfer[] {
  return origins(context).flatMap(({ name: from, adopt }) =>
    transfers(context).map(({ name: by, pass }) => {
      const how = [
        ...from === "adopt" ? [] : [`from ${from}`],
        ...by === "nothing" ? [] : [`after ${by}`],
      ];
      return { name: `the resource${how.length > 0 ? ` (${how.join(", ")})` : ""}`, adopt, pass };
    })
  );
}

import type { Resource } from "../impls/contract.ts";
import { type Context, PAST_20_BITS, type Scenario } from "./support/scenario.ts";
import { asManyAs } from "./support/series.ts";
import { sources } from "./support/sources.ts";
import { after, drive, each, type Steps } from "./support/steps.ts";
import type { Tracked } from "./support/tracked.ts";
import { transfers } from "./support/origins_and_transfers.ts";

const keyed = { source: sources.contract, requires: ["acquire"] } as const;

/** What an object's keys, a number, a pattern or a normal form would confuse. */
const ODD_KEYS = [
  ...[
    "",
    " ",
    "__proto__",
    "constructor",
    "toString",
    "hasOwnProperty",
    "size",
    "undefined",
    "null",
  ],
  ...[
    "0",
    "00",
    "-0",
    "1",
    "1.0",
    "a",
    "A",
    "a ",
    "a/b",
    "a\\b",
    "a:b",
    "a\0b",
    "\u00e9",
    "e\u0301",
  ],
  ...["\ud800", "\ud801", "Aa", "BB", `${"k".repeat(5000)}1`, `${"k".repeat(5000)}2`],
];

/** Acquires `key`, and expects `resource`: from `make` if the key is `free`, and else without it. */
export function expectAcquires(
  { impl, ledger }: Context,
  key: string,
  resource: Tracked,
  state: "free" | "taken",
): unknown {
  let made = 0;
  const make = (): Tracked => {
    if (state === "free" && made++ === 0) return resource;
    ledger.note(
      "make to be called only for a free key",
      "it was called while the key had a resource",
    );
    return ledger.resource("a second resource for one key");
  };
  return after(impl.acquire(key, make), (handle) => {
    ledger.expectGives(handle, resource);
    return handle;
  });
}

export const keys: Scenario[] = [{
  ...keyed,
  id: "key-shares-resource",
  title: "While any owner of a key's resource lives, acquire gives that resource and makes none",
  *run(context) {
    const { impl, ledger } = context;
    for (const { pass } of transfers(context)) {
      const [key, resource] = [ledger.key(), ledger.resource("the key's resource")];
      const first = yield* pass(yield expectAcquires(context, key, resource, "free"), resource);
      const second = yield expectAcquires(context, key, resource, "taken");
      ledger.expectCount(first, 2);
      yield impl.release(first);
      const third = yield expectAcquires(context, key, resource, "taken");
      yield impl.release(third);
      yield ledger.releaseLast(second, resource);
    }
  },
}, {
  ...keyed,
  id: "key-is-free-after-dispose",
  title: "Once a key's resource has gone, acquire makes a new one, though its dispose threw",
  *run(context) {
    const { impl, ledger } = context;
    const key = ledger.key();
    for (const error of [new Error("the dispose failed"), undefined]) {
      const [plain, faulty] = [ledger.resource("a successor"), ledger.faulty(error)];
      yield ledger.releaseLast(yield expectAcquires(context, key, plain, "free"), plain);
      const owner = yield expectAcquires(context, key, faulty, "free");
      yield ledger.expectReaches("release", () => impl.release(owner), error);
      ledger.expectDisposed(faulty);
    }
    const last = ledger.resource("the successor");
    yield ledger.releaseLast(yield expectAcquires(context, key, last, "free"), last);
  },
}, {
  ...keyed,
  id: "acquire-during-dispose",
  title: "Acquire during a dispose gives a successor, which keeps the key when that dispose ends",
  *run(context) {
    const { impl, ledger } = context;
    const [key, successor] = [ledger.key(), ledger.resource("the successor")];
    let arriving: unknown;
    const dying = ledger.resource("the dying resource", {
      onDispose() {
        // Not awaited, since acquire may wait for this very dispose.
        arriving = expectAcquires(context, key, successor, "free");
        if (arriving instanceof Promise) arriving.catch(() => {});
      },
    });
    yield ledger.releaseLast(yield expectAcquires(context, key, dying, "free"), dying);
    const owner = yield arriving;
    yield impl.release(yield expectAcquires(context, key, successor, "taken"));
    yield ledger.releaseLast(owner, successor);
  },
}, {
  ...keyed,
  id: "any-string-is-a-key",
  title: "Any string is a key, and different keys never share",
  *run(context) {
    const { impl, ledger } = context;
    const resources = ODD_KEYS.map((key) =>
      ledger.resource(`the resource of ${JSON.stringify(key.slice(-16))}`)
    );
    const all = (state: "free" | "taken"): Steps<unknown[]> =>
      each(ODD_KEYS, (key, index) => expectAcquires(context, key, resources[index]!, state));
    const [first, second] = [yield* all("free"), yield* all("taken")];
    for (const [index, resource] of resources.entries()) {
      yield impl.release(first[index]);
      yield ledger.releaseLast(second[index], resource);
    }
  },
}, {
  ...keyed,
  id: "failed-make-frees-key",
  title: "An error from make reaches the caller, and leaves the key free",
  *run(context) {
    const { impl, ledger } = context;
    const key = ledger.key();
    for (const error of [new Error("make failed"), undefined]) {
      yield ledger.expectThrows("acquire", () =>
        impl.acquire(key, () => {
          throw error;
        }), error);
      const resource = ledger.resource("the resource of the next try");
      yield ledger.releaseLast(yield expectAcquires(context, key, resource, "free"), resource);
    }
  },
}, {
  ...keyed,
  id: "make-and-dispose-use-other-keys",
  title: "A make acquires another key, and a dispose releases that one and acquires a third",
  *run(context) {
    const { impl, ledger } = context;
    const [texture, log] = [ledger.resource("the texture"), ledger.resource("the log")];
    const [textureKey, materialKey] = [ledger.key(), ledger.key()];
    let held: unknown;
    const material = ledger.resource("the material", {
      *onDispose() {
        yield impl.release(held);
        yield impl.release(yield expectAcquires(context, ledger.key(), log, "free"));
      },
    });
    const owner = yield impl.acquire(materialKey, () =>
      drive(function* () {
        held = yield expectAcquires(context, textureKey, texture, "free");
        return material;
      }()) as Resource);
    yield impl.release(yield expectAcquires(context, textureKey, texture, "taken"));
    yield impl.release(yield expectAcquires(context, materialKey, material, "taken"));
    yield ledger.releaseLast(owner, material);
    ledger.expectDisposed(texture);
    ledger.expectDisposed(log);
  },
}, {
  ...keyed,
  id: "many-keys",
  title: "A great many keys are live at once, and none is evicted or confused with another",
  upTo: PAST_20_BITS,
  *run(context) {
    const { impl, ledger, size } = context;
    const [prefix, resources] = [ledger.key(), ledger.resources("resource", size)];
    const owners = yield* asManyAs(
      ledger,
      size,
      (i) => expectAcquires(context, `${prefix}/${i}`, resources[i]!, "free"),
    );
    for (let i = 0; i < owners.length; i += 997) {
      yield impl.release(yield expectAcquires(context, `${prefix}/${i}`, resources[i]!, "taken"));
      ledger.expectAlive(resources[i]!);
    }
    yield ledger.releaseAll(owners.reverse());
    for (const resource of resources.slice(0, owners.length)) ledger.expectDisposed(resource);
  },
}];

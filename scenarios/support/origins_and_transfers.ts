/** Every way that an implementation offers to make a handle, so that a rule can be tried on each. */
import type { ResourceRegion } from "../../impls/contract.ts";
import { callsOf, isUsedUnder, type Operation, OPERATIONS } from "./operations.ts";
import type { Context } from "./scenario.ts";
import { after, type Steps } from "./steps.ts";
import { end, type Tracked } from "./tracked.ts";
import { attempt } from "./violation.ts";

/** Gives a resource its first owner. The last release disposes it, whichever origin it had. */
export interface Origin {
  name: string;
  adopt(resource: Tracked): unknown;
}

/** Passes a share on: it spends `handle`, and gives the handle that takes its place. */
export interface Transfer {
  name: string;
  pass(handle: unknown, resource: Tracked): Steps;
}

/** `impl.move` for "move", and `impl.weak.lock` for "weak.lock". */
function memberAt({ impl }: Context, path: string): ((argument: unknown) => unknown) | undefined {
  return path.split(".").reduce((owner, key) => Object(owner)[key], impl as unknown) as never;
}

function canUse(context: Context, operation: string): boolean {
  return isUsedUnder(context.impl.semantics, operation) && !!memberAt(context, operation);
}

/** The usable operations that the table says act like `model`, each as a function of one argument. */
function actingLike(
  context: Context,
  model: Operation["actsLike"],
): { name: string; call(argument: unknown): unknown }[] {
  return Object.keys(OPERATIONS)
    .filter((name) => OPERATIONS[name]!.actsLike === model && canUse(context, name))
    .map((name) => {
      const calls = callsOf(name).map((path) => memberAt(context, path)!);
      return { name, call: (argument) => calls.reduce(after, argument) };
    });
}

/** The first is plain `adopt`. */
export function origins(context: Context): Origin[] {
  const { impl, ledger } = context;
  let region: ResourceRegion<unknown> | undefined;
  const openRegion = (): ResourceRegion<unknown> => {
    ledger.atEnd.push(() => attempt(() => region!.close()));
    return impl.openRegion();
  };
  const others: (Origin & { needs: string })[] = [
    { needs: "adoptWith", name: "adoptWith", adopt: (r) => impl.adoptWith(r, end) },
    { needs: "openRegion", name: "a region", adopt: (r) => (region ??= openRegion()).adopt(r) },
    { needs: "acquire", name: "acquire", adopt: (r) => impl.acquire(ledger.key(), () => r) },
  ];
  return [
    ...actingLike(context, "adopt").map(({ name, call }) => ({ name, adopt: call })),
    ...others.filter(({ needs }) => canUse(context, needs)),
  ];
}

/** The first keeps the handle as it is. */
export function transfers(context: Context): Transfer[] {
  const { impl, ledger } = context;
  type Derive = (handle: unknown, resource: Tracked) => unknown;
  const replacing = (name: string, derive: Derive): Transfer => ({
    name,
    *pass(handle, resource) {
      return yield derive(handle, resource);
    },
  });
  const thenReleasing = (name: string, derive: Derive): Transfer => ({
    name,
    *pass(handle, resource) {
      const next = yield derive(handle, resource);
      yield impl.release(handle);
      return next;
    },
  });
  const through = (lock: "lock" | "lockOrThrow"): Transfer =>
    thenReleasing(lock, (handle) => {
      const observer = impl.weak.create(handle);
      return after(impl.weak[lock](observer), (next) => (impl.weak.release(observer), next));
    });
  const assignToAnother: Derive = (handle) =>
    after(impl.adopt(ledger.resource("another")), (target) => impl.assign(target, handle));
  const assignOverIt: Transfer = {
    name: "assign over it",
    *pass(handle) {
      const source = yield impl.copy(handle);
      const next = yield impl.assign(handle, source);
      yield impl.release(source);
      return next;
    },
  };
  const others: [needs: string, Transfer][] = [
    ["assign", thenReleasing("assign", assignToAnother)],
    ["assign", assignOverIt],
    ["alias", thenReleasing("alias", (handle, resource) => impl.alias(handle, resource))],
    ["weak", through("lock")],
    ["weak.lockOrThrow", through("lockOrThrow")],
  ];
  // A copy of a value is another value, so only shared ownership can pass a share on by copying.
  const byCopying = impl.semantics !== "shared" ? [] : [
    ...actingLike(context, "copy").map(({ name, call }) => thenReleasing(name, call)),
    ...others.filter(([needs]) => canUse(context, needs)).map(([, transfer]) => transfer),
  ];
  return [
    replacing("nothing", (handle) => handle),
    ...actingLike(context, "move").map(({ name, call }) => replacing(name, call)),
    ...byCopying,
  ];
}

/** Each origin paired with each transfer. `name` is what a message calls a resource that went through both. */
export function everyOriginAndTransfer(context: Context): (Origin & Transfer)[] {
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

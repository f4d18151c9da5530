/** Hazards that cost memory or time, and free nothing wrongly. */
import { JAVASCRIPT } from "../sandbox/runtimes.ts";
import type { Resource } from "../impls/contract.ts";
import { bytesInUse, collect, collectAndFinalize } from "../sandbox/garbage_collector.ts";
import { spentMs } from "../sandbox/progress.ts";
import { excessGrowth, startTiming } from "./support/growth.ts";
import { attempt, NotApplicable } from "./support/violation.ts";
import { ALL, type Context, DISPOSING, type Scenario } from "./support/scenario.ts";
import { sources } from "./support/sources.ts";
import { each, type Steps } from "./support/steps.ts";
import { end, type Tracked } from "./support/tracked.ts";
import { everyOriginAndTransfer } from "./support/origins_and_transfers.ts";

/** Ends resources in every way, and gives what is spent, with a `WeakRef` to all that should go. */
function* endResourcesEveryWay(
  context: Context,
): Steps<{ kept: unknown[]; weakRefs: [string, WeakRef<object>][] }> {
  const { impl, ledger } = context;
  const shared = impl.semantics === "shared";
  const [kept, owners, weakRefs]: [unknown[], unknown[], [string, WeakRef<object>][]] = [
    [],
    [],
    [],
  ];
  const observe = (handle: unknown): unknown =>
    shared && ledger.offers("weak") && kept.push(impl.weak.create(handle));
  const remember = (
    resource: Tracked,
  ): Tracked => (weakRefs.push([resource.name, new WeakRef(resource)]), resource);
  // All live at once, so that no later resource takes an earlier one's storage and hides it.
  for (const { name, adopt, pass } of everyOriginAndTransfer(context)) {
    const resource = remember(ledger.resource(name));
    const first = yield adopt(resource);
    kept.push(first);
    observe(first);
    owners.push(yield* pass(first, resource));
    observe(owners.at(-1));
  }
  if (ledger.offers("adoptWith")) {
    const deleter = (resource: Resource): unknown => end(resource);
    weakRefs.push(["the deleter", new WeakRef(deleter)]);
    const first = yield impl.adoptWith(
      remember(ledger.resource("the resource with a deleter")),
      deleter,
    );
    observe(first);
    kept.push(first);
    owners.push(ledger.offers("move") ? yield impl.move(first) : first);
  }
  if (shared && ledger.offers("alias")) {
    const whole = yield impl.adopt(remember(ledger.resource("the resource behind an alias")));
    owners.push(whole, yield impl.alias(whole, ledger.resource("a member")));
    observe(owners.at(-1));
  }
  const faulty = yield impl.adopt(remember(ledger.faulty("the dispose failed")));
  if (shared && ledger.offers("openRegion")) {
    const region = impl.openRegion();
    const member = yield region.adopt(remember(ledger.resource("the member of a closed region")));
    observe(member);
    kept.push(region, member);
    yield region.close();
  }
  yield attempt(() => impl.release(faulty));
  yield ledger.releaseAll(owners);
  for (const [, target] of weakRefs) {
    const resource = target.deref();
    if (typeof resource === "object") ledger.expectDisposed(resource as Tracked);
  }
  return { kept: [...kept, ...owners, faulty], weakRefs };
}

const ORDERS: Record<string, (handles: unknown[]) => unknown[]> = {
  "oldest first": (handles) => handles,
  "newest first": (handles) => handles.reverse(),
  "in scattered order": (handles) => handles.map((_, i) => handles[i * 7919 % handles.length]),
};

/** The time to make `count` handles and the time to release them, each summed over `repeats`. */
function* costOf(
  { impl, ledger }: Context,
  of: "owners" | "live resources",
  order: string,
  count: number,
  repeats: number,
): Steps<[number, number]> {
  const cost: [number, number] = [0, 0];
  const first = yield impl.adopt(ledger.resource("the resource"));
  while (repeats-- > 0) {
    const resources = ledger.resources("resource", count);
    let elapsed = startTiming();
    const made = yield* each(resources, (r) => of === "owners" ? impl.copy(first) : impl.adopt(r));
    cost[0] += elapsed();
    const handles = ORDERS[order]!(made);
    elapsed = startTiming();
    yield ledger.releaseAll(handles);
    cost[1] += elapsed();
  }
  yield impl.release(first);
  return cost;
}

const CHURN_MS = 3500;

/** The memory in use once that many more resources have come and gone. */
function* bytesAfter({ impl, ledger }: Context, count: number): Steps<number> {
  const few = ledger.disposal === "deferred" ? 250 : 10;
  for (let done = 0; done < count; done += few) {
    const owners = yield* each(
      ledger.resources("resource", few),
      (resource) => impl.adopt(resource),
    );
    const copies = impl.semantics === "shared"
      ? yield* each(owners, (owner) => impl.copy(owner))
      : [];
    yield ledger.releaseAll([...owners, ...copies]);
  }
  yield collectAndFinalize();
  collect();
  return bytesInUse();
}

export const footprint: Scenario[] = [{
  id: "no-retention",
  runtime: JAVASCRIPT,
  title: "Spent and weak handles are kept after their resource and its deleter are done with",
  source: sources.contract,
  semantics: DISPOSING,
  hazard: { promisedBy: "no-retention" },
  *run(context) {
    const { kept, weakRefs } = yield* endResourcesEveryWay(context);
    let name: string | undefined;
    // A finalizer may be what lets go, so it can take more than one collection.
    for (const _ of [1, 2, 3]) {
      yield collectAndFinalize();
      [name] = weakRefs.find(([, target]) => target.deref()) ?? [];
      if (name === undefined) return;
    }
    context.ledger.fail(
      `${name} to be collected`,
      `it is still reachable, with ${kept.length} old handles kept`,
    );
  },
}, {
  id: "storage-only-grows",
  runtime: JAVASCRIPT,
  title: "A great many resources are adopted and released, few at a time, and memory keeps growing",
  source: sources.contract,
  semantics: ALL,
  hazard: { promisedBy: "storage-only-grows" },
  *run(context) {
    const { ledger } = context;
    const until = spentMs() + CHURN_MS * ledger.calls.timeScale;
    const growths: number[] = [];
    // Each round is longer than all before it, so a table that doubles grows in every one. A bounded cache stops.
    for (
      let count = 5000, before = yield* bytesAfter(context, 1000);
      count <= 320_000;
      count *= 2
    ) {
      const start = spentMs();
      const after = yield* bytesAfter(context, count);
      if (after - before < count && count > 5000) return;
      growths.push((after - before) / count);
      before = after;
      if (3 * spentMs() - 2 * start > until) break;
    }
    if (growths.length < 4) {
      throw new NotApplicable("it is too slow for growth to be told from a cache");
    }
    ledger.fail(
      "memory to level off",
      `it grew by ${Math.round(growths.at(-1)!)} bytes for each resource that came and went`,
    );
  },
}, {
  id: "cost-grows-with-size",
  runtime: JAVASCRIPT,
  title: "There come to be a hundred times as many owners, or live resources",
  source: sources.contract,
  semantics: ALL,
  hazard: {},
  upTo: 70_000,
  atLeast: 5000,
  *run(context) {
    const shared = context.impl.semantics === "shared";
    for (const of of shared ? ["owners", "live resources"] as const : ["live resources"] as const) {
      for (const order of Object.keys(ORDERS)) {
        const calls = [of === "owners" ? "copy" : "adopt", `release, ${order},`];
        const growth = yield* excessGrowth(
          context.size,
          (count, repeats) => costOf(context, of, order, count, repeats),
        );
        if (growth === undefined) continue;
        const { call, few, many, times } = growth;
        context.ledger.fail(
          `${calls[call]} to cost about the same among ${many} ${of} as among ${few}`,
          `it took ${times} times as long`,
        );
      }
    }
  },
}];

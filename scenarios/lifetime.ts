import { JAVASCRIPT } from "../sandbox/runtimes.ts";
import { collectAndFinalize } from "../sandbox/garbage_collector.ts";
import { ALL, DISPOSING, type Scenario } from "./support/scenario.ts";
import { orders } from "./support/series.ts";
import { sources } from "./support/sources.ts";
import type { Steps } from "./support/steps.ts";
import { everyOriginAndTransfer } from "./support/origins_and_transfers.ts";

export const lifetime: Scenario[] = [{
  id: "scope-exit-disposes",
  title: "Leaving a scope disposes the resource (a value is left to the collector)",
  source: sources.smartPointers,
  semantics: ALL,
  *run({ impl, ledger }) {
    const resource = ledger.resource("the resource");
    const handle = yield impl.adopt(resource);
    ledger.expectGives(handle, resource);
    ledger.expectAlive(resource);
    yield impl.release(handle);
    ledger.expectDisposed(resource);
  },
}, {
  id: "scope-exit-by-exception",
  title: "Leaving a scope by an exception disposes too, and the exception goes on",
  source: sources.smartPointers,
  semantics: ALL,
  *run({ impl, ledger }) {
    const resource = ledger.resource("the resource");
    const error = new Error("the work failed");
    yield ledger.expectThrows("the scope", function* (): Steps {
      const handle = yield impl.adopt(resource);
      try {
        throw error;
      } finally {
        yield impl.release(handle);
      }
    }, error);
    ledger.expectDisposed(resource);
  },
}, {
  id: "inner-copy-goes-first",
  title: "An inner copy goes and the outer owner keeps the resource",
  source: sources.smartPointers,
  *run({ impl, ledger }) {
    const resource = ledger.resource("the resource");
    const outer = yield impl.adopt(resource);
    yield impl.release(yield impl.copy(outer));
    ledger.expectAlive(resource);
    ledger.expectGives(outer, resource);
    yield ledger.releaseLast(outer, resource);
  },
}, {
  id: "last-owner-disposes",
  title: "The last of four owners disposes, once, in every order of release",
  source: sources.containers,
  *run({ impl, ledger }) {
    for (const order of orders([0, 1, 2, 3])) {
      const resource = ledger.resource(`the resource (released in the order ${order})`);
      const first = yield impl.adopt(resource);
      const second = yield impl.copy(first);
      const owners = [first, second, yield impl.copy(first), yield impl.copy(second)];
      for (const index of order) {
        ledger.expectAlive(resource);
        ledger.expectGives(owners[index], resource);
        yield impl.release(owners[index]);
      }
      ledger.expectDisposed(resource);
    }
  },
}, {
  id: "returned-handle-outlives-function",
  title: "A handle returned from a function outlives the function",
  source: sources.doubleFrees,
  semantics: ALL,
  *run({ impl, ledger }) {
    const resource = ledger.resource("the resource");
    const make = function* (): Steps {
      const local = yield impl.adopt(resource);
      if (impl.semantics === "unique") {
        return ledger.offers("move") ? yield impl.move(local) : local;
      }
      const result = yield impl.copy(local);
      yield impl.release(local);
      return result;
    };
    const handle = yield* make();
    ledger.expectGives(handle, resource);
    yield ledger.releaseLast(handle, resource);
  },
}, {
  id: "member-goes-with-owner",
  title: "A handle held by a resource goes when that resource goes, a hundred deep",
  source: sources.containers,
  semantics: DISPOSING,
  *run({ impl, ledger }) {
    const nested = [ledger.resource("the innermost member")];
    let outermost = yield impl.adopt(nested[0]!);
    for (let depth = 1; depth < 100; depth++) {
      nested.push(ledger.holder(`holder ${depth}`, outermost));
      outermost = yield impl.adopt(nested[depth]!);
    }
    for (const resource of nested) ledger.expectAlive(resource);
    yield impl.release(outermost);
    for (const resource of nested.reverse()) ledger.expectDisposed(resource);
  },
}, {
  id: "unreleased-handle-keeps-resource",
  title: "A handle that nobody releases keeps its resource for good",
  source: sources.smartPointers,
  semantics: ALL,
  *run({ impl, ledger }) {
    const kept = ledger.resource("the forgotten resource");
    const forgotten = yield impl.adopt(kept);
    for (const other of ledger.resources("resource", 300)) {
      yield impl.release(yield impl.adopt(other));
    }
    ledger.expectAlive(kept);
    ledger.expectGives(forgotten, kept);
  },
}, {
  id: "every-handle-is-an-owner",
  title: "However a handle was made and passed on, it owns its resource and disposes it",
  source: sources.contract,
  semantics: DISPOSING,
  *run(context) {
    const { ledger } = context;
    for (const { name, adopt, pass } of everyOriginAndTransfer(context)) {
      const resource = ledger.resource(name);
      const owner = yield* pass(yield* pass(yield adopt(resource), resource), resource);
      ledger.expectGives(owner, resource);
      yield ledger.releaseLast(owner, resource);
    }
  },
}, {
  id: "collection-takes-no-share",
  runtime: JAVASCRIPT,
  title: "When spent handles are collected and finalizers run, the live owners keep their resource",
  source: sources.contract,
  semantics: DISPOSING,
  *run(context) {
    const { ledger } = context;
    const all = everyOriginAndTransfer(context);
    const resources = all.map(({ name }) => ledger.resource(name));
    // In a frame of its own, so that nothing keeps a spent handle.
    const owners = yield* (function* (): Steps<unknown[]> {
      const owners: unknown[] = [];
      for (const [index, { adopt, pass }] of all.entries()) {
        owners.push(yield* pass(yield adopt(resources[index]!), resources[index]!));
      }
      return owners;
    })();
    yield collectAndFinalize();
    for (const [index, resource] of resources.entries()) {
      ledger.expectGives(owners[index], resource);
      yield ledger.releaseLast(owners[index], resource);
    }
  },
}];

import { ALL, DISPOSING, type Scenario } from "./scenario.ts";
import { sources } from "./sources.ts";

function orders(items: number[]): number[][] {
  if (items.length === 0) return [[]];
  return items.flatMap((first) =>
    orders(items.filter((item) => item !== first)).map((rest) => [first, ...rest])
  );
}

export const lifetime: Scenario[] = [{
  id: "scope-exit-disposes",
  title: "Leaving a scope disposes the resource (a value is left to the collector)",
  source: sources.smartPointers,
  semantics: ALL,
  run({ impl, ledger }) {
    const resource = ledger.resource("the resource");
    {
      using scope = new DisposableStack();
      const handle = scope.adopt(impl.adopt(resource), (owner) => impl.release(owner));
      ledger.expectGives(handle, resource);
      ledger.expectAlive(resource);
    }
    ledger.expectDisposed(resource);
  },
}, {
  id: "scope-exit-by-exception",
  title: "Leaving a scope by an exception disposes too, and the exception goes on",
  source: sources.smartPointers,
  semantics: ALL,
  run({ impl, ledger }) {
    const resource = ledger.resource("the resource");
    const error = new Error("the work failed");
    ledger.expectThrows("the scope", () => {
      using scope = new DisposableStack();
      scope.adopt(impl.adopt(resource), (owner) => impl.release(owner));
      throw error;
    }, error);
    ledger.expectDisposed(resource);
  },
}, {
  id: "inner-copy-goes-first",
  title: "An inner copy goes and the outer owner keeps the resource",
  source: sources.smartPointers,
  run({ impl, ledger }) {
    const resource = ledger.resource("the resource");
    const outer = impl.adopt(resource);
    impl.release(impl.copy(outer));
    ledger.expectAlive(resource);
    ledger.expectGives(outer, resource);
    ledger.releaseLast(outer, resource);
  },
}, {
  id: "last-owner-disposes",
  title: "The last of four owners disposes, once, in every order of release",
  source: sources.containers,
  run({ impl, ledger }) {
    for (const order of orders([0, 1, 2, 3])) {
      const resource = ledger.resource(`the resource (released in the order ${order})`);
      const first = impl.adopt(resource);
      const second = impl.copy(first);
      const owners = [first, second, impl.copy(first), impl.copy(second)];
      for (const index of order) {
        ledger.expectAlive(resource);
        ledger.expectGives(owners[index], resource);
        impl.release(owners[index]);
      }
      ledger.expectDisposed(resource);
    }
  },
}, {
  id: "returned-handle-outlives-function",
  title: "A handle returned from a function outlives the function",
  source: sources.doubleFrees,
  semantics: ALL,
  run({ impl, ledger }) {
    const resource = ledger.resource("the resource");
    const make = (): unknown => {
      const local = impl.adopt(resource);
      if (impl.semantics === "unique") return impl.move(local);
      const result = impl.copy(local);
      impl.release(local);
      return result;
    };
    const handle = make();
    ledger.expectGives(handle, resource);
    ledger.releaseLast(handle, resource);
  },
}, {
  id: "member-goes-with-owner",
  title: "A handle held by a resource goes when that resource goes, a hundred deep",
  source: sources.containers,
  semantics: DISPOSING,
  run({ impl, ledger }) {
    const nested = [ledger.resource("the innermost member")];
    let outermost = impl.adopt(nested[0]!);
    for (let depth = 1; depth < 100; depth++) {
      const member = outermost;
      nested.push(ledger.resource(`holder ${depth}`, { onDispose: () => impl.release(member) }));
      outermost = impl.adopt(nested[depth]!);
    }
    for (const resource of nested) ledger.expectAlive(resource);
    impl.release(outermost);
    for (const resource of nested.reverse()) ledger.expectDisposed(resource);
  },
}, {
  id: "unreleased-handle-keeps-resource",
  title: "A handle that nobody releases keeps its resource for good",
  source: sources.smartPointers,
  semantics: ALL,
  run({ impl, ledger }) {
    const kept = ledger.resource("the forgotten resource");
    const forgotten = impl.adopt(kept);
    for (const other of ledger.resources("resource", 300)) impl.release(impl.adopt(other));
    ledger.expectAlive(kept);
    ledger.expectGives(forgotten, kept);
  },
}];

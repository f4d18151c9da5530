import type { Resource } from "../impls/contract.ts";
import type { Ledger, Tracked } from "./ledger.ts";
import { type Complete, DISPOSING, type Scenario } from "./scenario.ts";
import { sources } from "./sources.ts";

/** Adopts with a deleter, takes the handle on a `journey`, and expects the deleter at its end. */
function expectDeleterAfter(
  { impl, ledger }: { impl: Complete; ledger: Ledger },
  journey: (first: unknown) => unknown,
): void {
  const resource = ledger.resource("the resource, which has a deleter,");
  const deleted: Resource[] = [];
  const last = journey(impl.adoptWith(resource, (given) => void deleted.push(given)));
  ledger.expectEqual("the number of deleter calls while an owner lives", deleted.length, 0);
  impl.release(last);
  ledger.expectAlive(resource);
  ledger.expectEqual("the number of deleter calls", deleted.length, 1);
  if (deleted[0] !== resource) {
    ledger.fail("the deleter to get the resource", "it got another value");
  }
}

export const deleter: Scenario[] = [{
  id: "deleter-replaces-dispose",
  title:
    "A deleter runs once, with the resource, in place of its dispose, and for no later resource",
  source: sources.libraryBoundary,
  semantics: DISPOSING,
  requires: ["adoptWith"],
  run(context) {
    expectDeleterAfter(context, (first) => first);
    const next = context.ledger.resource("the next resource");
    context.ledger.releaseLast(context.impl.adopt(next), next);
  },
}, {
  id: "deleter-follows-copies",
  title: "The deleter bound at creation runs whichever copy goes last",
  source: sources.libraryBoundary,
  requires: ["adoptWith"],
  run(context) {
    for (const last of [0, 1]) {
      expectDeleterAfter(context, (first) => {
        const owners = [first, context.impl.copy(first)];
        context.impl.release(owners[1 - last]);
        return owners[last];
      });
    }
  },
}, {
  id: "deleter-survives-transfer",
  title: "The deleter goes along through each of move, assign, alias and lock that is offered",
  source: sources.contract,
  semantics: DISPOSING,
  requires: ["adoptWith"],
  run(context) {
    const { impl, ledger } = context;
    const offers = (operation: string): boolean => operation in impl;
    expectDeleterAfter(context, (first) => {
      let owner = offers("move") ? impl.move(first) : first;
      const passTo = (next: unknown): void => {
        impl.release(owner);
        owner = next;
      };
      if (offers("assign")) passTo(impl.assign(impl.adopt(ledger.resource("another")), owner));
      if (offers("alias")) passTo(impl.alias(owner, ledger.resource("a member")));
      if (offers("weak")) {
        const observer = impl.weak.create(owner);
        passTo(impl.weak.lock(observer));
        impl.weak.release(observer);
      }
      return owner;
    });
  },
}, {
  id: "deleter-any-callable",
  title: "A deleter may be a function, a bound method or a callable proxy",
  source: sources.homeMade,
  semantics: DISPOSING,
  requires: ["adoptWith"],
  run({ impl, ledger }) {
    function free(resource: Resource): void {
      resource[Symbol.dispose]();
    }
    const functor = {
      action: free,
      run(resource: Resource): void {
        this.action(resource);
      },
    };
    for (const callable of [free, functor.run.bind(functor), new Proxy(free, {})]) {
      const resource = ledger.resource("the resource");
      ledger.releaseLast(impl.adoptWith(resource, callable), resource);
    }
  },
}, {
  id: "array-deleter",
  title: "An array deleter disposes every element",
  source: sources.lectureNotes,
  semantics: DISPOSING,
  requires: ["adoptWith"],
  run({ impl, ledger }) {
    const elements = ledger.resources("element", 3);
    const disposeAll = (): void => elements.forEach((element) => element[Symbol.dispose]());
    impl.release(impl.adoptWith(elements[0]!, disposeAll));
    for (const element of elements) ledger.expectDisposed(element);
  },
}, {
  id: "do-nothing-deleter-lends",
  title: "A do-nothing deleter lends an object that is owned elsewhere",
  source: sources.containers,
  semantics: DISPOSING,
  requires: ["adoptWith"],
  run({ impl, ledger }) {
    using local: Tracked = ledger.resource("the lent object");
    const lent = impl.adoptWith(local, () => {});
    ledger.expectGives(lent, local);
    impl.release(lent);
    ledger.expectAlive(local);
  },
}, {
  id: "deleter-holds-another-pointer",
  title: "One kind of pointer holds another through a deleter that releases it",
  source: sources.com,
  semantics: DISPOSING,
  requires: ["adoptWith"],
  run({ impl, ledger }) {
    const object = ledger.resource("the COM object");
    let references = 2;
    const releaseReference = (): void => {
      if (--references === 0) object[Symbol.dispose]();
    };
    impl.release(impl.adoptWith(object, releaseReference));
    ledger.expectAlive(object);
    releaseReference();
    ledger.expectDisposed(object);
  },
}];

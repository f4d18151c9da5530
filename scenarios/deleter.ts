import type { Resource } from "../impls/contract.ts";
import { type Context, DISPOSING, type Scenario } from "./support/scenario.ts";
import { sources } from "./support/sources.ts";
import { drive, each, type Steps } from "./support/steps.ts";
import { end, type Tracked } from "./support/tracked.ts";
import { transfers } from "./support/origins_and_transfers.ts";

/** Adopts with a deleter, lets `passOn` replace the handle, and expects the deleter at the last release. */
function* expectDeleterAfter(
  { impl, ledger }: Context,
  passOn?: (first: unknown, resource: Tracked) => Steps,
): Steps<void> {
  const resource = ledger.resource("the resource, which has a deleter,");
  const deleted: Resource[] = [];
  const first = yield impl.adoptWith(resource, (given) => {
    if (deleted.push(given) > 1) ledger.note("the deleter to run once", "it ran again");
  });
  const last = passOn ? yield* passOn(first, resource) : first;
  ledger.expectEqual("the number of deleter calls while an owner lives", deleted.length, 0);
  yield impl.release(last);
  ledger.expectSpared(resource);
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
  *run(context) {
    yield* expectDeleterAfter(context);
    yield context.ledger.expectWorking("the next resource");
  },
}, {
  id: "deleter-follows-copies",
  title: "The deleter bound at creation runs whichever copy goes last",
  source: sources.libraryBoundary,
  requires: ["adoptWith"],
  *run(context) {
    for (const last of [0, 1]) {
      yield* expectDeleterAfter(context, function* (first) {
        const owners = [first, yield context.impl.copy(first)];
        yield context.impl.release(owners[1 - last]);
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
  *run(context) {
    const offered = transfers(context);
    for (const { pass } of offered) yield* expectDeleterAfter(context, pass);
    yield* expectDeleterAfter(context, function* (owner, resource) {
      for (const { pass } of offered) owner = yield* pass(owner, resource);
      return owner;
    });
  },
}, {
  id: "deleter-any-callable",
  title: "A deleter may be a function, a bound method or a callable proxy",
  source: sources.homeMade,
  semantics: DISPOSING,
  requires: ["adoptWith"],
  *run({ impl, ledger }) {
    function free(resource: Resource): unknown {
      return end(resource);
    }
    const functor = {
      action: free,
      run(resource: Resource): unknown {
        return this.action(resource);
      },
    };
    for (const callable of [free, functor.run.bind(functor), new Proxy(free, {})]) {
      const resource = ledger.resource("the resource");
      yield ledger.releaseLast(yield impl.adoptWith(resource, callable), resource);
    }
  },
}, {
  id: "array-deleter",
  title: "An array deleter disposes every element",
  source: sources.lectureNotes,
  semantics: DISPOSING,
  requires: ["adoptWith"],
  *run({ impl, ledger }) {
    const elements = ledger.resources("element", 3);
    const disposeAll = (): unknown => drive(each(elements, end));
    yield impl.release(yield impl.adoptWith(elements[0]!, disposeAll));
    for (const element of elements) ledger.expectDisposed(element);
  },
}, {
  id: "do-nothing-deleter-lends",
  title: "A do-nothing deleter lends an object that is owned elsewhere",
  source: sources.containers,
  semantics: DISPOSING,
  requires: ["adoptWith"],
  *run({ impl, ledger }) {
    const local = ledger.resource("the lent object");
    const lent = yield impl.adoptWith(local, () => {});
    ledger.expectGives(lent, local);
    yield impl.release(lent);
    ledger.expectSpared(local);
  },
}, {
  id: "deleter-holds-another-pointer",
  title: "One kind of pointer holds another through a deleter that releases it",
  source: sources.com,
  semantics: DISPOSING,
  requires: ["adoptWith"],
  *run({ impl, ledger }) {
    const object = ledger.resource("the COM object");
    let references = 2;
    const releaseReference = (): void => {
      if (--references === 0) object[Symbol.dispose]();
    };
    yield impl.release(yield impl.adoptWith(object, releaseReference));
    ledger.expectAlive(object);
    releaseReference();
    ledger.expectDisposed(object);
  },
}, {
  id: "deleters-stay-apart",
  title: "Resources that live at once each keep their own deleter, or their lack of one",
  source: sources.contract,
  semantics: DISPOSING,
  requires: ["adoptWith"],
  *run({ impl, ledger }) {
    const resources = ledger.resources("resource", 90);
    const deleted: string[] = [];
    const owners = yield* each(
      resources,
      (resource, index) =>
        index % 3 === 0 ? impl.adopt(resource) : impl.adoptWith(resource, (given) => {
          deleted.push(given === resource ? resource.name : "another's resource");
        }),
    );
    for (const index of resources.map((_, i) => i * 37 % 90)) {
      const resource = resources[index]!;
      yield impl.release(owners[index]);
      if (index % 3 === 0) ledger.expectDisposed(resource);
      else ledger.expectSpared(resource);
      const expected = index % 3 === 0 ? "nothing" : resource.name;
      ledger.expectEqual("what was deleted", deleted.splice(0).join() || "nothing", expected);
    }
  },
}];

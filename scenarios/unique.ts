import { ALL, type Scenario } from "./support/scenario.ts";
import { sources } from "./support/sources.ts";
import { each } from "./support/steps.ts";
import { transfers } from "./support/origins_and_transfers.ts";

export const unique: Scenario[] = [{
  id: "unique-has-no-copy",
  title: "A unique pointer offers no way to make a second owner",
  source: sources.smartPointers,
  semantics: ["unique"],
  run({ impl, ledger }) {
    for (const operation of ["copy", "assign", "alias", "weak"] as const) {
      if (operation in impl) ledger.fail("no way to a second owner", `it offers ${operation}`);
    }
  },
}, {
  id: "move-leaves-one-owner",
  title: "A move leaves one owner and disposes nothing",
  source: sources.lectureNotes,
  semantics: ALL,
  requires: ["move"],
  *run({ impl, ledger }) {
    const resource = ledger.resource("the resource");
    const moved = yield impl.move(yield impl.move(yield impl.adopt(resource)));
    ledger.expectAlive(resource);
    ledger.expectGives(moved, resource);
    yield ledger.releaseLast(moved, resource);
  },
}, {
  id: "move-into-shared",
  title: "A move from unique into shared ownership gives a count of 1",
  source: sources.lectureNotes,
  requires: ["fromUnique"],
  *run({ impl, ledger }) {
    const resource = ledger.resource("the resource");
    const owner = yield impl.fromUnique.share(yield impl.fromUnique.adopt(resource));
    ledger.expectGives(owner, resource);
    yield impl.release(yield impl.copy(owner));
    yield ledger.releaseLast(owner, resource);
  },
}, {
  id: "surrender-leaves-resource-alive",
  title: "A sole owner can give its resource up, undisposed, to a new owner",
  source: sources.doubleFrees,
  semantics: ["shared", "unique"],
  requires: ["surrender"],
  *run({ impl, ledger }) {
    const resource = ledger.resource("the resource");
    const given = yield impl.surrender(yield impl.adopt(resource));
    if (given !== resource) ledger.fail("surrender to give the resource", "it gave something else");
    ledger.expectAlive(resource);
    yield ledger.releaseLast(yield impl.adopt(resource), resource);
  },
}, {
  id: "surrender-by-last-owner",
  title:
    "Any handle that has become the sole owner can surrender, and nothing disposes the resource later",
  source: sources.contract,
  semantics: ["shared", "unique"],
  requires: ["surrender"],
  *run(context) {
    const { impl, ledger } = context;
    for (const { name, pass } of transfers(context).filter(({ name }) => name !== "alias")) {
      const resource = ledger.resource(`the resource that was surrendered after ${name}`);
      const owner = yield* pass(yield impl.adopt(resource), resource);
      const observers = impl.semantics === "shared" && ledger.offers("weak")
        ? [impl.weak.create(owner)]
        : [];
      if ((yield impl.surrender(owner)) !== resource) {
        ledger.fail("surrender to give the resource", "it gave something else");
      }
      ledger.expectSpared(resource);
      for (const observer of observers) {
        yield ledger.expectExpired(observer);
        impl.weak.release(observer);
      }
      yield ledger.expectWorking();
    }
    if (!ledger.offers("adoptWith")) return;
    const resource = ledger.resource("the surrendered resource");
    const deleter = (): unknown => ledger.note("no deleter to run after surrender", "it ran");
    yield impl.surrender(yield impl.adoptWith(resource, deleter));
    yield ledger.releaseLast(yield impl.adopt(resource), resource);
  },
}, {
  id: "unique-pointers-stay-apart",
  title: "Several unique pointers wait at once, and each is shared with its own resource",
  source: sources.contract,
  requires: ["fromUnique"],
  *run({ impl, ledger }) {
    const resources = ledger.resources("resource", 3);
    const pointers = yield* each(resources, (resource) => impl.fromUnique.adopt(resource));
    for (const index of [1, 0, 2]) {
      const owner = yield impl.fromUnique.share(pointers[index]);
      ledger.expectGives(owner, resources[index]!);
      yield ledger.releaseLast(owner, resources[index]!);
    }
  },
}];

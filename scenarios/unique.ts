import { ALL, type Scenario } from "./scenario.ts";
import { sources } from "./sources.ts";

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
  run({ impl, ledger }) {
    const resource = ledger.resource("the resource");
    const moved = impl.move(impl.move(impl.adopt(resource)));
    ledger.expectAlive(resource);
    ledger.expectGives(moved, resource);
    ledger.releaseLast(moved, resource);
  },
}, {
  id: "move-into-shared",
  title: "A move from unique into shared ownership gives a count of 1",
  source: sources.lectureNotes,
  requires: ["fromUnique"],
  run({ impl, ledger }) {
    const resource = ledger.resource("the resource");
    const owner = impl.fromUnique.share(impl.fromUnique.adopt(resource));
    ledger.expectGives(owner, resource);
    impl.release(impl.copy(owner));
    ledger.releaseLast(owner, resource);
  },
}, {
  id: "surrender-leaves-resource-alive",
  title: "A sole owner can give its resource up, undisposed, to a new owner",
  source: sources.doubleFrees,
  semantics: ["shared", "unique"],
  requires: ["surrender"],
  run({ impl, ledger }) {
    const resource = ledger.resource("the resource");
    const given = impl.surrender(impl.adopt(resource));
    if (given !== resource) ledger.fail("surrender to give the resource", "it gave something else");
    ledger.expectAlive(resource);
    ledger.releaseLast(impl.adopt(resource), resource);
  },
}];

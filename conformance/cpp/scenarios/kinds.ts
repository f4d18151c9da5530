/** The rules that belong to one kind of class: arrays, deleters, values, observers and the rest. */
import { sources } from "../../../scenarios/support/sources.ts";
import { CannotDecide } from "../../../scenarios/support/violation.ts";
import { Driver } from "../driver/driver.ts";
import { holdsSomething } from "../program/holdings.ts";
import { specifiedOperations } from "../program/search.ts";
import { cppRule, memberRule } from "./members.ts";
import { read } from "./memory.ts";
import { type CppScenario, inEveryState, runProgram } from "./states.ts";

/** A rule that every operation has its effect in one form of the class. */
function formRule(id: string, form: "array" | "deleter", title: string): CppScenario {
  return {
    ...cppRule,
    id,
    title,
    requires: [`${form} form`],
    run(context) {
      const driver = context.driverFor(form);
      inEveryState({ ...context, driver }, specifiedOperations(driver).map(({ name }) => name));
    },
  };
}

const value = {
  ...cppRule,
  source: sources.go,
  semantics: ["value"],
  requires: ["operator->"],
} as const;

export const cppKindRules: CppScenario[] = [
  formRule(
    "array-form",
    "array",
    "Every element of an array is destroyed once, with delete[], whichever member frees it",
  ),
  formRule(
    "deleter-parameter",
    "deleter",
    "A deleter that is a template parameter follows its object through every move, swap and reset",
  ),
  {
    ...memberRule(
      "copy-hands-over",
      "A copy takes the object from its source, which no longer frees it",
      [
        "copy constructor",
        "copy assignment",
        "converting copy constructor from a non-const",
        "converting copy assignment from a non-const",
      ].map((name) => `${name} that hands over`),
    ),
    semantics: ["unique"],
  },
  {
    ...value,
    id: "writes-stay-apart",
    title: "A write through one copy of a value, by any accessor, never shows in another",
    run(context) {
      for (
        const { name } of specifiedOperations(context.driver).filter(({ effect }) =>
          effect === "write"
        )
      ) {
        for (const copy of ["copy constructor", "copy assignment"]) {
          for (const writer of [0, 1]) {
            runProgram(
              context,
              { about: `${name} after a ${copy}`, observes: "at the end" },
              (program) => {
                const source = program.call("adopt");
                const target = copy === "copy assignment" ? program.call("adopt") : undefined;
                const both = [
                  source,
                  program.call(copy, target ? [target, source] : [source]) ?? target,
                ];
                program.call(name, [both[writer]]);
                program.ownership.observe(both[1 - writer]);
              },
            );
          }
        }
      }
    },
  },
  {
    ...value,
    id: "copy-slices",
    title: "A value that holds an object of a derived class is copied",
    requires: ["dynamic type", "constructor from Derived*"],
    hazard: {},
    run(context) {
      runProgram(context, {}, (program) => {
        const copy = program.call("copy constructor", [program.call("constructor from Derived*")]);
        program.call("write through operator->", [copy]);
        if (!read(program, "dynamic type", copy)) {
          context.ledger.fail("the copy to be a Derived too", "it has only the base");
        }
      });
    },
  },
  {
    ...value,
    id: "reference-outlives-copy",
    title:
      "A reference into a value is taken, the value is copied, and then the reference is written through",
    requires: ["a copy made while a reference is held"],
    hazard: {},
    run(context) {
      runProgram(context, {}, (program) => {
        if (read(program, "a copy made while a reference is held", program.call("adopt"))) return;
        context.ledger.fail(
          "the write to stay out of the copy",
          "the copy shares the object that the reference is to",
        );
      });
    },
  },
  {
    ...cppRule,
    id: "observers-become-null",
    title: "When an object dies, each of its observers becomes null, and no other does",
    source: sources.homeMade,
    semantics: ["observer"],
    run(context) {
      // Each of four leaves in turn, since a list may lose its head, its middle or its tail.
      for (const leaver of [0, 1, 2, 3, 4]) {
        runProgram(context, {}, (program) => {
          const [first, other] = [program.call("adopt"), program.call("adopt")];
          const object = program.ownership.objectOf(first);
          const all = [
            first,
            program.call("copy constructor", [first]),
            program.call("adopt existing", [object]),
            program.call("adopt existing", [object]),
          ];
          program.end(all[leaver]);
          program.call("delete", [object]);
          for (const observer of [...all, other]) program.call("contents", [observer]);
        });
      }
    },
  },
  {
    ...cppRule,
    id: "holds-something-visible",
    title:
      "The class holds a heap block, a descriptor, a mapping or an element, so that a leak or a second release can be seen",
    source: sources.contract,
    requires: ["class form"],
    run(
      {
        driver: { build: { holds, form, operations } },
        build: { callers: [caller], releasesNothing },
        ledger,
      },
    ) {
      if (holds ? holds.bytes > 0 || holds.descriptors > 0 : operations.adopt) return;
      using driver = new Driver(caller!, ledger.calls.timeScale);
      const found = holdsSomething(driver);
      if (found) return;
      if (found === undefined) {
        throw new CannotDecide(
          "no program could make one; give an expression that does with --make, or a function in --fixtures",
        );
      }
      if (releasesNothing) {
        return void (ledger.details = {
          note: "its destructor is empty, and it holds nothing that can be seen",
        });
      }
      throw new CannotDecide(
        `it holds nothing that can be seen, no heap block, descriptor, mapping or element, so a leak or a second release would pass${
          form.make || form.arguments
            ? ""
            : "; if it has to be made in a special way, give --make or --fixtures"
        }`,
      );
    },
  },
];

/** A C++ pointer's own memory, and what its members may rely on while a destructor runs. */
import { cppRule } from "./members.ts";
import { ASSIGNMENTS, type CppContext, type CppScenario, runProgram } from "./states.ts";
import { variablesTakenBy } from "../api/operation.ts";
import { COPY, MOVE, WEAK } from "../api/pointers/define.ts";
import { semanticsOf } from "../driver/build.ts";
import type { Runner } from "../program/runner.ts";
import { REPEATS } from "../oracles/leaks.ts";
import { DISPOSING } from "../../../scenarios/support/scenario.ts";
import { sources } from "../../../scenarios/support/sources.ts";

const RESETS = ["reset()", "reset(T*)", "assignment of nullptr"];

/** Runs `name` on `target`, with a new owner as the source if it takes one. */
function change(program: Runner, name: string, target: number | undefined): void {
  program.call(name, ASSIGNMENTS.includes(name) ? [target, program.call("adopt")] : [target]);
}

/** Changes a pointer that is the only owner of the object that it lives in. */
function expectSurvivesOwnEnd(context: CppContext, names: string[]): void {
  for (const name of names) {
    runProgram(context, {
      about: `${name} on a member that owns its own object`,
      selfDestroying: true,
    }, (program) => {
      const owner = program.call("adopt");
      const member = program.call("move constructor", [owner], {
        inside: program.ownership.objectOf(owner),
      });
      program.end(owner);
      change(program, name, member);
    });
  }
}

/** Changes a sole owner whose old object's destructor looks at it. */
function expectChangesFirst(context: CppContext, names: string[]): void {
  for (const name of names) {
    runProgram(
      context,
      { about: `${name}, as the old object's destructor sees it` },
      (program) => {
        const owner = program.call("adopt");
        program.onDestroy(
          program.ownership.objectOf(owner),
          () => program.ownership.observe(owner),
        );
        change(program, name, owner);
      },
    );
  }
}

/** Runs a read whose result the model does not judge, and gives that result. */
export function read(program: Runner, name: string, variable: number | undefined): number {
  return program.read([{ name, operands: [variable!] }])[0]!;
}

const MAY_ALLOCATE = [COPY, MOVE, "copy assignment", "move assignment", WEAK];

/** Runs each operation that may allocate or construct, with each of its first few such steps failing. */
function expectSurvivesFailure(context: CppContext, what: "allocation" | "construction"): void {
  const { operations, copying } = context.driver.build;
  const fallible = Object.values(operations).filter(({ name, effect, creates, onlyFor }) =>
    onlyFor !== "scenarios" &&
    (what === "construction" && semanticsOf(copying) !== "value"
      ? creates?.byFactory
      : creates && effect !== "create" || MAY_ALLOCATE.includes(name))
  );
  for (const operation of fallible) {
    const { name, effect } = operation;
    for (let nth = 1, threw = true; threw && nth <= 8; nth++) {
      threw = false;
      runProgram(context, { about: `${name}, when ${what} ${nth} throws` }, (program) => {
        const operands = variablesTakenBy(operation).map(() => program.call("adopt")!);
        // A write to a value copies its object only if that is shared.
        if (effect === "write") program.call(COPY, operands);
        threw = !!program.run(program.numbered(name, operands, { fails: { what, nth } }))?.threw;
        program.call("adopt");
      });
    }
  }
}

const owning = { ...cppRule, semantics: DISPOSING, requires: ["operator->"] };

export const cppMemory: CppScenario[] = [{
  ...cppRule,
  id: "allocation-throws",
  title:
    "If an allocation throws, the object that was being adopted is destroyed, and nothing else is lost",
  semantics: ["shared", "unique", "value"],
  requires: ["operator->", "exceptions", "the usual operator new"],
  run: (context) => void expectSurvivesFailure(context, "allocation"),
}, {
  ...cppRule,
  id: "constructor-throws",
  title:
    "If the object's constructor throws in a factory or a copy, its storage is freed and its destructor is not run",
  semantics: ["shared", "unique", "value"],
  requires: ["exceptions", "an object that the class constructs"],
  run: (context) => void expectSurvivesFailure(context, "construction"),
}, {
  ...cppRule,
  id: "over-aligned-type",
  title: "A factory or a copy puts an object where its type's alignment requires",
  requires: ["over-aligned object"],
  run: (context) => void runProgram(context, {}, (program) => program.call("over-aligned object")),
}, {
  ...cppRule,
  id: "own-storage-is-freed",
  title: "The heap stops growing when pointers come and go; a free list may keep its blocks",
  run(context) {
    runProgram(context, {
      repeats: context.driver.build.holds ? REPEATS.quick : REPEATS.thorough,
      observes: "at the end",
    }, (program) => {
      const owner = program.call("adopt");
      program.call("copy constructor", [owner]);
      program.call("weak pointer", [owner]);
      program.call("empty pointer");
    });
  },
}, {
  ...cppRule,
  id: "reset-stores-before-it-deletes",
  title:
    "A unique pointer takes its new value before it deletes the old object, which may use or contain it",
  semantics: ["unique"],
  requires: ["a plain unique pointer"],
  requiresOneOf: RESETS,
  run(context) {
    expectChangesFirst(context, RESETS);
    expectSurvivesOwnEnd(context, RESETS);
  },
}, {
  ...owning,
  id: "destructor-reads-the-pointer",
  title: "The old object's destructor reads the pointer that is being assigned to or reset",
  requiresOneOf: [...ASSIGNMENTS, ...RESETS],
  hazard: {},
  run: (context) => void expectChangesFirst(context, [...ASSIGNMENTS, ...RESETS]),
}, {
  ...owning,
  id: "pointer-destroys-itself",
  title: "An assignment or a reset destroys the object that the pointer itself lives in",
  requiresOneOf: [...ASSIGNMENTS, ...RESETS],
  hazard: {},
  run: (context) => void expectSurvivesOwnEnd(context, [...ASSIGNMENTS, ...RESETS]),
}, {
  ...owning,
  id: "move-keeps-old-object",
  title: "A program relies on a move assignment to destroy the target's old object at once",
  requiresOneOf: ["move assignment"],
  hazard: {},
  run(context) {
    runProgram(context, {}, (program) => {
      const target = program.call("adopt");
      const old = program.ownership.objectOf(target)!;
      change(program, "move assignment", target);
      if (program.ownership.model.objects.get(old)!.destroyed > 0) return;
      context.ledger.fail(
        "the old object to be destroyed",
        "the source has it, so a = std::move(a->next) leaks",
      );
    });
  },
}, {
  ...cppRule,
  id: "self-move-empties",
  title: "A pointer is moved onto itself, and the program goes on to use it",
  requires: ["operator->", "move assignment"],
  hazard: {},
  run(context) {
    runProgram(context, {}, (program) => {
      const owner = program.call("adopt");
      program.call("move assignment", [owner, owner]);
      if (program.ownership.model.variables.get(owner!)!.holds.some(({ object }) => object !== 0)) {
        return;
      }
      context.ledger.fail("it to keep its object", "it is empty");
    });
  },
}, {
  ...cppRule,
  id: "empty-pointer-has-a-count",
  title: "A program relies on the use_count() of an empty pointer being 0",
  requires: ["use_count()", "empty pointer"],
  hazard: {},
  run(context) {
    runProgram(context, {}, (program) => {
      context.ledger.expectEqual(
        "the count",
        read(program, "use_count()", program.call("empty pointer")),
        0,
      );
    });
  },
}, {
  ...owning,
  id: "copied-object-shares-count",
  title: "An object is copied, and with it any count that it carries",
  source: sources.homeMade,
  requiresOneOf: ["copy of an object"],
  hazard: {},
  run(context) {
    runProgram(context, { about: "a pointer to a copy of an object" }, (program) => {
      const owner = program.call("adopt");
      program.call("copy constructor", [owner]);
      program.call("copy of an object", [program.ownership.objectOf(owner)]);
    });
  },
}, {
  ...owning,
  id: "converts-to-raw-pointer",
  title: "A pointer is passed where a T* is wanted, such as to delete",
  source: sources.boost,
  hazard: {},
  run({ ledger, driver }) {
    if (!driver.build.operations["implicit conversion to T*"]) return;
    ledger.fail("only get() to give the raw pointer", "the pointer converts to it");
  },
}];

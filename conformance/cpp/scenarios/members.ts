/** The effects and postconditions of a C++ pointer's members. The model checks each statement. */
import { STATEMENTS } from "../statements.ts";
import { CPP } from "../../../sandbox/runtimes.ts";
import { type CppScenario, inEveryState, runProgram } from "./states.ts";
import { DISPOSING } from "../../../scenarios/support/scenario.ts";
import { sources } from "../../../scenarios/support/sources.ts";
import { CppViolation } from "../program.ts";

export const cppRule = { source: sources.standard, runtime: CPP, semantics: DISPOSING } as const;

/** A rule that each of `statements` has its effect, whatever its operands hold. It applies if any is offered. */
function memberRule(
  id: string,
  title: string,
  statements: string[],
  source: string = sources.standard,
): CppScenario {
  return {
    ...cppRule,
    id,
    title,
    source,
    requiresOneOf: statements,
    run: (context) => void inEveryState(context, statements),
  };
}

export const cppMembers: CppScenario[] = [
  {
    ...cppRule,
    id: "members-compile",
    title: "Every member that the pointer declares compiles and links when it is used",
    run({ driver }) {
      const { broken } = driver.build;
      if (broken.length === 0) return;
      const names = broken.map(({ row }) => STATEMENTS[row]!.name);
      throw new CppViolation(
        `${names.join(" and ")} to compile`,
        broken.map(({ error }) => error).join("\n"),
        { brokenRow: broken[0]!.row },
      );
    },
  },
  memberRule("constructors", "A new pointer is the only owner of its object, or is empty", [
    "adopt",
    "constructor from T*",
    "constructor with a deleter",
    "constructor from unique_ptr",
    "empty pointer",
    "constructor from a null T*",
    "constructor from nullptr",
  ]),
  memberRule(
    "copy-construction",
    "A copy shares what its source holds, and a copy of an empty pointer is empty",
    [
      "copy constructor",
      "shared_from_this()",
    ],
  ),
  memberRule(
    "move-construction",
    "A move hands over what its source holds, and leaves the source empty or a true owner",
    [
      "move constructor",
    ],
  ),
  memberRule(
    "copy-assignment",
    "Copy assignment works whatever the two hold, also if they are one, or the source is inside the target's object",
    [
      "copy assignment",
    ],
  ),
  memberRule(
    "move-assignment",
    "Move assignment works whatever the two hold, and a move to itself changes nothing",
    [
      "move assignment",
    ],
  ),
  {
    ...cppRule,
    id: "moved-from-is-usable",
    title: "A pointer that was moved from can be assigned to, reset and moved again",
    requiresOneOf: ["move constructor"],
    run(context) {
      for (
        const next of [
          "copy assignment",
          "move assignment",
          "swap()",
          "reset()",
          "reset(T*)",
          "move constructor",
        ]
      ) {
        runProgram(context, { subject: `${next} after a move` }, (program) => {
          const source = program.run("adopt");
          program.run("move constructor", [source]);
          program.run(
            next,
            /assignment|swap/.test(next) ? [source, program.run("adopt")] : [source],
          );
        });
      }
    },
  },
  memberRule(
    "reset",
    "Reset gives up the old share, and leaves the pointer empty or the only owner of the new object",
    [
      "reset()",
      "reset(T*)",
      "reset(null T*)",
      "reset() with a deleter",
      "assignment of nullptr",
      "assignment of T*",
    ],
  ),
  memberRule(
    "swap",
    "Swap exchanges what two pointers hold, deleters included, and destroys nothing",
    ["swap()", "swap(a, b)"],
  ),
  memberRule(
    "release-and-detach",
    "Release and detach give the object up undestroyed, and leave the pointer empty",
    ["release()", "detach()"],
  ),
  memberRule("comparisons", "Pointers compare, and hash, by what they point to", [
    "operator==",
    "operator!=",
    "operator<",
    "owner_before()",
    "std::hash",
  ]),
  memberRule(
    "conversion-to-base",
    "A pointer converts to one to a base class at another offset, shares its count, and stays empty if it was",
    [
      "constructor from Derived*",
      "converting copy constructor",
      "converting move constructor",
      "converting copy assignment",
      "converting move assignment",
    ],
  ),
  memberRule("pointer-casts", "A cast shares the count, and a dynamic cast that fails is empty", [
    "static_pointer_cast",
    "dynamic_pointer_cast",
  ], sources.boostReference),
  memberRule(
    "weak-construction",
    "A weak pointer observes what its source holds, and locks only while that has an owner",
    [
      "weak pointer",
      "empty weak pointer",
      "weak copy constructor",
      "weak move constructor",
      "weak pointer from Derived",
      "lock()",
      "constructor from a weak pointer",
    ],
  ),
  {
    ...cppRule,
    id: "weak-assignment",
    title: "After an assignment, a swap or a reset, a weak pointer locks to what it was given",
    requiresOneOf: ["weak pointer"],
    run(context) {
      const names = [
        "weak copy assignment",
        "weak move assignment",
        "weak assignment from an owner",
        "weak swap()",
        "weak reset()",
      ];
      inEveryState(context, names, (program, name, operands) => {
        program.run(name, operands);
        for (const operand of operands) program.run("contents", [program.run("lock()", [operand])]);
      });
    },
  },
  memberRule(
    "standard-containers",
    "Pointers keep their objects through a vector's growth, insertions, erasures and a sort",
    [
      "std::vector by moves",
      "standard containers by copies",
    ],
  ),
];

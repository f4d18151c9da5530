/** The effects and postconditions of a C++ pointer's members. The model checks each call. */
import { isFor, moves, type Operation } from "../api/operation.ts";
import { SHARES } from "../api/pointers/intrusive.ts";
import { CPP } from "../../../sandbox/runtimes.ts";
import { type CppScenario, inEveryState, runProgram } from "./states.ts";
import { ALL } from "../../../scenarios/support/scenario.ts";
import { sources } from "../../../scenarios/support/sources.ts";
import { semanticsOf } from "../driver/build.ts";
import { CppViolation } from "../verdict/evidence.ts";

export const cppRule = {
  source: sources.standard,
  runtime: CPP,
  semantics: [...ALL, "observer"],
} as const;

/** A rule that each of `operations` has its effect, whatever its operands hold. It applies if any is offered. */
export function memberRule(
  id: string,
  title: string,
  operations: string[],
  source: string = sources.standard,
): CppScenario {
  return {
    ...cppRule,
    id,
    title,
    source,
    requiresOneOf: operations,
    run: (context) => void inEveryState(context, operations),
  };
}

const COPY_ASSIGNMENTS = ["copy assignment", "copy assignment from a non-const"];

export const cppMembers: CppScenario[] = [
  {
    ...cppRule,
    id: "members-compile",
    title: "Every member that the pointer declares compiles and links when it is used",
    run({ build, driverFor }) {
      for (const { form, broken, copying } of build.drivers) {
        // A copy or a move that is never defined, or that only the compiler declares, just cannot be used.
        const isForbidden = ({ effect }: Operation, isOfLinker: boolean): boolean =>
          isOfLinker ||
          !form.members!.operations.some(({ member }) =>
            member?.overloads.length &&
            member.special?.endsWith(effect === "copy" ? " constructor" : " assignment")
          );
        // A class that hands over may declare a copy from a const, and refuse it only when it is used.
        const relevant = broken.filter(({ operation, isOfLinker }) =>
          isFor(operation, semanticsOf(copying)) &&
          !(form.members && isForbidden(operation, isOfLinker)) &&
          !(copying === "hands over" && ["copy", "assign"].includes(operation.effect!) &&
            !moves(operation))
        );
        if (relevant.length === 0) continue;
        throw new CppViolation(
          `${relevant.map(({ operation }) => operation.name).join(" and ")} to compile`,
          relevant.map(({ error }) => error).join("\n"),
          { driver: driverFor(form.name), broken: relevant[0]!.operation },
        );
      }
    },
  },
  memberRule("constructors", "A new pointer is the only owner of its object, or is empty", [
    "adopt",
    "constructor from T*",
    "constructor with a deleter",
    "constructor with a deleter function",
    "constructor from unique_ptr",
    "constructor from an empty unique_ptr",
    "empty pointer",
    "constructor from a null T*",
    "constructor from nullptr",
    "alias of an empty pointer",
  ]),
  memberRule(
    "copy-construction",
    "A copy holds what its source holds, and a copy of an empty pointer is empty",
    [
      "copy constructor",
      "copy constructor from a non-const",
      "shared_from_this()",
      "aliasing constructor",
    ],
  ),
  memberRule(
    "move-construction",
    "A move hands over what its source holds, and leaves the source empty or a true owner",
    ["move constructor", "aliasing move constructor"],
  ),
  {
    ...cppRule,
    id: "copy-assignment",
    title:
      "Copy assignment works whatever the two hold, also if they are one, or the source is inside the target's object",
    requiresOneOf: COPY_ASSIGNMENTS,
    run(context) {
      inEveryState(context, COPY_ASSIGNMENTS, (program, name, operands) => {
        program.call(name, operands);
        if (operands[0] === operands[1]) program.call("a descriptor is open", [operands[0]]);
      });
    },
  },
  memberRule(
    "move-assignment",
    "Move assignment works whatever the two hold, and a move to itself loses nothing without freeing it",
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
        const takesTwo = context.driver.build.operations[next]?.parameters[1]?.role === "variable";
        runProgram(context, { about: `${next} after a move` }, (program) => {
          const source = program.call("adopt");
          program.call("move constructor", [source]);
          program.call(next, takesTwo ? [source, program.call("adopt")] : [source]);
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
      "Reset()",
      "Reset(T*)",
      "reset(nullptr)",
      "assignment of a null T*",
      "assignment of unique_ptr",
      "release() of a value",
    ],
  ),
  memberRule(
    "swap",
    "Swap exchanges what two pointers hold, deleters included, and destroys nothing",
    ["swap()", "Swap()", "swap(a, b)"],
  ),
  memberRule(
    "release-and-detach",
    "Release and detach give the object up undestroyed, and leave the pointer empty",
    ["release()", "detach()", "Release()", "take()", "Detach()", "Detach() of a sole owner"],
  ),
  memberRule(
    "from-owned-raw-pointer",
    "Where the count is in the object, a raw pointer can be taken again: also the pointer's own, or one that only it keeps alive",
    [SHARES, "assignment of an owned T*", "reset(owned T*)", "Reset(owned T*)"],
    sources.boostReference,
  ),
  memberRule(
    "attach-and-out-parameters",
    "Attach and an out-parameter take over a count, add none, and give up the old share",
    [
      "Attach()",
      "Attach(null T*)",
      "reset() that adds no count",
      "ReleaseAndGetAddressOf()",
      "ReleaseAndGetAddressOf() with no result",
      "GetAddressOf()",
      "put()",
      "operator&",
      "CopyTo()",
    ],
    sources.com,
  ),
  memberRule("comparisons", "Pointers compare, and hash, by what they point to", [
    "operator==",
    "operator!=",
    "operator== with Derived",
    "operator<",
    "the other orderings",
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
      "converting copy constructor from a non-const",
      "converting copy assignment from a non-const",
      "reset(Derived*)",
      "assignment of Derived*",
    ],
  ),
  memberRule("pointer-casts", "A cast shares the count, and a dynamic cast that fails is empty", [
    "static_pointer_cast",
    "dynamic_pointer_cast",
    "static_pointer_cast of a temporary",
    "dynamic_pointer_cast of a temporary",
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
      "converting weak move",
      "converting weak copy",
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
        "weak assignment from Derived",
        "converting weak copy assignment",
        "converting weak move assignment",
        "weak swap()",
        "weak reset()",
      ];
      inEveryState(context, names, (program, name, operands) => {
        program.call(name, operands);
        for (const operand of operands) {
          program.call("contents", [program.call("lock()", [operand])]);
        }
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

/** What a scenario can do with a C++ plug-in, beyond the contract's operations. */
import { type Driver, ProgramEnded } from "../driver/driver.ts";
import type { Form } from "../forms/form.ts";
import type { CppBuild } from "../build/mod.ts";
import * as effects from "../statements/effects.ts";
import type { searchCalls, SearchSettings } from "../members/search.ts";
import { CppProgram, type ProgramOptions } from "../program.ts";
import type { Context, Scenario } from "../../../scenarios/support/scenario.ts";

export interface CppContext extends Context {
  build: CppBuild;
  driver: Driver;
  /** The driver of another form that the class has. */
  driverFor(form: Form["name"]): Driver;
  /** Runs generated calls of members. */
  searchCalls(settings: SearchSettings): ReturnType<typeof searchCalls>;
  /** Ends the current program, and hands the driver back to the contract's operations. */
  restart(): void;
}

export type CppScenario = Scenario<CppContext>;

/** Runs `body` as a program of its own, and then ends all that it made. */
export function runProgram(
  { ledger, driver, restart }: CppContext,
  options: ProgramOptions & { repeats?: readonly number[] },
  body: (program: CppProgram) => void,
): void {
  // An observer must survive its object, and its object must survive it.
  for (const objectsFirst of driver.semantics === "observer" ? [true, false] : [false]) {
    const program = new CppProgram(driver, { ...options, objectsFirst });
    ledger.calls.beforeCall();
    try {
      body(program);
      program.finish(options.repeats);
    } catch (error) {
      // A noexcept function that meets an exception ends the program, as it says that it will.
      if (!(error instanceof ProgramEnded && error.kind === "terminated")) throw error;
    }
    restart();
  }
}

/** Makes a variable. `other` is the statement's first operand, when this is its second. */
type Make = (program: CppProgram, other?: number) => number | undefined;

/** A variable that was made from a temporary owner, which has ended. */
function fromTemporary(name: string, first: string = "adopt"): Make {
  return (program) => {
    const temporary = program.run(first);
    const made = program.run(name, [temporary]);
    program.release(temporary);
    return made;
  };
}

/** An owner of the object of `other`, which may be weak. */
const ownerOf: Make = (program, other) =>
  program.run(
    program.model.variables.get(other!)?.type === "Weak" ? "lock()" : "copy constructor",
    [other],
  );

/** A new owner that is a member of the object of `other`. */
const memberOf = (first: string): Make => (program, other) => {
  const inside = program.model.variables.get(other!)?.type === "Weak"
    ? undefined
    : program.objectOf(other);
  return inside && program.run(first, [], { inside });
};

/** Each form of assignment to a pointer from another. */
export const ASSIGNMENTS = [
  "copy assignment",
  "move assignment",
  "copy assignment that hands over",
];

/** For each type of operand, the states in which it is tried. */
const STATES: Record<string, Record<string, Make>> = {
  Ptr: {
    "a sole owner": (program) => program.run("adopt"),
    "one of two owners": (program) => program.run("copy constructor", [program.run("adopt")]),
    "an empty pointer": (program) => program.run("empty pointer"),
    "an owner that has an observer": (program) => {
      const owner = program.run("adopt");
      return program.run("weak pointer", [owner]) && owner;
    },
    "an owner with a deleter": (program) => program.run("constructor with a deleter"),
    "an observer whose object has died": (program) => {
      const observer = program.driver.semantics === "observer" ? program.run("adopt") : undefined;
      program.run("delete", [program.objectOf(observer)]);
      return observer;
    },
    "an alias": (program) =>
      program.run("aliasing constructor", [program.run("adopt"), program.run("new object")]),
    "an owner of a Derived": fromTemporary("converting move constructor", "pointer to Derived"),
  },
  DerivedPtr: {
    "a pointer to a Derived": (program) => program.run("pointer to Derived"),
    "an empty pointer to a Derived": (program) => program.run("empty pointer to Derived"),
    "one of two pointers to a Derived": (program) =>
      program.run("copy constructor for Derived", [program.run("pointer to Derived")]),
  },
  object: { "an object that has an owner": (program) => program.objectOf(program.run("adopt")) },
  Weak: {
    "a weak pointer": (program) => program.run("weak pointer", [program.run("adopt")]),
    "an expired weak pointer": fromTemporary("weak pointer"),
    "an empty weak pointer": (program) => program.run("empty weak pointer"),
  },
};

/** The further states of a second operand, which are made from the first operand. */
const RELATED_STATES: typeof STATES = {
  Ptr: {
    "the same variable as the other": (_, other) => other,
    "an owner of the other's object": ownerOf,
    "an alias of the other": (program, other) =>
      program.run("aliasing constructor", [other, program.run("new object")]),
    "a member of the other's object": memberOf("adopt"),
    "an empty member of the other's object": memberOf("empty pointer"),
  },
  DerivedPtr: {
    "a pointer to the Derived of the other": (program, other) => {
      const derived = program.run("pointer to Derived");
      program.run("converting copy assignment", [other, derived]);
      return program.objectOf(other) === program.objectOf(derived) ? derived : undefined;
    },
    "a member of the other's object": memberOf("pointer to Derived"),
  },
  object: {
    "the other's own object": (program, other) => program.objectOf(other),
    "an object that only the other keeps alive": (program, other) =>
      program.objectOf(memberOf("adopt")(program, other)),
  },
  Weak: {
    "the same variable as the other": (_, other) => other,
    "a copy of the other": (program, other) => program.run("weak copy constructor", [other]),
  },
};

/**
 * Runs each of the statements `names` on operands in every state, one program for each. `use` does
 * the running, where plain `program.run` is not all that a scenario wants.
 */
export function inEveryState(
  context: CppContext,
  names: readonly string[],
  use: (program: CppProgram, name: string, operands: number[]) => void = (
    program,
    name,
    operands,
  ) => void program.run(name, operands),
): void {
  for (const name of names) {
    const row = context.driver.typeOf(name);
    if (row === undefined) continue;
    const [first, second] = row.operands.map(({ type }, index) => [
      ...Object.entries(STATES[type] ?? {}).map(([state, make]) => ({
        state,
        make,
        isRelated: false,
      })),
      ...Object.entries(index > 0 && RELATED_STATES[type] || {})
        .map(([state, make]) => ({ state, make, isRelated: true })),
    ]);
    // A state that cannot be made for this pointer is tried once, and not with every partner.
    const impossible = new Set<string>();
    for (const a of first?.length ? first : [undefined]) {
      for (const b of second?.length ? second : [undefined]) {
        const states = [a, b].filter((state) => state !== undefined);
        if (states.some(({ state }) => impossible.has(state))) continue;
        const subject = [name, states.map(({ state }) => state).join(" and ")].filter(Boolean).join(
          " on ",
        );
        runProgram(context, { subject }, (program) => {
          const operands: number[] = [];
          for (const { state, make, isRelated } of states) {
            const made = make(program, operands[0]);
            if (made === undefined) return void (isRelated || impossible.add(state));
            operands.push(made);
          }
          if (row.effect === effects.attach || row.effect === effects.releaseShare) {
            program.addShare(operands.at(-1)!);
          }
          use(program, name, operands);
        });
      }
    }
  }
}

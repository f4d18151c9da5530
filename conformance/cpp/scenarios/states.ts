/** What a scenario can do with a C++ plug-in, beyond the contract's operations. */
import type { Context, Scenario } from "../../../scenarios/support/scenario.ts";
import { ADDS_SHARE } from "../api/pointers/intrusive.ts";
import type { CppBuild } from "../build/mod.ts";
import type { Driver } from "../driver/driver.ts";
import type { Form } from "../forms/form.ts";
import { execute, type Runner, type RunOptions } from "../program/runner.ts";
import type { Found, SearchSettings } from "../program/search.ts";
import { isFaulty } from "../program/shrink.ts";
import { CppViolation } from "../verdict/evidence.ts";

export interface CppContext extends Context {
  build: CppBuild;
  driver: Driver;
  /** The driver of another form that the class has. */
  driverFor(form: Form["name"]): Driver;
  /** Runs generated calls of members. */
  searchMembers(settings: SearchSettings): Promise<Found>;
  /** Ends the current program, and hands the driver back to the contract's operations. */
  restart(): void;
}

export type CppScenario = Scenario<CppContext>;

/** Runs `body` as a program of its own, and fails the scenario if an oracle sees a fault. `about` says what was tried. */
export function runProgram(
  { ledger, driver, restart }: CppContext,
  { about, ...options }: RunOptions & { about?: string },
  body: (program: Runner) => void,
): void {
  // An observer must survive its object, and its object must survive it.
  for (const objectsFirst of driver.build.copying === "observes" ? [true, false] : [false]) {
    ledger.calls.beforeCall();
    const wasReused = options.mayReuse && driver.isReusable;
    let faulty = execute(driver, { ...options, objectsFirst }, body);
    // A failure must not rest on what an earlier program has left in the process.
    if (wasReused && faulty.fault) faulty = execute(driver, { ...options, objectsFirst }, body);
    if (isFaulty(faulty)) {
      const { expected, happened } = faulty.fault;
      throw new CppViolation(expected + (about ? `, in ${about}` : ""), happened, {
        driver,
        faulty,
      });
    }
    if (!options.mayReuse) restart();
  }
}

/** Gives `object` a share that no pointer holds, as a COM function does before it returns one. */
function addShare(program: Runner, object: number): void {
  const { operations } = program.driver.build;
  const add = ADDS_SHARE.find((name) => name in operations);
  const owner = program.variables.keys().find((variable) =>
    program.ownership.objectOf(variable) === object
  );
  if (add) program.call(add, [object]);
  else {program.call("detach()" in operations ? "detach()" : "Detach()", [
      program.call("copy constructor", [owner]),
    ]);}
}

/** Makes a variable. `other` is the operation's first operand, when this is its second. */
type Make = (program: Runner, other?: number) => number | undefined;

/** A variable that was made from a temporary owner, which has ended. */
function fromTemporary(name: string, first: string = "adopt"): Make {
  return (program) => {
    const temporary = program.call(first);
    const made = program.call(name, [temporary]);
    program.end(temporary);
    return made;
  };
}

/** An owner of the object of `other`, which may be weak. */
const ownerOf: Make = (program, other) =>
  program.call(
    program.variables.get(other!)?.type === "Weak" ? "lock()" : "copy constructor",
    [other],
  );

/** A new owner that is a member of the object of `other`. */
const memberOf = (first: string): Make => (program, other) => {
  const inside = program.variables.get(other!)?.type === "Weak"
    ? undefined
    : program.ownership.objectOf(other);
  return inside && program.call(first, [], { inside });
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
    "a sole owner": (program) => program.call("adopt"),
    "one of two owners": (program) => program.call("copy constructor", [program.call("adopt")]),
    "an empty pointer": (program) => program.call("empty pointer"),
    "an owner that has an observer": (program) => {
      const owner = program.call("adopt");
      return program.call("weak pointer", [owner]) && owner;
    },
    "an owner with a deleter": (program) => program.call("constructor with a deleter"),
    "an observer whose object has died": (program) => {
      const observer = program.driver.build.copying === "observes"
        ? program.call("adopt")
        : undefined;
      program.call("delete", [program.ownership.objectOf(observer)]);
      return observer;
    },
    "an alias": (program) =>
      program.call("aliasing constructor", [program.call("adopt"), program.call("new object")]),
    "an owner of a Derived": fromTemporary("converting move constructor", "pointer to Derived"),
  },
  DerivedPtr: {
    "a pointer to a Derived": (program) => program.call("pointer to Derived"),
    "an empty pointer to a Derived": (program) => program.call("empty pointer to Derived"),
    "one of two pointers to a Derived": (program) =>
      program.call("copy constructor for Derived", [program.call("pointer to Derived")]),
  },
  object: {
    "an object that has an owner": (program) => program.ownership.objectOf(program.call("adopt")),
  },
  Weak: {
    "a weak pointer": (program) => program.call("weak pointer", [program.call("adopt")]),
    "an expired weak pointer": fromTemporary("weak pointer"),
    "an empty weak pointer": (program) => program.call("empty weak pointer"),
  },
};

/** The further states of a second operand, which are made from the first operand. */
const RELATED_STATES: typeof STATES = {
  Ptr: {
    "the same variable as the other": (_, other) => other,
    "an owner of the other's object": ownerOf,
    "an alias of the other": (program, other) =>
      program.call("aliasing constructor", [other, program.call("new object")]),
    "a member of the other's object": memberOf("adopt"),
    "an empty member of the other's object": memberOf("empty pointer"),
  },
  DerivedPtr: {
    "a pointer to the Derived of the other": (program, other) => {
      const derived = program.call("pointer to Derived");
      program.call("converting copy assignment", [other, derived]);
      return program.ownership.objectOf(other) === program.ownership.objectOf(derived)
        ? derived
        : undefined;
    },
    "a member of the other's object": memberOf("pointer to Derived"),
  },
  object: {
    "the other's own object": (program, other) => program.ownership.objectOf(other),
    "an object that only the other keeps alive": (program, other) =>
      program.ownership.objectOf(memberOf("adopt")(program, other)),
  },
  Weak: {
    "the same variable as the other": (_, other) => other,
    "a copy of the other": (program, other) => program.call("weak copy constructor", [other]),
  },
};

/**
 * Runs each of the operations `names` on operands in every state, one program for each. `use` does
 * the running, where plain `program.call` is not all that a scenario wants.
 */
export function inEveryState(
  context: CppContext,
  names: readonly string[],
  use: (program: Runner, name: string, operands: number[]) => void = (
    program,
    name,
    operands,
  ) => void program.call(name, operands),
): void {
  for (const name of names) {
    const operation = context.driver.build.operations[name];
    if (operation === undefined) continue;
    const [first, second] = operation.parameters.map(({ role, type = role }, index) => [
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
        const about = [name, states.map(({ state }) => state).join(" and ")].filter(Boolean).join(
          " on ",
        );
        runProgram(context, { about, mayReuse: true }, (program) => {
          const operands: number[] = [];
          for (const { state, make, isRelated } of states) {
            const made = make(program, operands[0]);
            if (made === undefined) return void (isRelated || impossible.add(state));
            operands.push(made);
          }
          if (operation.effect === "attach" || operation.effect === "release share") {
            addShare(program, operands.at(-1)!);
          }
          use(program, name, operands);
        });
      }
    }
  }
  context.restart();
}

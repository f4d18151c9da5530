/**
 * Generates the explorer's test programs from the operations that a class offers. Each thread tests
 * one operation on its own variables, which point to objects that the threads share.
 */
import {
  destructorOf,
  type Operation,
  overwrites,
  type Reading,
  typeMadeBy,
} from "../api/operation.ts";
import { COPY, DERIVED, WEAK } from "../api/pointers/define.ts";
import { type DriverBuild, semanticsOf } from "../driver/build.ts";
import { allows, apply, modelFor } from "../oracles/effects.ts";
import type { Model } from "../oracles/model.ts";
import type { Call } from "../program/program.ts";

/** Which rule a program belongs to. */
export type Topic = "copy" | "release" | "lock" | "write";

export interface ThreadProgram {
  /**
   * 0 for two threads, and 1 for three. The explorer finishes one stage before it starts the next.
   */
  stage: number;
  threads: number;
  before: Call[];
  /** The calls that run on the threads. Each has its `thread` set. */
  during: Call[];
  after: Call[];
}

/** What an operand holds: one of the two shared objects, or one that only its thread knows. */
type Holding = "A" | "B" | "own";

/** What one thread does. */
interface Action {
  operation: Operation;
  operands: Holding[];
  /** Which variable the thread destroys right after the call, if any. */
  thenEnds?: "source" | "result";
}

interface Plan {
  actions: Action[];
  /** Whether the main thread keeps an owner of each shared object throughout. */
  keepsOwner: boolean;
  /**
   * If set, the threads do not use the objects, so they touch only the class's own memory, such as
   * its count.
   */
  untouched?: true;
}

/**
 * The most important operations. They are also tried on three threads, and followed by a destructor
 * on the same thread.
 */
const CORE = [
  COPY,
  "destructor",
  "copy assignment",
  WEAK,
  "lock()",
  "weak destructor",
  "write through operator->",
];
/**
 * The reads that use the shared count. Other reads use only the thread's own variable, so they
 * cannot race.
 */
const COUNT_READS: Operation["reads"][] = [
  "use count",
  "is unique",
  "is expired",
] satisfies Reading[];

const variablesOf = ({ parameters }: Operation): string[] =>
  parameters.flatMap(({ type }) => type ?? []);
const locks = ({ effect }: Operation): boolean => effect === "lock" || effect === "lock or throw";

function isForThreads(operation: Operation): boolean {
  const { name, effect, reads, onlyFor, offer, parameters } = operation;
  if (!effect || onlyFor || offer.constOf || parameters.some(({ role }) => role === "object")) {
    return false;
  }
  if (effect === "none") return COUNT_READS.includes(reads);
  if (["surrender", "detach", "add share"].includes(effect)) return false;
  return variablesOf(operation).length > 0 || name === "adopt";
}

function topicOf({ actions }: Plan): Topic {
  if (actions.some(({ operation }) => operation.effect === "write")) return "write";
  if (
    actions.some(({ operation }) =>
      typeMadeBy(operation) === "Weak" || variablesOf(operation).includes("Weak")
    )
  ) {
    return "lock";
  }
  const releases = ({ operation, operands, thenEnds }: Action): boolean =>
    !!thenEnds || (overwrites(operation) && operands[0] !== "own");
  return actions.some(releases) ? "release" : "copy";
}

/** All combinations of `count` items, with repetition. */
function combinations<T>(items: readonly T[], count: number): T[][] {
  if (count === 0) return [[]];
  return items.flatMap((item, index) =>
    combinations(items.slice(index), count - 1).map((rest) => [item, ...rest])
  );
}

function actionsOf(operations: readonly Operation[]): Action[] {
  const holdings: Holding[][][] = [[[]], [["A"]], [["own", "A"], ["A", "own"]]];
  return operations.flatMap((operation) => {
    const ways = holdings[variablesOf(operation).length]!;
    // Also destroy unshared objects: two threads can still race if the class takes its counts from
    // a shared pool.
    return [...ways, ...operation.name === "destructor" ? [["own"] as Holding[]] : []].map((
      operands,
    ) => ({ operation, operands }));
  });
}

function plansFor(operations: readonly Operation[]): Plan[] {
  const all = actionsOf(operations.filter(isForThreads));
  const core = all.filter(({ operation, operands }) =>
    CORE.includes(operation.name) && operands.includes("A")
  );
  const inARow = core.filter(({ operation }) => typeMadeBy(operation)).flatMap((action) =>
    (["source", "result"] as const).map((thenEnds) => ({ ...action, thenEnds }))
  );
  const binary = operations.filter((operation) =>
    isForThreads(operation) && variablesOf(operation).length === 2
  );
  const lists = [
    ...combinations([...core, ...all.filter((each) => !core.includes(each))], 2),
    ...combinations(binary, 2).map((
      [a, b],
    ): Action[] => [{ operation: a!, operands: ["A", "B"] }, {
      operation: b!,
      operands: ["B", "A"],
    }]),
    ...inARow.flatMap((first, index) =>
      [...core, ...inARow.slice(index)].map((second) => [first, second])
    ),
    ...combinations(core, 3),
  ];
  return lists.flatMap((actions): Plan[] => {
    const observes = actions.some(({ operation }) =>
      locks(operation) || operation.name === "expired()"
    );
    return (observes ? [false, true] : [false]).map((keepsOwner) => ({ actions, keepsOwner }));
  });
}

class ProgramBuilder {
  readonly calls: Call[] = [];
  readonly #model: Model;
  /**
   * The results of locking a weak pointer on a thread. Whether they are empty depends on the
   * schedule.
   */
  readonly #locked = new Set<number>();
  #variables = 0;
  #objects = 0;
  #isValid = true;

  constructor(readonly build: DriverBuild) {
    this.#model = modelFor(build);
  }

  /**
   * Builds the program for a plan, or returns undefined if the class cannot make one of its calls.
   */
  programFor({ actions, keepsOwner, untouched }: Plan): ThreadProgram | undefined {
    const wanted = actions.flatMap(({ operation, operands }) =>
      operands.map((holding, index) => ({ holding, type: variablesOf(operation)[index]! }))
    );
    const roots = new Map(
      [...new Set(wanted.map(({ holding }) => holding))].filter((holding) => holding !== "own").map(
        (holding) => {
          const isDerived =
            wanted.some((each) => each.holding === holding && each.type === "DerivedPtr") ||
            actions.some(({ operation }) => operation.effect === "static cast");
          return [holding as Holding, this.#add(isDerived ? DERIVED : "adopt")];
        },
      ),
    );
    const operands = actions.map(({ operation, operands }) =>
      operands.map((holding, index) =>
        this.#holder(variablesOf(operation)[index]!, roots.get(holding))
      )
    );
    if (!keepsOwner) { for (const root of roots.values()) this.#end(root); }
    const before = this.calls.splice(0);

    actions.forEach(({ operation, thenEnds }, index) => {
      const [thread, own] = [index + 1, operands[index]!];
      for (const variable of untouched ? [] : own) this.#use(variable, thread);
      const out = this.#add(
        operation.name,
        own,
        thread,
        operation.effect === "lock or throw" && !keepsOwner,
      );
      if (locks(operation)) {
        this.#locked.add(out);
        this.calls.push({ name: "use if locked", operands: [out, thread], thread });
      }
      if (thenEnds) this.#end(thenEnds === "source" ? own[0]! : out, thread);
    });
    const during = this.calls.splice(0);
    this.#finish();
    const threads = actions.length;
    return this.#isValid
      ? { stage: threads - 2, threads, before, during, after: this.calls }
      : undefined;
  }

  /**
   * Adds a required call, and returns the variable that it creates. If the call is not possible,
   * the whole program is dropped.
   */
  #add(name: string, given: number[] = [], thread?: number, mayThrow: boolean = false): number {
    const operation = this.build.operations[name];
    const call = {
      name,
      thread,
      operands: operation?.creates ? [...given, ++this.#objects] : given,
      result: operation && typeMadeBy(operation) ? ++this.#variables : undefined,
    };
    this.#isValid &&= !!operation && !mayThrow && allows(this.#model, call, operation);
    if (!this.#isValid) return 0;
    apply(this.#model, call, operation!);
    this.calls.push(call);
    return call.result ?? 0;
  }

  /** Adds a read, if the class offers it and it is valid on this variable. */
  #look(name: string, variable: number, thread?: number): void {
    const operation = this.build.operations[name];
    const call = { name, thread, operands: name === "use" ? [variable, thread!] : [variable] };
    if (operation && !this.#locked.has(variable) && allows(this.#model, call, operation)) {
      this.calls.push(call);
    }
  }

  #use(variable: number, thread: number): void {
    const read = {
      shared: "use",
      value: "use()" in this.build.operations ? "use()" : "operator->",
    }[semanticsOf(this.build.copying) as string];
    if (read) this.#look(read, variable, thread);
  }

  #end(variable: number, thread?: number): void {
    this.#add(destructorOf(this.#model.variables.get(variable)?.type ?? "Ptr"), [variable], thread);
  }

  /**
   * Adds a variable that points to the same object as `root`, or to a new object if `root` is
   * undefined.
   */
  #holder(type: string, root: number | undefined): number {
    if (root === undefined) {
      return type === "Weak"
        ? this.#add(WEAK, [this.#add("adopt")])
        : this.#add(type === "Ptr" ? "adopt" : DERIVED);
    }
    const names: Record<string, string> = this.#model.variables.get(root)?.type === "DerivedPtr"
      ? {
        Ptr: "converting copy constructor",
        DerivedPtr: "copy constructor for Derived",
        Weak: "weak pointer from Derived",
      }
      : { Ptr: COPY, DerivedPtr: "", Weak: WEAK };
    return this.#add(names[type]!, [root]);
  }

  /**
   * Reads every variable, destroys the owners, and then checks that the weak pointers have expired.
   */
  #finish(): void {
    const variables = [...this.#model.variables];
    for (const [variable] of variables) {
      for (const name of ["operator->", "use()", "use_count()", "expired()"]) {
        this.#look(name, variable);
      }
    }
    for (const [variable, { type }] of variables) if (type !== "Weak") this.#end(variable);
    for (const [variable, { type }] of variables) {
      if (type !== "Weak") continue;
      this.#look("expired()", variable);
      if (this.#model.variables.get(variable)!.holds.length === 1) {
        const locked = this.#add("lock()", [variable]);
        this.calls.push({ name: "contents", operands: [locked] });
        this.#end(locked);
      }
      this.#end(variable);
    }
    for (const [object, { loose }] of this.#model.objects) if (loose) this.#add("delete", [object]);
  }
}

const built = (build: DriverBuild, plans: Plan[]): ThreadProgram[] =>
  plans.flatMap((plan) => new ProgramBuilder(build).programFor(plan) ?? []);

/** The programs of one rule, the simplest first. The order is the same on every run. */
export function programsFor(build: DriverBuild, topic: Topic): ThreadProgram[] {
  return built(
    build,
    plansFor(Object.values(build.operations)).filter((plan) => topicOf(plan) === topic),
  );
}

/**
 * For each of `names`, programs in which two threads make that same call while the main thread
 * keeps the object alive, so that only its count changes.
 */
export function countingPrograms(build: DriverBuild, names: readonly string[]): ThreadProgram[] {
  return built(
    build,
    actionsOf(names.flatMap((name) => build.operations[name] ?? [])).filter(({ operands }) =>
      operands.includes("A")
    )
      .map((action) => ({
        actions: [action, action],
        keepsOwner: true,
        untouched: true,
      })),
  );
}

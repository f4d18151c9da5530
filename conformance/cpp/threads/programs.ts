/**
 * The programs that the explorer runs, made from the operations that a class offers. Each thread
 * makes one call, on variables of its own that hold objects which the threads share.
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
  /** 0 for two threads, and 1 for three. All of one stage is searched before the next. */
  stage: number;
  threads: number;
  before: Call[];
  /** Those of the threads, each with its `thread`. */
  during: Call[];
  after: Call[];
}

/** What an operand holds: one of the two shared objects, or one that only its thread knows. */
type Holding = "A" | "B" | "own";

/** What one thread does. */
interface Action {
  operation: Operation;
  operands: Holding[];
  /** A variable that the thread ends straight afterwards. */
  thenEnds?: "source" | "result";
}

interface Plan {
  actions: Action[];
  /** Whether the main thread keeps an owner of each shared object throughout. */
  keepsOwner: boolean;
  /** Leaves the objects alone, so that only the class's own memory is used. */
  untouched?: true;
}

/** The main operations. They are also tried on three threads, and two in a row on one thread. */
const CORE = [
  COPY,
  "destructor",
  "copy assignment",
  WEAK,
  "lock()",
  "weak destructor",
  "write through operator->",
];
/** Reads that look at the count. The others look only at the variable, which no other thread has. */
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

/** Each way to take `count` of the items, where order does not matter and one may come again. */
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
    // Two threads that free objects of their own may meet in a shared pool of counts.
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
  /** The variables that may or may not be empty. */
  readonly #locked = new Set<number>();
  #variables = 0;
  #objects = 0;
  #isValid = true;

  constructor(readonly build: DriverBuild) {
    this.#model = modelFor(build);
  }

  /** The program, unless the class lacks something that it needs. */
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

  /** Adds a call that the program needs, and gives the variable that it makes. */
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

  /** Adds a read, if the class has it and the variable is fit for it. */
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

  /** A new variable that holds the object of `root`, or with none an object of its own. */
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

  /** Looks at every variable, ends the owners, and then sees that the weak pointers have expired. */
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

/** Two threads that do the same, for each of `names`, while the main one keeps the object. Only its count changes. */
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

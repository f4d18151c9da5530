/**
 * The programs that the explorer runs, made from the statements that a class offers. Each thread
 * does one operation, on variables of its own that hold objects which the threads share.
 */
import { type DriverBuild, offeredRows, semanticsOf } from "../driver/build.ts";
import { CppModel } from "../model.ts";
import { DESTRUCTORS } from "../statements/common.ts";
import * as effects from "../statements/effects.ts";
import {
  COPY,
  DERIVED,
  isVariable,
  overwrites,
  type Statement,
  type StatementType,
  WEAK,
} from "../statements/statement.ts";

/** Which rule a program belongs to. */
export type Topic = "copy" | "release" | "lock" | "write";

export interface ThreadProgram {
  /** 0 for two threads, and 1 for three. All of one stage is searched before the next. */
  stage: number;
  threads: number;
  before: Statement[];
  /** Those of the threads, each with its `thread`. */
  during: Statement[];
  after: Statement[];
}

/** What an operand holds: one of the two shared objects, or one that only its thread knows. */
type Holding = "A" | "B" | "own";

interface Operation {
  row: StatementType;
  operands: Holding[];
  /** A variable that the thread ends straight afterwards. */
  thenEnds?: "source" | "result";
}

interface Plan {
  operations: Operation[];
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
const COUNT_READS = ["use_count()", "unique()", "expired()", "weak use_count()"];

const variablesOf = ({ operands }: StatementType): string[] =>
  operands.filter(isVariable).map(({ type }) => type);
const locks = ({ effect }: StatementType): boolean => effect.apply === effects.lock.apply;

function isOperation(row: StatementType): boolean {
  if (
    row.byName || row.offer.constOf || row.name.includes("non-const") ||
    row.operands.some(({ type }) => type === "object")
  ) return false;
  if (row.effect === effects.none) return COUNT_READS.includes(row.name);
  if ([effects.surrender, effects.detach, effects.addShare].includes(row.effect)) return false;
  return variablesOf(row).length > 0 || row.name === "adopt";
}

function topicOf({ operations }: Plan): Topic {
  if (operations.some(({ row }) => row.effect === effects.write)) return "write";
  if (operations.some(({ row }) => row.makes === "Weak" || variablesOf(row).includes("Weak"))) {
    return "lock";
  }
  const releases = ({ row, operands, thenEnds }: Operation): boolean =>
    !!thenEnds || (overwrites(row) && operands[0] !== "own");
  return operations.some(releases) ? "release" : "copy";
}

/** Each way to take `count` of the items, where order does not matter and one may come again. */
function combinations<T>(items: readonly T[], count: number): T[][] {
  if (count === 0) return [[]];
  return items.flatMap((item, index) =>
    combinations(items.slice(index), count - 1).map((rest) => [item, ...rest])
  );
}

function operationsOf(rows: readonly StatementType[]): Operation[] {
  const holdings: Holding[][][] = [[[]], [["A"]], [["own", "A"], ["A", "own"]]];
  return rows.flatMap((row) => {
    const ways = holdings[variablesOf(row).length]!;
    // Two threads that free objects of their own may meet in a shared pool of counts.
    return [...ways, ...row.name === "destructor" ? [["own"] as Holding[]] : []].map((
      operands,
    ) => ({ row, operands }));
  });
}

function plansFor(rows: readonly StatementType[]): Plan[] {
  const all = operationsOf(rows.filter(isOperation));
  const core = all.filter(({ row, operands }) => CORE.includes(row.name) && operands.includes("A"));
  const inARow = core.filter(({ row }) => row.makes).flatMap((operation) =>
    (["source", "result"] as const).map((thenEnds) => ({ ...operation, thenEnds }))
  );
  const binary = rows.filter((row) => isOperation(row) && variablesOf(row).length === 2);
  const lists = [
    ...combinations([...core, ...all.filter((each) => !core.includes(each))], 2),
    ...combinations(binary, 2).map((
      [a, b],
    ): Operation[] => [{ row: a!, operands: ["A", "B"] }, { row: b!, operands: ["B", "A"] }]),
    ...inARow.flatMap((first, index) =>
      [...core, ...inARow.slice(index)].map((second) => [first, second])
    ),
    ...combinations(core, 3),
  ];
  return lists.flatMap((operations): Plan[] => {
    const observes = operations.some(({ row }) => locks(row) || row.name === "expired()");
    return (observes ? [false, true] : [false]).map((keepsOwner) => ({ operations, keepsOwner }));
  });
}

class ProgramBuilder {
  readonly statements: Statement[] = [];
  readonly #model: CppModel;
  /** The variables that may or may not be empty. */
  readonly #locked = new Set<number>();
  #variables = 0;
  #objects = 0;
  #isValid = true;

  constructor(readonly build: DriverBuild, readonly rows: ReadonlyMap<string, StatementType>) {
    this.#model = new CppModel(build);
  }

  /** The program, unless the class lacks something that it needs. */
  programFor({ operations, keepsOwner, untouched }: Plan): ThreadProgram | undefined {
    const wanted = operations.flatMap(({ row, operands }) =>
      operands.map((holding, index) => ({ holding, type: variablesOf(row)[index]! }))
    );
    const roots = new Map(
      [...new Set(wanted.map(({ holding }) => holding))].filter((holding) => holding !== "own").map(
        (holding) => {
          const isDerived =
            wanted.some((each) => each.holding === holding && each.type === "DerivedPtr") ||
            operations.some(({ row }) => row.effect.needsDerived);
          return [holding as Holding, this.#add(isDerived ? DERIVED : "adopt")];
        },
      ),
    );
    const operands = operations.map(({ row, operands }) =>
      operands.map((holding, index) => this.#holder(variablesOf(row)[index]!, roots.get(holding)))
    );
    if (!keepsOwner) { for (const root of roots.values()) this.#end(root); }
    const before = this.statements.splice(0);

    operations.forEach(({ row, thenEnds }, index) => {
      const [thread, own] = [index + 1, operands[index]!];
      for (const variable of untouched ? [] : own) this.#use(variable, thread);
      const out = this.#add(
        row.name,
        own,
        thread,
        !!row.effect.mayThrow && !keepsOwner,
      );
      if (locks(row)) {
        this.#locked.add(out);
        this.statements.push({ name: "use if locked", operands: [out, thread], thread });
      }
      if (thenEnds) this.#end(thenEnds === "source" ? own[0]! : out, thread);
    });
    const during = this.statements.splice(0);
    this.#finish();
    const threads = operations.length;
    return this.#isValid
      ? { stage: threads - 2, threads, before, during, after: this.statements }
      : undefined;
  }

  /** Adds a statement that the program needs, and gives the variable that it makes. */
  #add(name: string, given: number[] = [], thread?: number, mayThrow: boolean = false): number {
    const row = this.rows.get(name);
    const statement = {
      name,
      thread,
      operands: row?.effect.creates ? [...given, ++this.#objects] : given,
      out: row?.makes ? ++this.#variables : undefined,
    };
    this.#isValid &&= !!row && !mayThrow && this.#model.allows(statement, row);
    if (!this.#isValid) return 0;
    this.#model.apply(statement, row!);
    this.statements.push(statement);
    return statement.out ?? 0;
  }

  /** Adds a read, if the class has it and the variable is fit for it. */
  #look(name: string, variable: number, thread?: number): void {
    const row = this.rows.get(name);
    const statement = { name, thread, operands: name === "use" ? [variable, thread!] : [variable] };
    if (row && !this.#locked.has(variable) && this.#model.allows(statement, row)) {
      this.statements.push(statement);
    }
  }

  #use(variable: number, thread: number): void {
    const read = {
      shared: "use",
      value: this.rows.has("use()") ? "use()" : "operator->",
    }[semanticsOf(this.build.copying) as string];
    if (read) this.#look(read, variable, thread);
  }

  #end(variable: number, thread?: number): void {
    this.#add(DESTRUCTORS[this.#model.variables.get(variable)?.type ?? "Ptr"]!, [variable], thread);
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
        this.statements.push({ name: "contents", operands: [locked] });
        this.#end(locked);
      }
      this.#end(variable);
    }
    for (const [object, { loose }] of this.#model.objects) if (loose) this.#add("delete", [object]);
  }
}

function built(
  build: DriverBuild,
  plans: (rows: Map<string, StatementType>) => Plan[],
): ThreadProgram[] {
  const rows = offeredRows(build);
  return plans(rows).flatMap((plan) => new ProgramBuilder(build, rows).programFor(plan) ?? []);
}

/** The programs of one rule, the simplest first. The order is the same on every run. */
export function programsFor(build: DriverBuild, topic: Topic): ThreadProgram[] {
  return built(
    build,
    (rows) => plansFor([...rows.values()]).filter((plan) => topicOf(plan) === topic),
  );
}

/** Two threads that do the same, for each of `names`, while the main one keeps the object. Only its count changes. */
export function countingPrograms(build: DriverBuild, names: readonly string[]): ThreadProgram[] {
  return built(
    build,
    (rows) =>
      operationsOf(names.flatMap((name) => rows.get(name) ?? [])).filter(({ operands }) =>
        operands.includes("A")
      )
        .map((operation) => ({
          operations: [operation, operation],
          keepsOwner: true,
          untouched: true,
        })),
  );
}

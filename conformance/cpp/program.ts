import { type Driver, type Event, ProgramEnded, StatementThrew } from "./driver/driver.ts";
import { operandsOf, type Statement, STATEMENTS, type StatementType } from "./statements.ts";
import { CppModel } from "./model.ts";
import { ViolationError } from "../../scenarios/support/violation.ts";

/** A statement with what a stand-alone program needs to know of it. */
export interface CheckedStatement extends Statement {
  /** The values that are right, if the model knows. */
  expected?: number[];
  /** Which of several right values it gave. */
  chose?: number;
  threw?: true;
  /** For each object that it reaches into, a variable that points to it. */
  paths?: Record<number, number>;
}

/** What a stand-alone program needs to show a failure, beside the statements that ran. */
export interface Evidence {
  /** The value that one of an object's counters should have. */
  counter?: { object: number; name: "destroyed" | "deleted"; value: number };
  /** Set if the fault shows only when the statements are repeated. */
  repeats?: readonly number[];
  /** A row of statements.ts that does not compile. */
  brokenRow?: number;
  /** The program of threads.cpp that failed, and what it printed. */
  threads?: string;
  log?: string;
}

export class CppViolation extends ViolationError {
  constructor(expected: string, happened: string, override readonly evidence: Evidence = {}) {
    super(expected, happened);
  }
}

export interface ProgramOptions {
  /** What the program is about, to follow "in" in a message. */
  subject?: string;
  /** Whether to look at the operands of each statement afterwards, with every observer. */
  observe?: boolean;
  /** Allows a statement that destroys the very pointer that it is changing. */
  selfDestroying?: boolean;
}

/** The names of the statements that read one variable, for each type of variable. */
const OBSERVERS = Map.groupBy(
  STATEMENTS.filter((row) =>
    row.effect === "none" && row.expected && operandsOf(row).length === 1 && row.name !== "contents"
  ),
  (row) => operandsOf(row)[0]!.type,
);

export const DESTRUCTORS = {
  Ptr: "destructor",
  DerivedPtr: "destructor for Derived",
  Weak: "weak destructor",
};

/** The heap must grow over each of these numbers of repeats to count as a leak. A free list stops growing. */
export const REPEATS = { quick: [1, 4, 400, 4000], thorough: [5000, 10_000, 20_000] };

/**
 * One C++ program in a fresh process, checked against the model as it runs. A statement that the
 * pointer does not offer, or that a correct program could not run just then, is left out. So any
 * list of statements is a valid program, which is what makes generating and shrinking them simple.
 */
export class CppProgram {
  model: CppModel;
  readonly #bodies = new Map<number, (() => void)[]>();
  #lastVariable = 0;
  #lastObject = 0;
  #depth = 0;
  #created = false;
  /** What happened to objects during the running statement, unless a body had to hear it at once. */
  #events: [Event, number][] = [];
  #doing = "";

  constructor(readonly driver: Driver, readonly options: ProgramOptions = {}) {
    this.model = new CppModel(!!driver.typeOf("copy constructor"));
    driver.restart((event, object) => this.#hear(event, object));
  }

  /** Runs a statement on these variables and objects. Returns the variable that it made, if any. */
  run(
    name: string,
    operands: (number | undefined)[] = [],
    more: Partial<Statement> = {},
  ): number | undefined {
    const row = this.driver.typeOf(name);
    if (row === undefined || operands.includes(undefined)) return undefined;
    const given = operands as number[];
    const numbered = row.creates ? [...given, ++this.#lastObject] : given;
    const out = row.makes && this.#lastVariable + 1;
    if (out) this.#lastVariable += more.times ?? 1;
    if (!this.runStatement({ name, operands: numbered, out, ...more })) return undefined;
    if (this.options.observe ?? true) {
      const variables = given.filter((_, index) => operandsOf(row)[index]!.type !== "object");
      if (!row.expected || row.effect !== "none") {
        for (const each of new Set([...variables, out])) {
          this.observe(each);
        }
      }
    }
    return row.effect === "create" ? numbered[0] : out;
  }

  /** The object that a variable points to. */
  objectOf(variable: number | undefined): number | undefined {
    return variable && this.model.contentsOf(variable).object || undefined;
  }

  /** Reads a variable in every way that the pointer offers. */
  observe(variable: number | undefined): void {
    const { type, holds } = this.model.variables.get(variable!) ?? {};
    if (type === undefined) return;
    if (holds!.length > 1) this.run("contents", [variable]);
    for (const { name } of OBSERVERS.get(type)!) this.run(name, [variable]);
  }

  release(variable: number | undefined): void {
    const { type, times } = this.model.variables.get(variable!) ?? {};
    if (type) this.run(DESTRUCTORS[type], [variable], times! > 1 ? { times } : {});
  }

  /** Has the destructor of `object` run `body`. */
  onDestroy(object: number | undefined, body: () => void): void {
    if (object === undefined) return;
    if (!this.#bodies.has(object)) this.driver.listen(object);
    this.#bodies.set(object, [...this.#bodies.get(object) ?? [], body]);
  }

  /** Returns whether the statement ran to its end. Throws a `ViolationError` if a rule is broken. */
  runStatement(statement: CheckedStatement): boolean {
    const row = this.driver.typeOf(statement.name);
    const before = this.model;
    if (!row || !before.allows(statement, row, !!this.driver.typeOf("empty pointer"))) return false;
    const after = row.effect === "none" ? before : before.clone();
    after.apply(statement, row);
    if (!this.options.selfDestroying && this.#destroysItsTarget(statement, row, after)) {
      return false;
    }
    statement.paths = this.#pathsFor(statement);
    statement.expected = this.#rightValues(statement, row);
    if (this.#depth === 0 && row.effect !== "none") this.#doing = row.name;

    this.model = after;
    let value: number | undefined;
    this.#depth++;
    try {
      value = this.driver.run(statement);
    } catch (error) {
      this.#recover(error, statement, row, before);
    } finally {
      this.#depth--;
    }
    this.#takeEvents();
    if (value !== undefined && statement.expected) this.#checkValue(statement, value);
    if (this.#depth === 0) this.#checkObjects();
    return value !== undefined;
  }

  /** Looks at every variable, ends them all, and then checks that the pointer has freed its own storage. */
  finish(repeats: readonly number[] = REPEATS.quick): void {
    for (const variable of this.model.variables.keys()) this.observe(variable);
    for (const [object, { loose, detached }] of this.model.objects) {
      if (loose) this.run("adopt existing", [object]);
      for (let left = detached; left > 0; left--) {
        this.run("constructor that adds no count", [object]);
      }
    }
    for (const [variable, { inside }] of this.model.variables) if (!inside) this.release(variable);
    this.checkStorage(repeats);
  }

  /** If the program has ended all that it made, repeats it natively to see whether the heap keeps growing. */
  checkStorage(repeats: readonly number[]): void {
    const trace: CheckedStatement[] | undefined = this.driver.trace;
    const isClean = this.model.variables.size === 0 &&
      [...this.model.objects.values()].every(({ destroyed }) => destroyed > 0);
    if (
      !trace || !isClean || trace.some(({ during, failAt, times }) => during || failAt || times)
    ) return;
    const body = trace.filter(({ threw, name }) =>
      !threw && (trace.length < 100 || this.driver.typeOf(name)!.effect !== "none")
    );
    let bytes = -1;
    let growth = 0;
    for (const times of repeats) {
      let now: number;
      try {
        now = this.driver.bytesAfter(times, body);
      } catch (error) {
        if (!(error instanceof ProgramEnded || error instanceof StatementThrew)) throw error;
        this.#fail("the same statements to work any number of times", error.message, { repeats });
      }
      if (now <= bytes) return;
      growth = (now - bytes) / times;
      bytes = now;
    }
    this.#fail(
      "the pointer to free or reuse its own storage",
      `the heap grew by ${+growth.toPrecision(2)} bytes each time`,
      { repeats },
    );
  }

  #fail(expected: string, happened: string, evidence?: Evidence): never {
    const { subject } = this.options;
    throw new CppViolation(expected + (subject ? `, in ${subject}` : ""), happened, evidence);
  }

  #destroysItsTarget({ operands }: Statement, row: StatementType, after: CppModel): boolean {
    const changesFirst = ["assign", "move assign", "reset", "replace", "release"].includes(
      row.effect,
    );
    const holder = changesFirst && this.model.variables.get(operands[0]!)!.inside;
    return !!holder && after.dying().has(holder);
  }

  #pathsFor({ operands, inside }: Statement): Record<number, number> {
    const { variables } = this.model;
    const holders = [inside, ...operands.map((operand) => variables.get(operand)?.inside)];
    return Object.fromEntries(holders.flatMap((holder) => {
      const path = holder && [...operands, ...variables.keys()].find((number) => {
        const { type, holds, inside } = variables.get(number) ?? {};
        return type === "Ptr" && !inside && holds!.length === 1 && holds![0]?.object === holder;
      });
      return path ? [[holder, path]] : [];
    }));
  }

  #rightValues({ name, operands }: Statement, row: StatementType): number[] | undefined {
    if (name === "contents") {
      return this.model.variables.get(operands[0]!)!.holds.map(({ object }) => object);
    }
    const value = row.expected?.(
      this.model.contentsOf(operands[0]!),
      this.model.contentsOf(operands[1]!),
    );
    return value === undefined ? undefined : [value];
  }

  /** Goes on after an exception that the statement may throw, with its effect undone. */
  #recover(
    error: unknown,
    statement: CheckedStatement,
    row: StatementType,
    before: CppModel,
  ): void {
    if (error instanceof ProgramEnded && error.kind !== "out of memory") {
      this.#fail(`${row.name} to return`, error.message);
    }
    if (!(error instanceof StatementThrew)) throw error;
    const mayRefuse = row.refusesExpired &&
      before.ownersOf(before.contentsOf(statement.operands[0]!).owned).least === 0;
    if (!error.injected && !mayRefuse) this.#fail(`${row.name} to return`, error.message);
    statement.threw = true;
    this.model = before;
    if (this.#created) before.create(statement, row);
    // The standard leaves the target as it was, but an empty one is safe too.
    const target = row.makes ? undefined : before.variables.get(statement.operands[0]!);
    if (target && target.holds[0]!.object) {
      target.holds = [...target.holds, { object: 0, owned: 0 }];
    }
  }

  #hear(event: Event, object: number): void {
    const bodies = event === "created" ? undefined : this.#bodies.get(object);
    if (event === "created") this.#created = true;
    else if (bodies === undefined) this.#events.push([event, object]);
    else {
      this.#bodies.delete(object);
      this.#takeEvents();
      this.#checkObject(object, event);
      for (const body of bodies) body();
      this.model.destroy(object);
    }
  }

  #takeEvents(): void {
    this.#created = false;
    for (const [event, object] of this.#events.splice(0)) {
      this.#checkObject(object, event);
      this.model.destroy(object);
    }
  }

  /** Checks that `object` may be destroyed now, and in that way. */
  #checkObject(object: number, event: Event): void {
    const known = this.model.objects.get(object);
    if (known === undefined) {
      this.#fail(
        "only objects that exist to be destroyed",
        `${this.#doing} destroyed something else`,
      );
    }
    const { destroyed, times, hasDeleter, loose } = known;
    const check = { counter: { object, name: "destroyed", value: destroyed } } as const;
    if (destroyed >= times) {
      this.#fail("an object to be destroyed once", `${this.#doing} destroyed it again`, check);
    }
    if (loose || this.model.ownersOf(object).least > 0) {
      this.#fail("an object to live while it has an owner", `${this.#doing} destroyed it`, check);
    }
    if (hasDeleter === (event !== "deleted")) {
      const check = { counter: { object, name: "deleted", value: Number(hasDeleter) } } as const;
      this.#fail(
        "an object to be freed by the deleter that it was given, and by no other",
        `${this.#doing} did otherwise`,
        check,
      );
    }
  }

  #checkObjects(): void {
    for (const [object, { destroyed, times, loose }] of this.model.objects) {
      if (destroyed === times || loose || this.model.ownersOf(object).most > 0) continue;
      const check = { counter: { object, name: "destroyed", value: times } } as const;
      this.#fail(
        "an object to be destroyed once it has no owner",
        `after ${this.#doing} it was not`,
        check,
      );
    }
  }

  #checkValue(statement: CheckedStatement, value: number): void {
    const { name, operands, expected } = statement;
    if (!expected!.includes(value)) {
      const isObject = this.driver.typeOf(name)!.givesObject;
      const say = (each: number): string =>
        !isObject ? String(each) : each === 0 ? "null" : `object ${each}`;
      const what = name === "contents" ? "the pointer to hold" : `${name} to give`;
      this.#fail(
        `${what} ${expected!.map(say).join(" or ")} after ${this.#doing}`,
        `it was ${say(value)}`,
      );
    }
    if (expected!.length > 1) statement.chose = value;
    const variable = this.model.variables.get(operands[0]!)!;
    if (name === "contents") {
      variable.holds = variable.holds.filter(({ object }) => object === value);
    }
  }
}

import { CannotDecide } from "../../scenarios/support/violation.ts";
import { type Driver, type Event, ProgramEnded, StatementThrew } from "./driver/driver.ts";
import { CppViolation, type Evidence } from "./evidence.ts";
import { formOf } from "./forms/mod.ts";
import { CppModel } from "./model.ts";
import { DESTRUCTORS } from "./statements/common.ts";
import * as effects from "./statements/effects.ts";
import { ADDS_SHARE, TAKES_SHARE_BACK } from "./statements/intrusive.ts";
import {
  isRead,
  object as itsObject,
  overwrites,
  type Statement,
  type StatementType,
} from "./statements/statement.ts";
import { findLeak, MEASURES, REPEATS } from "./storage.ts";

export interface ProgramOptions {
  /** What the program is about. A message says "expected X, in SUBJECT". */
  subject?: string;
  /** Whether to look at the operands of each statement afterwards, with every observer. */
  observe?: boolean;
  /** Allows a statement that destroys the very pointer that it is changing. */
  selfDestroying?: boolean;
  /** For an observer, has `finish` delete the objects before it ends the variables. */
  objectsFirst?: boolean;
}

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
  /** The objects that the running statement has destroyed, apart from those that `onDestroy` waits for. */
  #events: [object: number, deleter: number][] = [];
  /** The statements that read one variable. */
  readonly #readers: StatementType[];
  #doing = "";

  constructor(readonly driver: Driver, readonly options: ProgramOptions = {}) {
    this.model = new CppModel(driver.build);
    this.#readers = driver.rows.filter((row) =>
      isRead(row) && !row.byName && row.name !== "contents" &&
      row.operands.length === 1
    );
    driver.restart((event, object, deleter) => this.#hear(event, object, deleter));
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
    const numbered = row.effect.creates ? [...given, ++this.#lastObject] : given;
    const out = row.makes ? this.#lastVariable + 1 : undefined;
    if (out) this.#lastVariable += more.times ?? 1;
    if (!this.runStatement({ name, operands: numbered, out, ...more })) return undefined;
    if (this.options.observe ?? true) {
      const variables = given.filter((_, index) => row.operands[index]!.type !== "object");
      if (!isRead(row)) {
        for (const each of new Set([...variables, out])) {
          this.observe(each);
        }
      }
    }
    return row.effect === effects.create ? numbered[0] : out;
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
    // Most statements are these, so they go in one batch.
    const reads = this.#readers.flatMap((row): Statement[] => {
      const statement = { name: row.name, operands: [variable!] };
      if (row.operands[0]!.type !== type || !this.model.allows(statement, row)) return [];
      return [{
        ...statement,
        paths: this.#pathsFor(statement),
        expected: this.#rightValues(statement, row),
      }];
    });
    const values: number[] = [];
    try {
      for (const statement of reads) this.driver.runLater(statement);
      this.driver.flush(values);
    } catch (error) {
      if (!(error instanceof ProgramEnded || error instanceof StatementThrew)) throw error;
      this.#fail("crash", `${reads[values.length]!.name} to return`, error.message);
    }
    this.#takeEvents();
    reads.forEach((statement, index) =>
      statement.expected && this.#checkValue(statement, values[index]!)
    );
  }

  release(variable: number | undefined): void {
    const { type, times } = this.model.variables.get(variable!) ?? {};
    if (type) this.run(DESTRUCTORS[type]!, [variable], times! > 1 ? { times } : {});
  }

  /** Gives `object` a share that no pointer holds, as a COM function does before it returns one. */
  addShare(object: number): void {
    const add = ADDS_SHARE.find((name) => this.driver.typeOf(name));
    const owner = this.model.variables.keys().find((variable) =>
      this.objectOf(variable) === object
    );
    const detach = this.driver.typeOf("detach()") ? "detach()" : "Detach()";
    if (add) this.run(add, [object]);
    else this.run(detach, [this.run("copy constructor", [owner])]);
  }

  /** Has the destructor of `object` run `body`. */
  onDestroy(object: number | undefined, body: () => void): void {
    if (object === undefined) return;
    if (!this.#bodies.has(object)) this.driver.listen(object);
    this.#bodies.set(object, [...this.#bodies.get(object) ?? [], body]);
  }

  /** Returns whether the statement ran to its end. Throws a `ViolationError` if a rule is broken. */
  runStatement(statement: Statement): boolean {
    const row = this.driver.typeOf(statement.name);
    if (row?.effect.creates) {
      this.#lastObject = Math.max(this.#lastObject, statement.operands.at(-1)!);
    }
    const before = this.model;
    if (!row || !before.allows(statement, row)) return false;
    const after = row.effect === effects.none ? before : before.clone();
    after.apply(statement, row);
    if (!this.options.selfDestroying && this.#destroysItsTarget(statement, row, after)) {
      return false;
    }
    if (this.#outlivesItsDeleter(statement, row, after)) return false;
    statement.paths = this.#pathsFor(statement);
    statement.expected = this.#rightValues(statement, row);
    if (this.#depth === 0 && row.effect !== effects.none) this.#doing = row.name;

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
    if (row.effect === effects.write && this.#events.length > 0) {
      this.#checkOtherCopy(before, statement);
    }
    this.#takeEvents();
    if (value !== undefined && statement.expected) this.#checkValue(statement, value);
    if (this.#depth === 0 && formOf(this.driver.build).seesObjects) this.#checkObjects();
    return value !== undefined;
  }

  /** Looks at every variable, ends them all, and then checks that the pointer has freed its own storage. */
  finish(repeats: readonly number[] = REPEATS.quick): void {
    const observes = this.driver.semantics === "observer";
    const deleteAll = (): void => {
      for (const object of this.model.objects.keys()) this.run("delete", [object]);
    };
    if (this.options.objectsFirst) deleteAll();
    for (const variable of this.model.variables.keys()) this.observe(variable);
    const takeBack = TAKES_SHARE_BACK.find((name) => this.driver.typeOf(name))!;
    for (const [object, { loose, detached }] of observes ? [] : this.model.objects) {
      if (loose) this.run("adopt existing", [object]);
      for (let left = detached; left > 0; left--) this.run(takeBack, [object]);
    }
    for (const [variable, { inside }] of this.model.variables) if (!inside) this.release(variable);
    deleteAll();
    this.checkStorage(repeats);
  }

  /** If the program has ended all that it made, repeats it to see whether it leaks. */
  checkStorage(repeats: readonly number[]): void {
    const { driver, driver: { trace, build }, model } = this;
    const { seesObjects } = formOf(build);
    const isClean = model.variables.size === 0 &&
      (!seesObjects || model.objects.values().every(({ destroyed }) => destroyed > 0));
    if (!isClean || !trace || trace.some(({ during, times }) => during || times)) return;
    const body = trace
      .filter(({ threw, failAt, name }) =>
        (!threw || failAt) && (trace.length < 100 || driver.typeOf(name)!.effect !== effects.none)
      )
      .map((statement) => statement.threw ? statement : { ...statement, failAt: 0 });
    let found: ReturnType<typeof findLeak>;
    try {
      const now = seesObjects ? [1] : driver.measureAll(MEASURES);
      found = findLeak(driver, body, MEASURES.filter((_, index) => now[index]! > 0), repeats);
    } catch (error) {
      // Where storage is reused, a repeat may fail at a later allocation, in a noexcept function.
      const isOurs = error instanceof ProgramEnded
        ? error.kind === "terminated"
        : !(error instanceof StatementThrew);
      if (isOurs) throw error;
      const leak = { of: "bytes", repeats, times: repeats.at(-1)! } as const;
      this.#fail(
        "crash",
        "the same statements to work any number of times",
        (error as Error).message,
        {
          leak,
        },
      );
    }
    if (found) this.#fail("leak", found.expected, found.happened, { leak: found.leak });
  }

  #fail(rule: string, expected: string, happened: string, evidence?: Evidence): never {
    const { subject } = this.options;
    const { name: form } = this.driver.build.form;
    throw new CppViolation(expected + (subject ? `, in ${subject}` : ""), happened, {
      ...evidence,
      form,
    }, rule);
  }

  /** A write has left no object with the old number. If there was another copy, the write changed that copy too. */
  #checkOtherCopy(before: CppModel, { operands: [writer] }: Statement): void {
    const { object } = before.contentsOf(writer!);
    const other = before.variables.entries().find(([variable, { type, holds }]) =>
      variable !== writer && type === "Ptr" && holds.every((held) => held.object === object)
    );
    if (!other || other[1].inside) return;
    const read = { name: "operator->", operands: [other[0]], expected: [object] };
    if (this.driver.run(read) === object) return;
    this.#fail(
      "shared-write",
      "a write through one copy to leave the others as they were",
      `${this.#doing} changed another`,
    );
  }

  #destroysItsTarget({ operands }: Statement, row: StatementType, after: CppModel): boolean {
    const changesFirst = overwrites(row) || (row.effect.moves && row.makes);
    const holder = changesFirst && this.model.variables.get(operands[0]!)!.inside;
    return !!holder && after.dying().has(holder);
  }

  /** In `a = std::move(a->next)`, `std::unique_ptr` itself reads the deleter of `next` after freeing it. */
  #outlivesItsDeleter({ operands }: Statement, row: StatementType, after: CppModel): boolean {
    if (!formOf(this.driver.build).hasDeleter || row.effect !== effects.moveAssign) return false;
    return after.dying().has(this.model.variables.get(operands[1]!)!.inside!);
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
    statement: Statement,
    row: StatementType,
    before: CppModel,
  ): void {
    // A class may assert that it is not assigned to itself or swapped with itself. That ends the program on purpose.
    const [first, second] = statement.operands;
    const refusesItself = error instanceof ProgramEnded &&
      /^(an assertion|it aborted)/.test(error.message) &&
      !formOf(this.driver.build).seesObjects && first === second && row.operands.length === 2;
    if (refusesItself) throw new ProgramEnded(error.message, "terminated", error.log);
    if (error instanceof ProgramEnded && error.kind === "locked") {
      throw new CannotDecide(error.message);
    }
    if (error instanceof ProgramEnded && error.kind !== "terminated") {
      this.#fail("crash", `${row.name} to return`, error.message);
    }
    if (!(error instanceof StatementThrew)) throw error;
    const step = before.stepOf(statement, row);
    const mayRefuse = row.effect.mayThrow?.(step);
    if (!error.injected && !mayRefuse) this.#fail("crash", `${row.name} to return`, error.message);
    statement.threw = true;
    this.model = before;
    if (this.#created) before.create(step);
    // The standard leaves the target as it was, but an empty one is safe too.
    const changed = row.effect.moves ? step.variables : row.makes ? [] : step.variables.slice(0, 1);
    for (const variable of changed) {
      if (variable.holds[0]!.object) {
        variable.holds = [...variable.holds, { object: 0, owned: 0 }];
      }
    }
  }

  #hear(event: Event, object: number, deleter: number): void {
    const bodies = event === "created" ? undefined : this.#bodies.get(object);
    if (event === "created") this.#created = true;
    else if (bodies === undefined) this.#events.push([object, deleter]);
    else {
      this.#bodies.delete(object);
      this.#takeEvents();
      this.#checkObject(object, deleter);
      for (const body of bodies) body();
      this.model.destroy(object);
    }
  }

  #takeEvents(): void {
    this.#created = false;
    for (const [object, deleter] of this.#events.splice(0)) {
      this.#checkObject(object, deleter);
      this.model.destroy(object);
    }
  }

  /** Checks that `object` may be destroyed now, and in that way. */
  #checkObject(object: number, ran: number): void {
    const known = this.model.objects.get(object);
    if (known === undefined) {
      this.#fail(
        "wrong-free",
        "only objects that exist to be destroyed",
        `${this.#doing} destroyed something else`,
        object > 0 && object <= this.#lastObject
          ? { counter: { object, name: "destroyed", value: 0 } }
          : {},
      );
    }
    const { destroyed, times, deleter, loose } = known;
    const check = { counter: { object, name: "destroyed", value: destroyed } } as const;
    if (destroyed >= times) {
      this.#fail(
        "second-dispose",
        "an object to be destroyed once",
        `${this.#doing} destroyed it again`,
        check,
      );
    }
    if (loose || this.model.ownersOf(object).least > 0) {
      this.#fail(
        "early-dispose",
        "an object to live while it has an owner",
        `${this.#doing} destroyed it`,
        check,
      );
    }
    if ((deleter ?? ran) !== ran) {
      const check = { counter: { object, name: "deleterOf", value: deleter! } } as const;
      this.#fail(
        "wrong-deleter",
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
        "leak",
        "an object to be destroyed once it has no owner",
        `after ${this.#doing} it was not`,
        check,
      );
    }
  }

  #checkValue(statement: Statement, value: number): void {
    const { name, operands, expected } = statement;
    if (!expected!.includes(value)) {
      const isObject = this.driver.typeOf(name)!.expected === itsObject;
      const say = (each: number): string =>
        !isObject ? String(each) : each === 0 ? "null" : `object ${each}`;
      const what = name === "contents" ? "the pointer to hold" : `${name} to give`;
      this.#fail(
        "wrong-result",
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

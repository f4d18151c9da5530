/**
 * One program of calls on a class. Unlike a pointer's program it has no model of what the class owns.
 * It asks the class for its size before it picks an index, and leaves the judging to the sanitizers,
 * to our elements, and to a search for leaks at the end.
 */
import { type Driver, ProgramEnded, StatementThrew } from "../driver/driver.ts";
import { CLOSE_FAILS, type Statement } from "../statements/statement.ts";
import { findLeak, type Leak, type Measure, MEASURES, REPEATS } from "../storage.ts";
import {
  type Argument,
  BLOCK,
  type Call,
  type Calls,
  END,
  FORGET,
  hasVariable,
  IS_BLOCK,
  type Reader,
} from "./call.ts";
import { contentsAfter } from "./contents.ts";
import { type Rule, ruleBrokenBy } from "./faults.ts";
import { MOVED_FROM } from "./helpers.ts";

export interface Variable {
  type: string;
  isMovedFrom?: boolean;
  /** Whether any member has changed the object, or a constructor has given it something. */
  wasChanged?: boolean;
  /** What the readers say of it. One that the class lacks says nothing. */
  state: Partial<Record<Reader, number>>;
  /** For a sequence, its elements, if they have been read since it last changed. */
  values?: number[];
  /** For a block that is still out: the pool that handed it out, and in which family. */
  loan?: { pool: number; family: string };
}

/** The program has ended early. With a `rule` that is a fault, and without one the program is discarded. */
export class Stop extends Error {
  rule?: Rule | "copy-differs";
  /** Whether the fault may be down to a precondition that we could not know. */
  isDoubtful = false;
  log = "";
  leak?: Leak;
  /** For a wrong result, the variable and the values that it should have, or the two variables that should be equal. */
  wrong?: { variable: number; values?: number[]; equals?: number };
  hung = false;

  constructor(message: string, more: Partial<Stop> = {}) {
    super(message);
    Object.assign(this, more);
  }
}

/** A `failAt` that is never reached. It lets a statement throw when it is repeated. */
export const MAY_THROW = 999;
/** The descriptors that a class gets, as in resources.h. */
const isDescriptor = (number: number): boolean => number >= 200 && number < 500;
const STATE: Reader[] = ["its size", "it is empty", "it is set", "it is full"];

/** What the programs on one driver share. */
export class Subject {
  readonly calls: Map<string, Call>;
  /** The readers that the class has. One that crashes is dropped. */
  readonly readers: Set<string>;
  readonly about: Calls;
  /** Set if the process holds nothing of the last program, so that the next can run in it too. */
  isClean = false;

  constructor(readonly driver: Driver) {
    this.about = driver.build.form.calls!;
    this.calls = new Map(
      this.about.all.filter(({ name }) => driver.typeOf(name)).map((call) => [call.name, call]),
    );
    this.readers = new Set(
      this.about.readers.map(([name]) => name).filter((name) => driver.typeOf(name)),
    );
  }
}

export class CallProgram {
  readonly statements: Statement[] = [];
  readonly variables = new Map<number, Variable>();
  /** Whether a call that may have broken a precondition has run. */
  isDoubtful = false;
  /** Reading the elements of a sequence takes time, so some programs do without. */
  readsContents = true;
  /** What the caller may have been left to free, so that it is no leak. */
  readonly #excused = new Set<Measure>();
  readonly #driver: Driver;
  readonly #before: number[];
  #passesPointers = false;

  /** With `compares`, a copy that is not equal to its source stops the program too. */
  constructor(readonly subject: Subject, isFresh: boolean, readonly compares: boolean = false) {
    this.#driver = subject.driver;
    if (isFresh || !subject.isClean) this.#driver.restart(() => {});
    subject.isClean = false;
    this.#before = this.#guarded(() => this.taken());
  }

  /** How much of each resource the process has. */
  taken(): number[] {
    return this.#driver.measureAll(MEASURES);
  }

  sizeOf(variable: number): number | undefined {
    const { state } = this.variables.get(variable)!;
    return state["its size"] ?? (state["it is empty"] ? 0 : undefined);
  }

  /** The least and the most that a number may be, if its role limits it. */
  limitsOf(
    { arguments: all }: Call,
    index: number,
    operands: readonly number[],
  ): [number, number] | undefined {
    const { role, of, from, margin = 0 }: Argument = all[index]!;
    const start = from === undefined ? 0 : operands[from]!;
    if (role === "length") {
      const length = all[from!]!.lengths![start]!;
      return [all[from!]!.isExact ? length : 0, length];
    }
    if (of === undefined) return undefined;
    const size = this.sizeOf(operands[of]!) ?? 1;
    if (role === "index") return [0, size - 1 - margin];
    return role === "count" ? [0, size - start] : [start, size];
  }

  /** The statement with each index moved into its range, since a shrunk program has smaller objects. */
  fitted(statement: Statement): Statement {
    const call = this.subject.calls.get(statement.name);
    const operands = [...statement.operands];
    for (const [index, { of }] of call?.arguments.entries() ?? []) {
      if (of === undefined || !this.variables.has(operands[of]!)) continue;
      const [least, most] = this.limitsOf(call!, index, operands)!;
      operands[index] = Math.max(least, Math.min(most, operands[index]!));
    }
    return { ...statement, operands };
  }

  /** Whether a correct program may make this call now. */
  judge(call: Call, { operands, failAt }: Statement): "yes" | "no" | "perhaps" {
    const objects = (): number =>
      [...this.variables.values()].filter(({ type }) => type === "Ptr").length;
    if (call.makes === "Ptr" && objects() === this.#driver.build.atMost) return "no";
    // The standard's own containers leak if a move to another allocator throws, and Boost's if a comparison does.
    const hasAllocator = call.takesAllocator ||
      this.statements.some(({ name }) => this.subject.calls.get(name)?.takesAllocator);
    const compares = this.subject.about.hasElements && /Callable|Action/.test(call.code);
    const mayThrow = !hasAllocator && !compares && !this.subject.about.isInstalled;
    let isSure = !call.isDoubtful && (!failAt || failAt === CLOSE_FAILS || mayThrow);
    for (const [index, argument] of call.arguments.entries()) {
      const operand = operands[index]!;
      if (hasVariable(argument)) {
        const variable = this.variables.get(operand);
        const isOverwritten = index === 0 && call.verb === "operator=" && operands[1] !== operand;
        if (
          !variable || variable.type !== (argument.type ?? "Ptr") ||
          variable.isMovedFrom && !isOverwritten
        ) return "no";
        const isRepeated = call.arguments.some((other, at) =>
          at < index && hasVariable(other) && operands[at] === operand
        );
        if (isRepeated && !argument.maySelf) return "no";
        const { loan } = variable;
        if (
          argument.role === "block" && (loan?.pool !== operands[0] || loan?.family !== call.family)
        ) return "no";
        continue;
      }
      const [least = operand, most = operand] = this.limitsOf(call, index, operands) ?? [];
      if (operand < least || operand > most) return "no";
      const isBlind = argument.of !== undefined &&
        this.sizeOf(operands[argument.of]!) === undefined;
      // As for aligned_alloc, a size is to be a multiple of its alignment.
      const isOdd = argument.aligns !== undefined &&
        (operand > 16 || (operands[argument.aligns] ?? 0) % operand !== 0);
      if (isBlind || isOdd) isSure = false;
    }
    if (!call.needs || !call.hasReceiver) return isSure ? "yes" : "perhaps";
    const { state, wasChanged } = this.variables.get(operands[0]!)!;
    const size = this.sizeOf(operands[0]!);
    const hasSome = size === undefined ? state["it is empty"] === 0 || undefined : size > 0;
    const isSet = state["it is set"] === undefined ? undefined : state["it is set"] !== 0;
    const holds = call.needs === "element" ? hasSome ?? isSet : isSet ?? hasSome;
    // A ring buffer may overwrite when it is full, and another class may forbid that.
    if (call.needs === "room" && state["it is full"]) isSure = false;
    if ((call.needs === "element" || call.needs === "value") && holds === false) return "no";
    if (call.needs === "element" && !holds || call.needs === "something" && holds === false) {
      isSure = false;
    }
    if (call.needs === "value" && holds === undefined && this.subject.about.hasElements) {
      isSure &&= !!wasChanged;
    }
    if (call.needs === "nothing yet" && wasChanged) isSure = false;
    return isSure ? "yes" : "perhaps";
  }

  /** Runs the statement, unless a correct program could not. Returns whether it ran and returned. Throws {@linkcode Stop}. */
  run(given: Statement, mayBeDoubtful: boolean = true): boolean {
    const { name, operands, out, failAt } = given;
    if (name === END) return this.#end(operands[0]!);
    const call = this.subject.calls.get(name);
    const verdict = call ? this.judge(call, given) : "no";
    if (verdict === "no" || verdict === "perhaps" && !mayBeDoubtful) return false;
    this.isDoubtful ||= verdict === "perhaps";
    return this.#call(call!, { name, operands, out, failAt });
  }

  #call(call: Call, statement: Statement): boolean {
    const { operands, out } = statement;
    const objects = operands.filter((_, index) => call.arguments[index]!.role === "object");
    this.#passesPointers ||= call.code.includes("&$") ||
      call.arguments.some(({ role }) => role === "resource");
    // Any other change to a pool may take all its blocks back.
    if (!call.isConst && !call.family || call.arguments.some(({ isMoved }) => isMoved)) {
      this.#forgetBlocks(objects);
    }
    const expected = this.subject.about.isSequence && this.readsContents && !call.isConst
      ? contentsAfter(call, operands, (variable) => this.#valuesOf(variable))
      : undefined;
    const sizeBefore = call.hasReceiver ? this.sizeOf(operands[0]!) : 0;
    if (call.handsOut) { for (const each of MEASURES) this.#excused.add(each); }
    for (const each of call.isConst ? [] : objects) this.variables.get(each)!.values = undefined;
    for (const [index, { role, isMoved }] of call.arguments.entries()) {
      const variable = this.variables.get(operands[index]!)!;
      if (role === "block") variable.loan = undefined;
      if (role === "object" && isMoved) variable.isMovedFrom = true;
    }
    const receiver = call.hasReceiver ? this.variables.get(operands[0]!) : undefined;
    if (receiver && !call.isConst) receiver.wasChanged = true;
    const isRestored = call.verb === "operator=" && operands[0] !== operands[1];
    const made = call.makes === "Ptr" ? [out!] : [];
    const changed = call.isConst
      ? []
      : objects.filter((each) =>
        !this.variables.get(each)!.isMovedFrom || isRestored && each === operands[0]
      );
    // The reads go with the call, which saves a trip to the driver. A smart pointer may turn out to be null.
    const looked = [...changed, ...call.holder ? [] : made];
    const [value, ...state] = this.#send(statement, this.#looksAt(looked));
    const returned = value !== undefined;
    if (call.givesNumber && isDescriptor(value!)) this.#excused.add("descriptors");
    if (returned && isRestored) receiver!.isMovedFrom = false;
    if (returned && call.makes) {
      this.variables.set(out!, { type: call.makes, state: {}, wasChanged: call.code !== "" });
      if (call.holder && !value) throw new Stop("it gave a null pointer");
      if (call.makes === BLOCK && this.#read([{ name: IS_BLOCK, operands: [out!] }])[0]) {
        this.variables.get(out!)!.loan = { pool: operands[0]!, family: call.family! };
      }
    }
    if (returned) this.#noteState(looked, state);
    const rest = returned
      ? call.holder ? made : []
      : changed.filter((each) => !this.variables.get(each)!.isMovedFrom);
    this.#noteState(rest, this.#read(this.#looksAt(rest)));
    const target = made[0] ?? operands[0]!;
    if (returned && expected) this.#compare(call, target, expected, sizeBefore);
    if (
      returned && this.compares && /^(\$a0 = )?testing::asConst\(\$a\d\)$/.test(call.code) &&
      objects.at(-1)
    ) {
      this.#expectEqual(target, objects.at(-1)!);
    }
    return returned;
  }

  /** Runs a statement of the program, and then `reads`. Returns all their values, or none if the statement threw. */
  #send(statement: Statement, reads: Statement[] = []): number[] {
    this.statements.push(statement);
    return this.#read(reads, statement);
  }

  #guarded<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      if (error instanceof StatementThrew) throw new Stop(error.message);
      if (!(error instanceof ProgramEnded)) throw error;
      const [rule, isDoubtful] =
        ruleBrokenBy(error, this.#driver.build.binary, this.#passesPointers) ?? [];
      const hung = error.kind !== "crashed" && error.kind !== "terminated";
      throw new Stop(error.kind === "terminated" ? "" : error.message, {
        rule,
        isDoubtful,
        log: error.log,
        hung,
      });
    }
  }

  /** Runs reads, which are no part of the program unless one of them meets a fault. */
  #read(reads: Statement[], first?: Statement): number[] {
    const [all, values] = [first ? [first, ...reads] : reads, [] as number[]];
    try {
      return this.#guarded(() => {
        try {
          for (const each of all) this.#driver.runLater({ ...each });
          return this.#driver.flush(values);
        } catch (error) {
          if (!(error instanceof StatementThrew && first && values.length === 0)) throw error;
          Object.assign(first, { threw: true, error: error.injected ? undefined : error.message });
          return [];
        }
      });
    } catch (stop) {
      const failed = all[values.length]!;
      if (failed === first) throw stop;
      if (stop instanceof Stop && stop.rule) this.statements.push(failed);
      else if (!this.isDoubtful && !this.statements.some(({ threw }) => threw)) {
        this.subject.readers.delete(failed.name);
      }
      throw stop;
    }
  }

  #looksAt(objects: readonly number[]): Statement[] {
    const readers = STATE.filter((name) => this.subject.readers.has(name));
    return objects.flatMap((each) => readers.map((name) => ({ name, operands: [each] })));
  }

  #noteState(objects: readonly number[], values: readonly number[]): void {
    for (const [index, { name, operands }] of this.#looksAt(objects).entries()) {
      this.variables.get(operands[0]!)!.state[name as Reader] = values[index];
    }
  }

  #valuesOf(variable: number): number[] | undefined {
    const [size, known] = [this.sizeOf(variable)!, this.variables.get(variable)!];
    // Reading a long sequence takes time, so that is done only around the sizes at which most of them grow.
    const isWorthIt = size >= 0 && size <= 18 || [32, 33, 64, 65].includes(size);
    if (known.isMovedFrom || !isWorthIt || !this.subject.readers.has("its element")) {
      return undefined;
    }
    return known.values ??= this.#read(
      Array.from(
        { length: size },
        (_, index) => ({ name: "its element", operands: [variable, index] }),
      ),
    );
  }

  /** A wrong element is a fault. A wrong order or size may be how the class works, as in a sorted or a bounded one. */
  #compare(call: Call, variable: number, expected: number[], sizeBefore: number | undefined): void {
    const values = this.#valuesOf(variable);
    if (!values || values.join() === expected.join() || expected.includes(MOVED_FROM)) return;
    // Boost's containers say that they may read their own element after they have moved it.
    const isExcused = this.subject.about.isInstalled &&
      call.arguments.some(({ isElement }) => isElement);
    const isWrong = !isExcused &&
      values.length === expected.length &&
      values.toSorted().join() !== expected.toSorted().join();
    const isBounded = values.length < expected.length && values.length >= sizeBefore!;
    if (!isWrong && (isBounded || !this.compares)) return;
    const say = (all: number[]): string =>
      `[${all.map((each) => each === MOVED_FROM ? "moved from" : each).join(", ")}]`;
    throw new Stop(`it holds ${say(values)} in place of ${say(expected)}`, {
      rule: isWrong ? "contents" : "copy-differs",
      wrong: { variable, values: expected },
    });
  }

  #expectEqual(variable: number, equals: number): void {
    if (
      !this.subject.readers.has("it equals") ||
      this.#read([{ name: "it equals", operands: [variable, equals] }])[0]
    ) return;
    throw new Stop("the copy is not equal to its source", {
      rule: "copy-differs",
      wrong: { variable, equals },
    });
  }

  #forgetBlocks(pools: readonly number[]): void {
    const out = [...this.variables.values()].filter(({ loan }) => loan);
    if (!out.some(({ loan }) => pools.includes(loan!.pool))) return;
    // An arena frees its own memory. A pool may leave what is still out to the caller.
    const isArena = out.every(({ loan }) =>
      loan!.family === "memory" && !this.#takerFor(loan!.family)
    );
    for (const each of isArena ? [] : MEASURES) this.#excused.add(each);
    // A pool of one type may destroy whatever is still out, though we have built nothing there.
    this.isDoubtful ||= !isArena && this.subject.about.hasElements &&
      out.some(({ loan }) => loan!.family === "memory");
    for (const each of out) each.loan = undefined;
    this.#send({ name: FORGET, operands: [] });
  }

  #takerFor(family: string): Call | undefined {
    return this.subject.calls.values().find((call) =>
      call.family === family && call.arguments.length === 2 && call.arguments[1]!.role === "block"
    );
  }

  #end(variable: number): boolean {
    const { type } = this.variables.get(variable) ?? {};
    if (type !== "Ptr") return false;
    for (const [block, { loan }] of this.variables) {
      const taker = loan?.pool === variable && this.#takerFor(loan.family);
      if (taker) this.run({ name: taker.name, operands: [variable, block] });
    }
    this.#forgetBlocks([variable]);
    this.variables.delete(variable);
    this.#send({ name: END, operands: [variable] });
    return true;
  }

  /** Ends the objects of the class, the newest first. */
  endObjects(): void {
    for (const variable of [...this.variables.keys()].reverse()) this.#end(variable);
  }

  /** Ends every variable, and looks for leaks. Throws {@linkcode Stop}. */
  finish(repeats: readonly number[] = REPEATS.brief): void {
    this.endObjects();
    // Another class may expect the object that it was given to outlive it.
    const wasDoubtful = this.isDoubtful;
    this.isDoubtful = true;
    for (const variable of [...this.variables.keys()].reverse()) {
      this.#send({ name: END, operands: [variable] });
    }
    this.isDoubtful = wasDoubtful;
    const now = this.#guarded(() => this.taken());
    const grown = MEASURES.filter((_, index) => now[index]! > this.#before[index]!);
    const suspects = grown.filter((each) => !this.#excused.has(each));
    const body = this.statements.map((each) => ({
      ...each,
      failAt: each.threw ? each.failAt ?? MAY_THROW : each.out ? 0 : each.failAt,
    }));
    const found = suspects.length > 0 &&
      this.#guarded(() => findLeak(this.#driver, body, suspects, repeats));
    if (found) {
      throw new Stop(found.happened, {
        rule: "leak",
        leak: found.leak,
        log: this.#driver.launch.log(),
      });
    }
    this.subject.isClean = grown.every((each) => !this.#excused.has(each));
  }
}

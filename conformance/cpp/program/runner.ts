/**
 * Runs one program on a driver, while the oracles watch. A call that the class does not offer, or
 * that a correct program could not make just then, is left out. So any list of calls is a valid
 * program, which is what makes generating and shrinking them simple.
 */
import { CHECKED, destructorOf, isVariable, type Operation, typeMadeBy } from "../api/operation.ts";
import {
  CallThrew,
  type Driver,
  type Event,
  ProgramEnded,
  type Question,
} from "../driver/driver.ts";
import { Callbacks } from "../oracles/callbacks.ts";
import { Children } from "../oracles/children.ts";
import { Handles } from "../oracles/handles.ts";
import { Leaks, REPEATS } from "../oracles/leaks.ts";
import { Links } from "../oracles/links.ts";
import { Losses } from "../oracles/losses.ts";
import type { Answer, Oracle, Variable, Watched } from "../oracles/oracle.ts";
import { Ownership, type OwnershipOptions } from "../oracles/ownership.ts";
import { Pools } from "../oracles/pools.ts";
import { Preconditions } from "../oracles/preconditions.ts";
import { Sanitizers } from "../oracles/sanitizers.ts";
import { Sequence, type SequenceOptions } from "../oracles/sequence.ts";
import { type Call, type Execution, type Program, Stop, type TracedCall } from "./program.ts";

export interface RunOptions extends OwnershipOptions, SequenceOptions {
  /** Whether it may run in the process of the last program, if that left nothing behind. */
  mayReuse?: boolean;
  /** Whether to make calls that may break a precondition which we cannot know. */
  mayBeDoubtful?: boolean;
  /** How often to repeat it in the search for leaks. */
  repeats?: readonly number[];
  /** The addresses at which leaks that have been reported are allocated. */
  knownLeaks?: readonly number[];
  /** Whether to find out how a block is lost, in place of the search for leaks. */
  followsBlocks?: boolean;
}

export class Runner implements Watched {
  readonly trace: TracedCall[] = [];
  readonly variables = new Map<number, Variable>();
  isSpecified = true;
  isDoubtful = false;

  readonly ownership: Ownership;
  readonly preconditions = new Preconditions(this);
  readonly pools: Pools;
  readonly children = new Children(this);
  readonly handles: Handles;
  readonly callbacks = new Callbacks(this);
  readonly #leaks: Leaks;
  readonly #links = new Links(this);
  readonly #sanitizers = new Sanitizers(this, this.children);
  readonly #oracles: Oracle[];

  #lastVariable = 0;
  #lastObject = 0;
  /** What the destructor of each object is to do, and the object whose destructor is doing that now. */
  readonly #bodies = new Map<number, (() => void)[]>();
  #destroying: number | undefined;

  constructor(readonly driver: Driver, readonly options: RunOptions) {
    const leaks = this.#leaks = new Leaks(
      this,
      options.repeats ?? REPEATS.quick,
      options.knownLeaks,
    );
    this.ownership = new Ownership(this, leaks, options);
    this.pools = new Pools(this, leaks);
    this.handles = new Handles(this, this.children, leaks);
    const sequence = new Sequence(this, this.preconditions, options);
    // Those that make calls of their own before a call come first.
    this.#oracles = [
      this.children,
      this.handles,
      this.pools,
      this.callbacks,
      ...options.followsBlocks ? [new Losses(this, this.children)] : [],
      leaks,
      this.preconditions,
      sequence,
      this.#links,
      this.#sanitizers,
      this.ownership,
    ];
  }

  /** Runs `body`, then ends all that it made, and looks for leaks. */
  execute(body: (runner: Runner) => void): Execution {
    const { driver, trace } = this;
    if (!this.options.mayReuse || !driver.isReusable) driver.restart();
    driver.isReusable = false;
    driver.listener = (...event) => this.#hear(...event);
    try {
      this.#leaks.start();
      body(this);
      for (const oracle of this.#oracles) oracle.wrapUp?.();
      this.endAll(CHECKED);
      this.endAll();
      for (const oracle of this.#oracles) oracle.finish?.();
      return { trace };
    } catch (stop) {
      if (!(stop instanceof Stop)) throw stop;
      const { fault } = stop.ending;
      if (fault) {
        fault.isDoubtful ||= this.isDoubtful || this.#links.explains(fault) ||
          this.children.explains(fault);
      }
      return { trace, ...stop.ending };
    }
  }

  /** Whether a correct program may make this call now. */
  allows(call: Call): Answer {
    const { operations, atMost } = this.driver.build;
    const operation = operations[call.name];
    if (!operation || operation.onlyFor === "oracles" || !this.#hasArguments(call, operation)) {
      return "no";
    }
    if (
      typeMadeBy(operation) === CHECKED &&
      this.variablesOf(CHECKED).filter((each) => !this.children.has(each)).length === atMost
    ) {
      return "no";
    }
    let answer: Answer = "yes";
    for (const oracle of this.#oracles) {
      const own = oracle.allows?.(call, operation) ?? "yes";
      if (own === "no") return own;
      if (own === "perhaps") answer = own;
    }
    return answer;
  }

  #hasArguments({ operands }: Call, { parameters }: Operation): boolean {
    return parameters.every((parameter, index) => {
      if (!isVariable(parameter)) return true;
      const { type } = this.variables.get(operands[index]!) ?? {};
      const isRepeated = parameters.some((other, at) =>
        at < index && isVariable(other) && operands[at] === operands[index]
      );
      return type && type === (parameter.type ?? type) && (!isRepeated || parameter.maySelf);
    });
  }

  variablesOf(type: string): number[] {
    return [...this.variables.keys()].filter((each) => this.variables.get(each)!.type === type);
  }

  /** A call with new numbers for the variable and the object that it makes. */
  numbered(name: string, operands: number[], more?: Partial<Call>): Call {
    const operation = this.driver.build.operations[name]!;
    return {
      name,
      operands: operation.creates ? [...operands, this.#lastObject + 1] : operands,
      result: operation.result?.type && !more?.repeats ? this.#lastVariable + 1 : undefined,
      ...more,
    };
  }

  call(
    name: string,
    operands: (number | undefined)[] = [],
    more?: Partial<Call>,
  ): number | undefined {
    const operation = this.driver.build.operations[name];
    if (!operation || operands.includes(undefined)) return undefined;
    const traced = this.run(this.numbered(name, operands as number[], more));
    if (!traced || traced.threw) return undefined;
    return operation.effect === "create" ? traced.operands[0] : traced.result;
  }

  /** Makes the call, unless a correct program could not. */
  run(
    { name, operands, result, inside, fails, times, repeats, ignoresAsserts }: Call,
  ): TracedCall | undefined {
    const call: TracedCall = {
      name,
      operands,
      result,
      inside,
      fails,
      times,
      repeats,
      ignoresAsserts,
      during: this.#destroying,
    };
    const answer = this.allows(call);
    if (answer === "no" || answer === "perhaps" && !this.options.mayBeDoubtful) return undefined;
    const operation = this.driver.build.operations[name]!;
    this.isDoubtful ||= answer === "perhaps";
    this.isSpecified &&= !!operation.effect;
    if (result) this.#lastVariable = Math.max(this.#lastVariable, result + (times ?? 1) - 1);
    if (operation.creates) this.#lastObject = Math.max(this.#lastObject, operands.at(-1)!);

    for (const oracle of this.#oracles) oracle.before?.(call, operation);
    if (operation.parameters[0]?.mode === "consume") this.variables.delete(operands[0]!);
    this.guarded(name, () => this.#send(call));
    // A null pointer gives no variable. A callback's own pointers end with it.
    if (result && !call.threw && !(operation.result!.refers && (!call.value || call.during))) {
      this.variables.set(result, { type: operation.result!.type!, inside, times });
      if (operation.result!.holder && !call.value) this.end(result);
    }
    for (const oracle of this.#oracles) oracle.after?.(call, operation);
    return call;
  }

  #send(call: TracedCall): void {
    try {
      call.value = this.driver.run([call]).at(-1);
    } catch (error) {
      if (!(error instanceof CallThrew)) throw error;
      call.threw = { message: error.message, isInjected: error.injected };
    } finally {
      Object.assign(call, this.driver.used);
      // The calls that its destructors made come first, because a replay sets them up first.
      this.trace.push(call);
    }
  }

  /** Makes the calls of a program that has run before. Each index is moved into its range, since a shrunk program has smaller objects. */
  replay(program: Program): void {
    for (const call of program) {
      const operation = this.driver.build.operations[call.name];
      const operands = [...call.operands];
      for (const [index, { of, role }] of operation?.parameters.entries() ?? []) {
        if (of === undefined && role !== "length") continue;
        const [least, most] = this.preconditions.limitsOf(operation!, index, operands)!;
        operands[index] = Math.max(least, Math.min(most, operands[index]!));
      }
      const run = (): void => void this.run({ ...call, operands });
      if (call.during) this.onDestroy(call.during, run);
      else run();
    }
  }

  read(calls: readonly TracedCall[], areShown: boolean = false): number[] {
    const values: number[] = [];
    try {
      return this.driver.run(calls, values);
    } catch (error) {
      throw this.#stopFor(error, calls[values.length]?.name ?? "the program");
    } finally {
      for (const call of calls.slice(areShown ? 0 : values.length, values.length + 1)) {
        this.trace.push(Object.assign(call, { during: this.#destroying }));
      }
    }
  }

  ask(question: Question, ...operands: number[]): number {
    return this.guarded("the program", () => this.driver.ask(question, ...operands));
  }

  forget(variable: number): void {
    this.variables.delete(variable);
  }

  guarded<T>(what: string, action: () => T): T {
    try {
      return action();
    } catch (error) {
      throw this.#stopFor(error, what);
    }
  }

  #stopFor(error: unknown, what: string): unknown {
    const isOfDriver = error instanceof ProgramEnded || error instanceof CallThrew;
    return isOfDriver ? this.#sanitizers.judge(error, what) : error;
  }

  end(variable: number | undefined): void {
    const { type, times } = this.variables.get(variable!) ?? {};
    if (type) this.call(destructorOf(type), [variable], { times });
  }

  /** Ends the variables of one type, or all, the newest first. A member ends with its object. */
  endAll(only?: string): void {
    for (const [variable, { type, inside }] of [...this.variables].reverse()) {
      if (!inside && type === (only ?? type)) this.end(variable);
    }
  }

  /** Has the destructor of `object`, or the next callback, run `body`. */
  onDestroy(object: number | undefined, body: () => void): void {
    if (object === undefined) return;
    if (!this.#bodies.has(object)) this.driver.listen(object);
    this.#bodies.getOrInsert(object, []).push(body);
  }

  #hear(event: Event, object: number, deleter: number): void {
    const bodies = event === "created" ? undefined : this.#bodies.get(object);
    const body = bodies && ((): void => {
      const outer = this.#destroying;
      this.#destroying = object;
      for (const each of bodies) each();
      this.#destroying = outer;
    });
    if (bodies) this.#bodies.delete(object);
    for (const oracle of this.#oracles) oracle.hear?.(event, object, deleter, body);
    for (const [variable, { inside }] of event === "created" ? [] : this.variables) {
      if (inside === object) this.variables.delete(variable);
    }
  }
}

export function execute(
  driver: Driver,
  options: RunOptions,
  body: (runner: Runner) => void,
): Execution {
  return new Runner(driver, options).execute(body);
}

/** Makes one call of a random program, and first the calls that get its objects, its children and its other variables. */
import {
  CHECKED,
  isConstMember,
  type Operation,
  overwrites,
  type Parameter,
  typeMadeBy,
  variablesTakenBy,
} from "../api/operation.ts";
import type { Driver } from "../driver/driver.ts";
import { CallOrder } from "./call_order.ts";
import { CALLBACK, type Fallible } from "./program.ts";
import type { Random } from "../../programs/random.ts";
import type { Runner } from "./runner.ts";
import { Values } from "./values.ts";

/** The first allocation or element fails, then the second, and so on until the call returns. */
const FAILING_POINTS = [1, 2, 3, 4, 5, 7, 9, 17];
/** How many calls one program may make only in order to get a child. */
const MOST_SEARCHES = 20;

export const takesVariable = (operation: Operation): boolean =>
  variablesTakenBy(operation).length > 0;

export const fills = ({ member, creates, result }: Operation): boolean =>
  !!creates || !!member?.hasReceiver &&
    (!!(member.pool ?? member.fills) || result?.child?.how === "adds" ||
      result?.child?.how === "may add");

/** Whether the call hands something over. If it fails, we cannot know who is to free that. */
export const gives = ({ member, parameters }: Operation, operands: readonly number[]): boolean =>
  !!member?.passes.includes("ownership") ||
  parameters.some(({ role }, index) => role === "resource" && operands[index]! > 0);

export class Caller {
  /** The operations that programs no longer call, because they crash or because their fault is known. */
  readonly retired = new Set<Operation>();
  /** The operations that are no longer made to fail. */
  readonly spared = new Set<Operation>();
  /** The operations that no longer get the same object twice. */
  readonly notOnItself = new Set<Operation>();
  readonly values: Values;
  readonly order: CallOrder;
  /** The program that is running, and what fails in it. */
  runner!: Runner;
  fallible: Fallible | undefined;
  /** For each type, the operations that return a child of it. Those that have really given one are fruitful. */
  readonly #sources = new Map<string, Operation[]>();
  readonly #fruitful = new Set<Operation>();
  #searchesLeft = 0;
  /** Some programs ignore what has been learnt of the order of calls, since that may be wrong. */
  #isGuided = true;

  /** Programs are made from `all`, which includes the operations that make their arguments. */
  constructor(
    readonly driver: Driver,
    readonly all: readonly Operation[],
    readonly random: Random,
    readonly mayBeDoubtful: boolean,
  ) {
    this.values = new Values(driver.build, random);
    this.order = new CallOrder(driver.build.operations);
  }

  /** The operations of the class itself that are still in use. */
  get operations(): Operation[] {
    return this.all.filter((each) =>
      (each.effect || each.member!.hasReceiver || (typeMadeBy(each) ?? CHECKED) === CHECKED) &&
      each.member?.lifetime !== "starts" &&
      !this.retired.has(each) && (this.mayBeDoubtful || !each.requires?.includes("unknown"))
    );
  }

  startProgram(runner: Runner, fallible?: Fallible): void {
    [this.runner, this.fallible, this.#searchesLeft] = [runner, fallible, MOST_SEARCHES];
    this.#isGuided = !this.random.oneIn(12);
    this.values.startProgram();
  }

  /** The members that give an object of this type something to hold. */
  #fillersOf(type: string): Operation[] {
    return this.operations.filter((each) =>
      each.member && fills(each) && !each.member.pool && each.parameters[0]!.type === type
    );
  }

  receiverFor(operation: Operation, depth: number): number | undefined {
    const { type, child } = operation.parameters[0]!;
    if (child) return this.#child(type!, [], depth);
    const mayBeChild = !operation.member?.lifetime && this.#sourcesOf(CHECKED).length > 0;
    return mayBeChild && this.random.oneIn(4) && this.#child(CHECKED, [], depth) ||
      this.variable(CHECKED, [], depth, overwrites(operation));
  }

  /** The operations that return a child of this type. */
  #sourcesOf(type: string): Operation[] {
    return this.#sources.getOrInsertComputed(
      type,
      () => this.all.filter(({ result }) => result?.child && result.type === type),
    ).filter((each) => !this.retired.has(each));
  }

  /** A child that is none of `others`, and belongs to the same object as the first of those. */
  #child(
    type: string,
    others: readonly number[],
    depth: number,
    use?: Parameter["child"],
  ): number | undefined {
    const { random } = this;
    const { children } = this.runner;
    const root = others[0] && children.rootOf(others[0]);
    const existing = this.runner.variablesOf(type).filter((each) =>
      children.has(each) && !others.includes(each) && (!root || children.rootOf(each) === root)
    );
    if (existing.length > 0 && !random.oneIn(4)) return random.pick(existing);
    const sources = this.#sourcesOf(type);
    const makers = sources.filter(({ result }) =>
      !result!.child!.isConst && result!.child!.how !== "finds"
    );
    for (
      let tries = 0;
      tries < 3 && sources.length > 0 && depth < 4 && this.#searchesLeft-- > 0;
      tries++
    ) {
      const wantsNew = use !== "reads" && makers.length > 0 && !random.oneIn(4);
      // Those that have given a child before are the likeliest to give one again.
      const from = wantsNew ? makers : sources;
      const fruitful = from.filter((each) => this.#fruitful.has(each));
      const source = random.pick(fruitful.length > 0 && random.oneIn(2) ? fruitful : from)!;
      const parent = [others[0], root].find((each) =>
        this.runner.variables.get(each!)?.type === source.parameters[0]!.type
      );
      const { result } = this.call(source, depth + 1, parent) ?? {};
      if (result && this.runner.variables.has(result)) return this.#fruitful.add(source), result;
      const filler = parent && random.pick(this.#fillersOf(source.parameters[0]!.type!));
      if (filler) this.call(filler, depth + 2, parent);
    }
    return random.pick(existing);
  }

  /** A variable that is none of `others`. It is mostly one that exists. */
  variable(
    type: string,
    others: readonly number[],
    depth: number,
    mayBeMovedFrom: boolean = false,
  ): number | undefined {
    const { random } = this;
    const { preconditions, children, handles } = this.runner;
    const existing = this.runner.variablesOf(type).filter((each) =>
      (mayBeMovedFrom || !preconditions.isMovedFrom(each)) && !others.includes(each) &&
      !children.has(each) && handles.isUsable(each)
    );
    const isNew = existing.length === 0 || existing.length < 3 && random.oneIn(6);
    const made = isNew ? this.#newVariable(type, depth) : undefined;
    // A second object is worth more with something in it.
    const filler = made && others.length > 0 && depth === 0 && random.pick(this.#fillersOf(type));
    for (let left = filler ? random.pick([0, 1, 2, 9])! : 0; left > 0; left--) {
      this.call(filler as Operation, depth + 1, made);
    }
    return made ?? random.pick(existing);
  }

  #newVariable(type: string, depth: number): number | undefined {
    const { random } = this;
    const makers = this.all.filter((each) =>
      typeMadeBy(each) === type && !this.retired.has(each) &&
      each !== this.values.trial?.operation &&
      (type !== CHECKED || !takesVariable(each)) &&
      each.parameters.every((other) => other.type !== type)
    );
    const favoured = makers.filter(({ isFavoured }) => isFavoured);
    for (let tries = 0; tries < 4 && makers.length > 0 && depth < 5; tries++) {
      const made = this.call(
        random.pick(favoured.length > 0 && random.oneIn(2) ? favoured : makers)!,
        depth + 1,
      );
      if (made?.result && this.runner.handles.isUsable(made.result)) return made.result;
    }
    return undefined;
  }

  /** A variable for one parameter. `others` are those that the call has already, of which the first is the receiver. */
  #argument(
    { type = "", maySelf, child, mode }: Parameter,
    others: number[],
    depth: number,
  ): number | undefined {
    const { random } = this;
    if (maySelf && this.runner.variables.get(others[0]!)?.type === type && random.oneIn(5)) {
      return others[0];
    }
    if (child && type !== CHECKED) return this.#child(type, others, depth, child);
    const wantsChild = child === "removes" || child === "destroys" ||
      (child || type === CHECKED && mode === "borrow") && this.#sourcesOf(type).length > 0 &&
        random.oneIn(3);
    return wantsChild && this.#child(type, others, depth, child ?? "reads") ||
      this.variable(type, others, depth);
  }

  /** The arguments of a call, or `undefined` if one cannot be had. */
  pickArguments(operation: Operation, depth: number, receiver?: number): number[] | undefined {
    const parameters = operation.parameters.filter(({ role }) => role !== "new object");
    const operands = parameters.map(() => 0);
    const others: number[] = [];
    for (const role of ["variable", "new variable"]) {
      for (const [index, parameter] of parameters.entries()) {
        if (parameter.role !== role) continue;
        const picked = role === "new variable"
          ? this.#newVariable(parameter.type!, depth)
          : index === 0 && receiver ||
            this.#argument(
              this.notOnItself.has(operation) ? { ...parameter, maySelf: undefined } : parameter,
              others,
              depth,
            );
        if (!picked) return undefined;
        others.push(operands[index] = picked);
      }
    }
    return this.values.fill(this.runner, operation, operands) ? operands : undefined;
  }

  /** Makes the calls that the operation seems to need first. Returns whether it is then worth trying. */
  #setUp(operation: Operation, receiver: number, depth: number): boolean {
    const { order, random } = this;
    const { trace } = this.runner;
    if (depth > 2 || !this.#isGuided) return true;
    const anyFiller = (): Operation[] =>
      [
        random.pick(
          this.#fillersOf(operation.parameters[0]!.type!).filter((each) => each !== operation),
        ) ?? [],
      ].flat();
    const first = order.missingFor(operation, receiver, trace, random) ?? anyFiller();
    for (const each of first) if (!this.retired.has(each)) this.call(each, depth + 1, receiver);
    return !order.forbids(operation, receiver, trace);
  }

  /** Gives the receiver a callback, and has the next one that runs call a member. */
  #prepareCallback(operation: Operation, receiver: number): void {
    const { random } = this;
    const members = this.operations.filter((each) =>
      each.member?.hasReceiver && each.parameters[0]!.type === CHECKED && !isConstMember(each)
    );
    const taker = random.pick(members.filter(({ member }) => member!.passes.includes("callback")));
    if (!taker) return;
    this.call(taker, 1, receiver);
    if (!this.runner.callbacks.mayCallBack(operation, receiver)) return;
    this.runner.onDestroy(CALLBACK, () => {
      for (let tries = 0; tries < 3 && !this.call(random.pick(members)!, 2, receiver); tries++);
    });
  }

  /** Picks arguments for the operation, and calls it. Gives the call if it returned. */
  call(operation: Operation, depth: number, receiver?: number): { result?: number } | undefined {
    const { random } = this;
    const runner = this.runner;
    if (operation.member?.hasReceiver) {
      receiver ||= this.receiverFor(operation, depth);
      if (!receiver || !this.#setUp(operation, receiver, depth)) return undefined;
    }
    const operands = this.pickArguments(operation, depth, receiver);
    if (!operands) return undefined;
    const { name, member } = operation;
    if (depth === 0 && member?.allowsCallingBack && random.oneIn(2)) {
      this.#prepareCallback(operation, operands[0]!);
    }
    const what = depth === 0 && !gives(operation, operands) && !member?.lifetime &&
      !this.spared.has(operation) && random.oneIn(2) &&
      (this.fallible === "close" || runner.preconditions.mayThrowIn(operation)) && this.fallible;
    for (const nth of what ? FAILING_POINTS : []) {
      const call = runner.run(
        runner.numbered(name, operands, { fails: { what: what as Fallible, nth } }),
      );
      if (!call?.threw?.isInjected) return call?.threw ? undefined : call;
    }
    // One new pointer in three is the member of an object, if one has room.
    const { model } = runner.ownership;
    const inside = model.traits.nests && typeMadeBy(operation) === CHECKED && random.oneIn(3) &&
      random.pick([...model.objects.keys()].filter((each) => model.isAlive(each)));
    const call = inside && runner.run(runner.numbered(name, operands, { inside })) ||
      runner.run(runner.numbered(name, operands));
    if (call?.result && runner.handles.isBlank(call.result)) {
      const starters = this.all.filter((each) =>
        each.member?.lifetime === "starts" && !this.retired.has(each)
      );
      if (starters.length > 0) this.call(random.pick(starters)!, depth + 1, call.result);
    }
    return call?.threw ? undefined : call;
  }
}

/** Makes random programs. Each argument is picked as the program runs, from what fits just then. */
import {
  CHECKED,
  isConstMember,
  type Operation,
  overwrites,
  type Parameter,
  typeMadeBy,
  variablesTakenBy,
} from "../api/operation.ts";
import { READERS } from "../api/members/common.ts";
import type { Driver } from "../driver/driver.ts";
import type { Cause } from "../driver/sanitizer_report.ts";
import { REPEATS } from "../oracles/leaks.ts";
import { CALLBACK, type Execution, type Fallible, type Program, stepOf } from "./program.ts";
import { CallOrder } from "./call_order.ts";
import type { Random } from "./random.ts";
import { execute, type Runner } from "./runner.ts";
import { numberOf, pickText } from "./texts.ts";

/** An operation that is being tried with this `choice` for each resource, except the one that is `lent`. */
interface Trial {
  operation: Operation;
  choice: number;
  choices?: number[];
  lent?: Parameter;
}

/** How a program ends when the class frees something that it was only lent, or in the wrong way. */
const REFUSALS: (Cause | undefined)[] = ["bad-free", "mismatch", "foreign-close"];
/** The first allocation or element fails, then the second, and so on until the call returns. */
const FAILING_POINTS = [1, 2, 3, 4, 5, 7, 9, 17];
const MOST_CALLS = 150;
/** Enough calls in a row for a container to grow several times. */
const MANY = [1100, 300, 20, 20, 40, 40, 40, 70];

const takesVariable = (operation: Operation): boolean => variablesTakenBy(operation).length > 0;
const resourcesOf = ({ parameters }: Operation): Parameter[] =>
  parameters.filter(({ role }) => role === "resource");
const fills = ({ member, creates, result }: Operation): boolean =>
  !!creates ||
  !!member?.hasReceiver &&
    (!!(member.pool ?? member.fills) || /add/.test(result?.child?.how ?? ""));
/** Whether the same call can be made many times in a row, with nothing to look at in between. */
const mayRepeat = (
  { member, parameters: [first, ...rest], result, requires = [] }: Operation,
): boolean =>
  !!member?.hasReceiver && first!.mode === "mutate" && !member.lifetime && !member.special &&
  (!result?.type || !!result.refers) &&
  (member.fills === "adds" && !member.isFree || rest.length > 0) &&
  requires.every((each) => each === "room" || each === "something") &&
  rest.every(({ role }) =>
    ["element", "number", "choice", "text", "length", "position", "resource"].includes(role)
  );
const copiesOrAssigns = (operation: Operation): boolean =>
  takesVariable(operation) && (typeMadeBy(operation) === CHECKED || overwrites(operation)) ||
  operation.effect === "delete";

/** Whether the call hands something over. If it fails, we cannot know who is to free that. */
export const gives = ({ member, parameters }: Operation, operands: readonly number[]): boolean =>
  !!member?.passes.includes("ownership") ||
  parameters.some(({ role }, index) => role === "resource" && operands[index]! > 0);

export class Generator {
  /** The operations that programs no longer call, because they crash or because their fault is known. */
  readonly retired = new Set<Operation>();
  /** The operations that are no longer made to fail. */
  readonly spared = new Set<Operation>();
  /** For a resource and the call's other choices: the choice that the class takes over, if it does not only borrow. */
  readonly #taken = new Map<Parameter, Map<string, number>>();
  readonly #sources = new Map<string, Operation[]>();
  #runner!: Runner;
  /** What fails in this program. */
  #fallible: Fallible | undefined;
  #trial: Trial | undefined;
  /** The operations that have been called very often in a row, and the texts and numbers of this program. */
  readonly #repeated = new Set<Operation>();
  #texts: string[] = [];
  #numbers: number[] = [];
  readonly order: CallOrder;
  readonly #keptSmall = new Set<string>();
  readonly #fruitful = new Set<Operation>();
  /** How many more calls this program may make only in order to get a child. */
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

  /** Finds out which operations take over a pointer or a descriptor. Each is lent one, and watched for whether it frees that. */
  findWhatIsTaken(): void {
    const takers = this.operations.filter((each) => resourcesOf(each).length > 0);
    // Constructors come first, since a member needs an object.
    for (const operation of takers.sort((a, b) => +takesVariable(a) - +takesVariable(b))) {
      const resources = resourcesOf(operation);
      const hasChoices = operation.parameters.some(({ role }) => role === "choice");
      for (let round = 0; round < (hasChoices ? 6 : 1); round++) {
        const trial: Trial = this.#trial = { operation, choice: 0 };
        if (!this.#isRefused(operation)) continue;
        const most = Math.min(...resources.map(({ choices }) => choices!.length));
        for (trial.choice = 1; trial.choice < most && this.#isRefused(operation);) trial.choice++;
        // The refusal may have been about another argument, or another call, so each is lent alone.
        for (const resource of trial.choice < most ? resources : []) {
          trial.lent = resource;
          if (!this.#isRefused(operation)) continue;
          this.#taken.getOrInsert(resource, new Map()).set(`${trial.choices}`, trial.choice);
        }
      }
      const isTaken = resources.some((each) => this.#taken.has(each));
      if (!isTaken && resources.some(({ mustBeTaken }) => mustBeTaken)) this.retired.add(operation);
    }
    this.#trial = undefined;
    // A member that takes a child may be meant only for objects that have no owner yet.
    const { movers } = this.driver;
    for (const operation of this.operations) {
      if (!operation.parameters.some(({ child }) => child === "adds" || child === "uses")) continue;
      movers.add(operation.name);
      for (let round = 0; round < 3; round++) {
        const { fault } = this.callAlone(operation);
        if (fault && fault.kind !== "leak" && !this.#runner.children.hasFreed) {
          movers.delete(operation.name);
        }
      }
    }
  }

  /** Gives the operations that had a very large number in this program none again. Returns whether there was one. */
  avoidLarge(program: Program): boolean {
    const large = program.filter(({ name, operands, repeats }) =>
      repeats ||
      this.driver.build.operations[name]!.parameters.some(({ numbers }, at) =>
        numbers && operands[at]! > Math.max(...numbers)
      )
    );
    for (const { name } of large) this.#keptSmall.add(name);
    return large.length > 0;
  }

  /** Runs a program of this one call, and what its arguments need. */
  callAlone(operation: Operation): Execution {
    const options = { mayReuse: true, mayBeDoubtful: this.mayBeDoubtful, repeats: REPEATS.brief };
    return execute(this.driver, options, (runner) => {
      this.#begin(runner);
      for (let tries = 0; tries < 3 && !this.#call(operation, 0); tries++);
    });
  }

  #begin(runner: Runner, fallible?: Fallible): void {
    [this.#runner, this.#fallible, this.#texts, this.#numbers] = [runner, fallible, [], []];
    this.#searchesLeft = 20;
    this.#isGuided = !this.random.oneIn(12);
  }

  #isRefused(operation: Operation): boolean {
    return REFUSALS.includes(this.callAlone(operation).diagnosis?.cause);
  }

  /** Calls `focus` among a few other operations. Use few in each program, so that they interact more. */
  generate(runner: Runner, focus: Operation, fallible?: Fallible): void {
    const { random, operations } = this;
    this.#begin(runner, fallible);
    // Specified calls have no wrong arguments to waste a program on, so more of them are mixed.
    const scale = focus.effect ? 3 : 1;
    const some = (most: number, fits: (each: Operation) => unknown): Operation[] => {
      const from = operations.filter(fits);
      return Array.from({ length: random.below(scale * most + 1) }, () => random.pick(from) ?? [])
        .flat();
    };
    const fillers = some(2, fills);
    const mix = [
      focus,
      focus,
      ...fillers,
      ...some(
        3,
        (each) =>
          !isConstMember(each) && !each.member?.givesUp && (each.effect || takesVariable(each)),
      ),
      ...some(2, ({ member }) => member?.hasReceiver ?? true),
      ...some(2, copiesOrAssigns),
      ...operations.filter(({ member }) => member?.pool && member.pool === focus.member?.pool),
    ];
    // A file is worth reading once it has been written.
    const takesFile = ({ parameters }: Operation): boolean => parameters.some(({ files }) => files);
    for (const each of takesFile(focus) ? [mix, fillers] : []) {
      each.push(random.pick(operations.filter(takesFile)) ?? focus);
    }
    for (const each of fillers) this.#repeat(each);
    for (let left = 2 + random.below(10 * scale); left > 0; left--) {
      if (!random.oneIn(15 / scale)) this.#repeat(random.pick(mix)!);
      else runner.end(this.#variable(CHECKED, [], 0, true));
    }
    this.#repeat(focus);
    // A pointer that was left dangling shows only when something reads through it.
    for (const each of some(2, isConstMember)) this.#repeat(each);
  }

  /** Long runs of one member take a container past its inline storage, and back. */
  #repeat(operation: Operation): void {
    const { random } = this;
    const hasReceiver = operation.member?.hasReceiver;
    const takesLong = operation.member?.fills === "adds" || !!operation.member?.pool ||
      operation.requires?.includes("element");
    const times = hasReceiver && !isConstMember(operation) && random.oneIn(4)
      ? random.pick(
        takesLong
          ? [2, 2, 3, 3, 5, 5, 9, 9, 17, random.pick([17, 34, 70])!]
          : [2, 2, 2, 3, 3, 5, 9, random.pick([9, 17, 34])!],
      )!
      : 1;
    const receiver = hasReceiver && this.#receiverFor(operation, 0);
    if (hasReceiver && !receiver) return;
    const isDue = !this.#repeated.has(operation) &&
      (operation.member?.fills === "adds" ||
        !!operation.member?.fills && operation.parameters.some(stepOf));
    if (
      receiver && mayRepeat(operation) && !this.#keptSmall.has(operation.name) && !this.#fallible &&
      !this.driver.build.operations[READERS["is full"]] &&
      random.oneIn(isDue ? 3 : operation.member?.fills === "adds" ? 20 : 150) &&
      !this.#runner.trace.some(({ repeats }) => repeats)
    ) {
      const operands = this.#pickArguments(operation, 0, receiver);
      // Sizes that are large already would take too long.
      if (
        !operands || gives(operation, operands) ||
        operands.some((each, at) => operation.parameters[at]!.role === "number" && each > 100)
      ) return;
      this.#repeated.add(operation);
      const repeats = isDue ? MANY[0] : random.pick(MANY);
      return void this.#runner.run(this.#runner.numbered(operation.name, operands, { repeats }));
    }
    for (
      let left = times;
      left > 0 && (!hasReceiver || this.#runner.trace.length < MOST_CALLS);
      left--
    ) {
      if (!this.#call(operation, 0, receiver)) break;
    }
  }

  /** The members that give an object of this type something to hold. */
  #fillersOf(type: string): Operation[] {
    return this.operations.filter((each) =>
      each.member && fills(each) && !each.member.pool && each.parameters[0]!.type === type
    );
  }

  #receiverFor(operation: Operation, depth: number): number | undefined {
    const { type, child } = operation.parameters[0]!;
    if (child) return this.#child(type!, [], depth);
    const mayBeChild = !operation.member?.lifetime && this.#sourcesOf(CHECKED).length > 0;
    return mayBeChild && this.random.oneIn(4) && this.#child(CHECKED, [], depth) ||
      this.#variable(CHECKED, [], depth, overwrites(operation));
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
    const { children } = this.#runner;
    const root = others[0] && children.rootOf(others[0]);
    const existing = this.#runner.variablesOf(type).filter((each) =>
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
      const source = random.oneIn(2) && random.pick(from.filter((each) =>
            this.#fruitful.has(each)
          )) || random.pick(from)!;
      const parent = [others[0], root].find((each) =>
        this.#runner.variables.get(each!)?.type === source.parameters[0]!.type
      );
      const { result } = this.#call(source, depth + 1, parent) ?? {};
      if (result && this.#runner.variables.has(result)) return this.#fruitful.add(source), result;
      const filler = parent && random.pick(this.#fillersOf(source.parameters[0]!.type!));
      if (filler) this.#call(filler, depth + 2, parent);
    }
    return random.pick(existing);
  }

  /** A variable that is none of `others`. It is mostly one that exists. */
  #variable(
    type: string,
    others: readonly number[],
    depth: number,
    mayBeMovedFrom: boolean = false,
  ): number | undefined {
    const { random } = this;
    const { preconditions, children, handles } = this.#runner;
    const existing = this.#runner.variablesOf(type).filter((each) =>
      (mayBeMovedFrom || !preconditions.isMovedFrom(each)) && !others.includes(each) &&
      !children.has(each) && handles.isUsable(each)
    );
    const isNew = existing.length === 0 || existing.length < 3 && random.oneIn(6);
    const made = isNew ? this.#newVariable(type, depth) : undefined;
    // A second object is worth more with something in it.
    const filler = made && others.length > 0 && depth === 0 && random.pick(this.#fillersOf(type));
    for (let left = filler ? random.pick([0, 1, 2, 9])! : 0; left > 0; left--) {
      this.#call(filler as Operation, depth + 1, made);
    }
    return made ?? random.pick(existing);
  }

  #newVariable(type: string, depth: number): number | undefined {
    const { random } = this;
    const makers = this.all.filter((each) =>
      typeMadeBy(each) === type && !this.retired.has(each) && each !== this.#trial?.operation &&
      (type !== CHECKED || !takesVariable(each)) && each.parameters.every((other) =>
        other.type !== type
      )
    );
    const favoured = makers.filter(({ isFavoured }) => isFavoured);
    for (let tries = 0; tries < 4 && makers.length > 0 && depth < 5; tries++) {
      const made = this.#call(
        random.pick(favoured.length > 0 && random.oneIn(2) ? favoured : makers)!,
        depth + 1,
      );
      if (made?.result && this.#runner.handles.isUsable(made.result)) return made.result;
    }
    return undefined;
  }

  /** The arguments of a call, or `undefined` if one cannot be had. */
  #pickArguments(operation: Operation, depth: number, receiver?: number): number[] | undefined {
    const { random, driver: { build } } = this;
    const { preconditions, pools, ownership: { model } } = this.#runner;
    const parameters = operation.parameters.filter(({ role }) => role !== "new object");
    const operands: number[] = parameters.map(() => 0);
    const each = (
      roles: Parameter["role"][],
      pick: (parameter: Parameter, index: number) => number | undefined,
    ): boolean =>
      parameters.every((parameter, index) =>
        !roles.includes(parameter.role) || (operands[index] = pick(parameter, index)!) !== undefined
      );
    const trial = this.#trial?.operation === operation ? this.#trial : undefined;
    const choices = (): number[] => operands.filter((_, at) => parameters[at]!.role === "choice");
    const wanted = [...trial?.choices ?? []];
    const variables: number[] = [];
    // A key finds something only if it has been used before, and `put(k, get(k))` needs the last one.
    const reused = <T>(earlier: T[]): T | undefined =>
      parameters.some(({ child }) => child === "reads") && !random.oneIn(4)
        ? earlier.at(-1)
        : random.below(3) < (operation.member?.fills ? 1 : 2) && operation.member?.hasReceiver
        ? random.pick(earlier)
        : undefined;
    // A later sort of argument may depend on an earlier one.
    const isPicked = each(["variable"], ({ type, maySelf, child, mode }, index) => {
      const isSelf = maySelf && index > 0 && type === parameters[0]!.type && random.oneIn(5);
      const isPart = child
        ? type !== CHECKED || child === "removes" || child === "destroys" || random.oneIn(3)
        : type === CHECKED && mode === "borrow" && this.#sourcesOf(type).length > 0 &&
          random.oneIn(3);
      const picked = index === 0 && operation.member?.hasReceiver
        ? receiver
        : isSelf
        ? operands[0]
        : isPart && this.#child(type!, variables, depth, child ?? "reads") ||
          (child && type !== CHECKED ? undefined : this.#variable(type!, variables, depth));
      return picked && (variables.push(picked), picked);
    }) &&
      each(["new variable"], ({ type }) => this.#newVariable(type!, depth)) &&
      each(
        ["block"],
        () => random.pick([...pools.loans].filter(([, { pool }]) => pool === operands[0]))?.[0],
      ) &&
      each(
        ["object"],
        () => random.pick([...model.objects.keys()].filter((it) => model.isAlive(it))),
      ) &&
      each(
        ["choice"],
        ({ choices, files }) =>
          wanted.shift() ??
            (files && preconditions.hasNewFile && random.oneIn(2)
              ? files.isWritten + random.below(choices!.length - files.isWritten)
              : random.below(files?.isWritten ?? choices!.length)),
      ) &&
      each(
        ["resource"],
        (resource) =>
          trial
            ? (trial.lent === resource ? 0 : trial.choice)
            : this.#taken.get(resource)?.get(`${choices()}`) ??
              (resource.mustBeTaken ? undefined : 0),
      ) &&
      each(["element"], () => 1 + random.below(random.oneIn(2) ? 9 : 99)) &&
      each(["text"], ({ sort }) => {
        const text = sort === "name" && reused(this.#texts) || pickText(build.seeds, sort, random);
        if (sort === "name") this.#texts.push(text);
        return numberOf(build, text);
      }) &&
      each(["number"], ({ numbers, aligns, isFlags }) => {
        // A container of our elements would take too long to fill.
        const most = this.#keptSmall.has(operation.name)
          ? 0
          : build.form.members?.hasElements
          ? 2000
          : Infinity;
        const own = aligns === undefined && !isFlags && random.oneIn(6) &&
          random.pick(build.seeds.numbers);
        const earlier = reused(this.#numbers.filter((each) => numbers!.includes(each)));
        const number = earlier || (own && own <= most ? own : random.pick(numbers!)!);
        return this.#numbers.push(number), number;
      }) &&
      each(["number"], ({ aligns = -1 }, index) => {
        if (aligns >= 0 && !(this.mayBeDoubtful && random.oneIn(2))) {
          operands[aligns] = Math.ceil(operands[aligns]! / operands[index]!) * operands[index]!;
        }
        return operands[index];
      }) &&
      each(["index", "position", "end", "count", "length"], ({ role }, index) => {
        const [least, most] = preconditions.limitsOf(operation, index, operands)!;
        return least > most
          ? undefined
          : role === "length" && random.oneIn(2)
          ? most
          : random.pick([least, most, least + random.below(most - least + 1)]);
      });
    if (trial && isPicked) trial.choices = choices();
    return isPicked ? operands : undefined;
  }

  /** Makes the calls that the operation seems to need first. Returns whether it is then worth trying. */
  #setUp(operation: Operation, receiver: number, depth: number): boolean {
    const { order, random } = this;
    const { trace } = this.#runner;
    if (depth > 2 || !this.#isGuided) return true;
    const anyFiller = (): Operation[] =>
      [
        random.pick(
          this.#fillersOf(operation.parameters[0]!.type!).filter((each) => each !== operation),
        ) ?? [],
      ].flat();
    const first = order.missingFor(operation, receiver, trace, random) ?? anyFiller();
    for (const each of first) if (!this.retired.has(each)) this.#call(each, depth + 1, receiver);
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
    this.#call(taker, 1, receiver);
    if (!this.#runner.callbacks.mayCallBack(operation, receiver)) return;
    this.#runner.onDestroy(CALLBACK, () => {
      for (let tries = 0; tries < 3 && !this.#call(random.pick(members)!, 2, receiver); tries++);
    });
  }

  /** Picks arguments for the operation, and calls it. Gives the call if it returned. */
  #call(operation: Operation, depth: number, receiver?: number): { result?: number } | undefined {
    const { random } = this;
    const runner = this.#runner;
    if (operation.member?.hasReceiver) {
      receiver ||= this.#receiverFor(operation, depth);
      if (!receiver || !this.#setUp(operation, receiver, depth)) return undefined;
    }
    const operands = this.#pickArguments(operation, depth, receiver);
    if (!operands) return undefined;
    const { name, member } = operation;
    if (depth === 0 && member?.allowsCallingBack && random.oneIn(2)) {
      this.#prepareCallback(operation, operands[0]!);
    }
    const what = depth === 0 && !gives(operation, operands) && !member?.lifetime &&
      !this.spared.has(operation) && random.oneIn(2) &&
      (this.#fallible === "close" || runner.preconditions.mayThrowIn(operation)) && this.#fallible;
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
      if (starters.length > 0) this.#call(random.pick(starters)!, depth + 1, call.result);
    }
    return call?.threw ? undefined : call;
  }
}

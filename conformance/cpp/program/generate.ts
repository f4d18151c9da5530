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
import type { Driver } from "../driver/driver.ts";
import type { Cause } from "../driver/sanitizer_report.ts";
import { REPEATS } from "../oracles/leaks.ts";
import type { Fallible } from "./program.ts";
import type { Random } from "./random.ts";
import { execute, type Runner } from "./runner.ts";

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

const takesVariable = (operation: Operation): boolean => variablesTakenBy(operation).length > 0;
const resourcesOf = ({ parameters }: Operation): Parameter[] =>
  parameters.filter(({ role }) => role === "resource");
const fills = ({ member, creates }: Operation): boolean =>
  !!creates || !!member?.hasReceiver && !!(member.pool ?? member.fills);
const copiesOrAssigns = (operation: Operation): boolean =>
  takesVariable(operation) && (typeMadeBy(operation) === CHECKED || overwrites(operation)) ||
  operation.effect === "delete";

export class Generator {
  /** The operations that programs no longer call, because they crash or because their fault is known. */
  readonly retired = new Set<Operation>();
  /** The operations that are no longer made to fail. */
  readonly spared = new Set<Operation>();
  /** For a resource and the call's other choices: the choice that the class takes over, if it does not only borrow. */
  readonly #taken = new Map<Parameter, Map<string, number>>();
  #runner!: Runner;
  /** What fails in this program. */
  #fallible: Fallible | undefined;
  #trial: Trial | undefined;

  /** Programs are made from `all`, which includes the operations that make their arguments. */
  constructor(
    readonly driver: Driver,
    readonly all: readonly Operation[],
    readonly random: Random,
    readonly mayBeDoubtful: boolean,
  ) {}

  /** The operations of the class itself that are still in use. */
  get operations(): Operation[] {
    return this.all.filter((each) =>
      (each.effect || each.member!.hasReceiver || (typeMadeBy(each) ?? CHECKED) === CHECKED) &&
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
  }

  #isRefused(operation: Operation): boolean {
    const options = { mayReuse: true, mayBeDoubtful: this.mayBeDoubtful, repeats: REPEATS.brief };
    const { diagnosis } = execute(this.driver, options, (runner) => {
      [this.#runner, this.#fallible] = [runner, undefined];
      for (let tries = 0; tries < 3 && !this.#call(operation, 0); tries++);
    });
    return REFUSALS.includes(diagnosis?.cause);
  }

  /** Calls `focus` among a few other operations. Use few in each program, so that they interact more. */
  generate(runner: Runner, focus: Operation, fallible?: Fallible): void {
    const { random, operations } = this;
    [this.#runner, this.#fallible] = [runner, fallible];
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
      ...some(3, (each) => !isConstMember(each) && !each.member?.givesUp),
      ...some(1, () => true),
      ...some(2, copiesOrAssigns),
      ...operations.filter(({ member }) => member?.pool && member.pool === focus.member?.pool),
    ];
    for (const each of fillers) this.#repeat(each);
    for (let left = 2 + random.below(10 * scale); left > 0; left--) {
      if (!random.oneIn(15 / scale)) this.#repeat(random.pick(mix)!);
      else runner.end(this.#variable(CHECKED, [], 0, true));
    }
    this.#repeat(focus);
  }

  /** Long runs of one member take a container past its inline storage, and back. */
  #repeat(operation: Operation): void {
    const { random } = this;
    const hasReceiver = operation.member?.hasReceiver;
    const times = hasReceiver && !isConstMember(operation) && random.oneIn(4)
      ? random.pick([2, 2, 3, 3, 5, 5, 9, 9, 17, random.pick([17, 34, 70])!])!
      : 1;
    const receiver = hasReceiver && this.#variable(CHECKED, [], 0, overwrites(operation));
    for (
      let left = times;
      left > 0 && (!hasReceiver || this.#runner.trace.length < MOST_CALLS);
      left--
    ) {
      if (!this.#call(operation, 0, receiver)) break;
    }
  }

  /** A variable that is none of `others`. It is mostly one that exists. */
  #variable(
    type: string,
    others: readonly number[],
    depth: number,
    mayBeMovedFrom: boolean = false,
  ): number | undefined {
    const { random } = this;
    const existing = this.#runner.variablesOf(type).filter((each) =>
      (mayBeMovedFrom || !this.#runner.preconditions.isMovedFrom(each)) && !others.includes(each)
    );
    const isNew = existing.length === 0 || existing.length < 3 && random.oneIn(6);
    const made = isNew ? this.#newVariable(type, depth) : undefined;
    // A second object is worth more with something in it.
    const filler = made && others.length > 0 && depth === 0 &&
      random.pick(
        this.operations.filter((each) => each.member && fills(each) && !each.member.pool),
      );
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
      if (made) return made.result;
    }
    return undefined;
  }

  /** The arguments of a call, or `undefined` if one cannot be had. */
  #pickArguments(operation: Operation, depth: number, receiver?: number): number[] | undefined {
    const { random } = this;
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
    // A later sort of argument may depend on an earlier one.
    const isPicked = each(["variable"], ({ type, maySelf }, index) => {
      const isSelf = maySelf && index > 0 && type === parameters[0]!.type && random.oneIn(5);
      const picked = index === 0 && receiver ||
        (isSelf ? operands[0] : this.#variable(type!, variables, depth));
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
      each(["choice"], ({ choices }) => wanted.shift() ?? random.below(choices!.length)) &&
      each(
        ["resource"],
        (resource) =>
          trial
            ? (trial.lent === resource ? 0 : trial.choice)
            : this.#taken.get(resource)?.get(`${choices()}`) ??
              (resource.mustBeTaken ? undefined : 0),
      ) &&
      each(["element"], () => 1 + random.below(random.oneIn(2) ? 9 : 99)) &&
      each(["number"], ({ numbers }) => random.pick(numbers!)) &&
      each(["number"], ({ aligns = -1 }, index) => {
        if (aligns >= 0 && !(this.mayBeDoubtful && random.oneIn(2))) {
          operands[aligns] = Math.ceil(operands[aligns]! / operands[index]!) * operands[index]!;
        }
        return operands[index];
      }) &&
      each(["index", "position", "end", "count", "length"], (_, index) => {
        const [least, most] = preconditions.limitsOf(operation, index, operands)!;
        return least > most
          ? undefined
          : random.pick([least, most, least + random.below(most - least + 1)]);
      });
    if (trial && isPicked) trial.choices = choices();
    return isPicked ? operands : undefined;
  }

  /** Picks arguments for the operation, and calls it. Gives the call if it returned. */
  #call(operation: Operation, depth: number, receiver?: number): { result?: number } | undefined {
    const { random } = this;
    const runner = this.#runner;
    const operands = this.#pickArguments(operation, depth, receiver);
    if (!operands) return undefined;
    const { name, parameters, member } = operation;
    // If a call fails, we cannot know who is to free what it was being given.
    const gives = member?.passes.includes("ownership") ||
      parameters.some(({ role }, index) => role === "resource" && operands[index]);
    const what = depth === 0 && !gives && !this.spared.has(operation) && random.oneIn(2) &&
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
    return call?.threw ? undefined : call;
  }
}

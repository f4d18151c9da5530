/** Picks the arguments of a call that are no variables: numbers, texts, choices and indexes. */
import type { Operation, Parameter } from "../api/operation.ts";
import type { DriverBuild } from "../driver/build.ts";
import type { Program } from "./program.ts";
import type { Random } from "../../programs/random.ts";
import type { Runner } from "./runner.ts";
import { numberOf, pickText } from "./texts.ts";

/** An operation that is being tried with this `choice` for each resource, except the one that is `lent`. */
export interface Trial {
  operation: Operation;
  choice: number;
  choices?: number[];
  lent?: Parameter;
}

/** A container of our elements would take too long to fill beyond this. */
const MOST_ELEMENTS = 2000;

export class Values {
  /** For a resource and the call's other choices: the choice that the class takes over, if it does not only borrow. */
  readonly taken = new Map<Parameter, Map<string, number>>();
  trial: Trial | undefined;
  /** The operations that were too slow with a very large number, or with very many calls. */
  readonly keptSmall = new Set<string>();
  /** The keys that this program has used. */
  #texts: string[] = [];
  #numbers: number[] = [];

  constructor(readonly build: DriverBuild, readonly random: Random) {}

  startProgram(): void {
    [this.#texts, this.#numbers] = [[], []];
  }

  /** Gives the operations that had a very large number in this program none again. Returns whether there was one. */
  avoidLarge(program: Program): boolean {
    const large = program.filter(({ name, operands, repeats }) =>
      repeats ||
      this.build.operations[name]!.parameters.some(({ numbers }, at) =>
        numbers && operands[at]! > Math.max(...numbers)
      )
    );
    for (const { name } of large) this.keptSmall.add(name);
    return large.length > 0;
  }

  /** A key finds something only if it has been used before, and `put(k, get(k))` needs the last one. */
  #reused<T>({ parameters, member }: Operation, earlier: T[]): T | undefined {
    const { random } = this;
    if (parameters.some(({ child }) => child === "reads") && !random.oneIn(4)) {
      return earlier.at(-1);
    }
    const isDue = member?.hasReceiver && random.below(3) < (member.fills ? 1 : 2);
    return isDue ? random.pick(earlier) : undefined;
  }

  #text(operation: Operation, { sort }: Parameter): number {
    const text = sort === "name" && this.#reused(operation, this.#texts) ||
      pickText(this.build.seeds, sort, this.random);
    if (sort === "name") this.#texts.push(text);
    return numberOf(this.build, text);
  }

  #number(operation: Operation, { numbers = [], aligns, isFlags }: Parameter): number {
    const { random, build: { form, seeds } } = this;
    const mayBeLarge = aligns === undefined && !isFlags && !this.keptSmall.has(operation.name);
    const most = form.members?.hasElements ? MOST_ELEMENTS : Infinity;
    const large = mayBeLarge && random.oneIn(6) &&
      random.pick(seeds.numbers.filter((each) => each <= most));
    const earlier = this.#reused(operation, this.#numbers.filter((each) => numbers.includes(each)));
    const number = earlier || large || random.pick(numbers)!;
    this.#numbers.push(number);
    return number;
  }

  /** Adds them to `operands`, which has the variables. Returns whether all could be had. */
  fill(runner: Runner, operation: Operation, operands: number[]): boolean {
    const { random } = this;
    const { preconditions, pools, ownership: { model }, options: { mayBeDoubtful } } = runner;
    const { parameters } = operation;
    const each = (
      roles: Parameter["role"][],
      pick: (parameter: Parameter, index: number) => number | undefined,
    ): boolean =>
      parameters.every((parameter, index) =>
        !roles.includes(parameter.role) || (operands[index] = pick(parameter, index)!) !== undefined
      );
    const trial = this.trial?.operation === operation ? this.trial : undefined;
    const choices = (): number[] => operands.filter((_, at) => parameters[at]!.role === "choice");
    const wanted = [...trial?.choices ?? []];
    const choice = ({ choices: { length } = [], files }: Parameter): number =>
      files && preconditions.hasNewFile && random.oneIn(2)
        ? files.isWritten + random.below(length - files.isWritten)
        : random.below(files?.isWritten ?? length);
    const resource = (parameter: Parameter): number | undefined =>
      trial
        ? trial.lent === parameter ? 0 : trial.choice
        : this.taken.get(parameter)?.get(`${choices()}`) ?? (parameter.mustBeTaken ? undefined : 0);
    // A later sort of argument may depend on an earlier one.
    const isPicked = each(
      ["block"],
      () => random.pick([...pools.loans].filter(([, { pool }]) => pool === operands[0]))?.[0],
    ) &&
      each(
        ["object"],
        () => random.pick([...model.objects.keys()].filter((it) => model.isAlive(it))),
      ) &&
      each(["choice"], (parameter) => wanted.shift() ?? choice(parameter)) &&
      each(["resource"], resource) &&
      each(["element"], () => 1 + random.below(random.oneIn(2) ? 9 : 99)) &&
      each(["text"], (parameter) => this.#text(operation, parameter)) &&
      each(["number"], (parameter) => this.#number(operation, parameter)) &&
      each(["number"], ({ aligns = -1 }, index) => {
        if (aligns >= 0 && !(mayBeDoubtful && random.oneIn(2))) {
          operands[aligns] = Math.ceil(operands[aligns]! / operands[index]!) * operands[index]!;
        }
        return operands[index];
      }) &&
      each(["index", "position", "end", "count", "length"], ({ role }, index) => {
        const [least, most] = preconditions.limitsOf(operation, index, operands)!;
        if (least > most) return undefined;
        return role === "length" && random.oneIn(2)
          ? most
          : random.pick([least, most, least + random.below(most - least + 1)]);
      });
    if (trial && isPicked) trial.choices = choices();
    return isPicked;
  }
}

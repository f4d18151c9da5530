/** Makes random programs of calls. Each operand is picked as the program runs, from what fits just then. */
import { CLOSE_FAILS, type Statement } from "../statements/statement.ts";
import { type Call, END } from "./call.ts";
import { MEMBER, plain } from "./names.ts";
import { CallProgram, Stop, type Subject } from "./program.ts";

type Argument = Call["arguments"][number];

/** A call that is being tried with this `choice` for each resource, except the one that is `lent`. */
interface Trial {
  call: Call;
  choice: number;
  choices?: number[];
  lent?: Argument;
}

const keyOf = (call: Call, choices: unknown, argument: Argument): string =>
  `${call.name} ${choices} ${call.arguments.indexOf(argument)}`;

/** A seeded source of random numbers. */
export class Random {
  constructor(private state: number) {}

  /** A whole number from 0 to below `limit`, by the 32-bit generator of Numerical Recipes. */
  below(limit: number): number {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) >>> 0;
    return Math.floor(this.state / 2 ** 32 * limit);
  }

  oneIn(count: number): boolean {
    return this.below(count) === 0;
  }

  pick<T>(items: readonly T[]): T | undefined {
    return items[this.below(items.length)];
  }
}

const needsObject = (call: Call): boolean => call.arguments.some(({ role }) => role === "object");
const grows = ({ verb, hasReceiver, family }: Call): boolean =>
  !!hasReceiver &&
  (!!family || MEMBER.grows.test(plain(verb)) || /^(open|reset|load|parse|set)/.test(plain(verb)));

export class Generator {
  /** The calls that programs no longer make, because they crash or because their fault is known. */
  readonly retired = new Set<Call>();
  /** The calls that are no longer made to fail. */
  readonly spared = new Set<Call>();
  /** For a call with certain choices, the choice of resource that the class takes over, or 0 if it only borrows. */
  readonly #taken = new Map<string, number>();
  #program!: CallProgram;
  #lastVariable = 0;
  /** What fails in this program: an allocation at 1, an element at -1, or `close`. */
  #failure: number | undefined;
  readonly #passesElements: boolean;
  /** While we find out what a call takes over, the choice that its resources get. */
  #trial: Trial | undefined;

  constructor(
    readonly subject: Subject,
    readonly random: Random,
    readonly mayBeDoubtful: boolean,
  ) {
    this.#passesElements = /testing::[A-Z]/.test(
      JSON.stringify([subject.driver.build.form.type, subject.about]),
    );
  }

  /** The calls on the class itself, as opposed to those that make its arguments. */
  get calls(): Call[] {
    return [...this.subject.calls.values()].filter((call) =>
      (call.hasReceiver || call.makes === "Ptr" || !call.makes) && !this.retired.has(call) &&
      (this.mayBeDoubtful || !call.isDoubtful)
    );
  }

  /** Finds out which calls take over a pointer or a descriptor. Each is lent one, and watched for whether it frees that. */
  findWhatIsTaken(): void {
    const takers = this.calls.filter((call) =>
      call.arguments.some(({ role }) => role === "resource")
    );
    for (const call of takers.sort((a, b) => Number(!!a.hasReceiver) - Number(!!b.hasReceiver))) {
      const resources = call.arguments.filter(({ role }) => role === "resource");
      const hasChoices = call.arguments.some(({ role }) => role === "choice");
      for (let round = 0; round < (hasChoices ? 6 : 1); round++) {
        const trial: Trial = this.#trial = { call, choice: 0 };
        const isRefused = (): boolean => /bad-free|mismatch|had not opened/.test(this.#try(call));
        if (!isRefused()) continue;
        const most = Math.min(...resources.map(({ choices }) => choices!.length));
        for (trial.choice = 1; trial.choice < most && isRefused();) trial.choice++;
        if (trial.choice === most) continue;
        // The refusal may have been about another argument, or another call, so each is lent alone.
        for (const argument of resources) {
          trial.lent = argument;
          if (isRefused()) this.#taken.set(keyOf(call, trial.choices, argument), trial.choice);
        }
      }
      const isTaken = this.#taken.keys().some((key) => key.startsWith(`${call.name} `));
      if (!isTaken && resources.some(({ mustBeTaken }) => mustBeTaken)) this.retired.add(call);
    }
    this.#trial = undefined;
  }

  /** Why a program with just this call stops, if it does. */
  #try(call: Call): string {
    try {
      this.start(new CallProgram(this.subject, false), false);
      for (let tries = 0; tries < 3 && !this.#make(call, 0); tries++);
      this.#program.finish();
      return "";
    } catch (stop) {
      if (stop instanceof Stop) return stop.message;
      throw stop;
    }
  }

  start(program: CallProgram, withFailures: boolean): void {
    const { about, driver: { build: { throws } } } = this.subject;
    this.#program = program;
    this.#lastVariable = 0;
    const mayThrow = !about.isInstalled || this.mayBeDoubtful;
    const kinds = [
      ...mayThrow && throws === "all" ? [1, 1] : [],
      ...mayThrow && throws !== "nothing" && this.#passesElements ? [-1, -1, -1] : [],
      CLOSE_FAILS,
    ];
    this.#failure = withFailures ? this.random.pick(kinds) : undefined;
  }

  /** Runs calls of `focus` among a few others. Few kinds of call in one program meet more often than many do. */
  runProgram(focus: Call): void {
    const { random, calls } = this;
    const some = (count: number, from: Call[]): Call[] =>
      Array.from({ length: count }, () => random.pick(from) ?? []).flat();
    this.#program.readsContents = this.#program.compares || random.oneIn(2);
    const growers = some(random.below(3), calls.filter(grows));
    const mix = [
      focus,
      focus,
      ...growers,
      ...some(random.below(4), calls.filter(({ isConst, handsOut }) => !isConst && !handsOut)),
      ...some(random.below(2), calls),
      ...some(
        random.below(3),
        calls.filter((call) =>
          needsObject(call) && (call.makes === "Ptr" || call.verb === "operator=")
        ),
      ),
      ...focus.family ? calls.filter(({ family }) => family === focus.family) : [],
    ];
    const step = (call: Call): void => {
      // Long runs of one call take a container past its inline storage, and back.
      const times = call.hasReceiver && !call.isConst && random.oneIn(4)
        ? random.pick([2, 2, 3, 3, 5, 5, 9, 9, 17, random.pick([17, 34, 70])!])!
        : 1;
      const receiver = call.hasReceiver
        ? this.#object([], 0, call.verb === "operator=")
        : undefined;
      for (
        let left = times;
        left > 0 && this.#program.statements.length < 150 && this.#make(call, 0, receiver);
        left--
      );
    };
    for (const call of growers) step(call);
    for (let left = 2 + random.below(10); left > 0; left--) {
      if (random.oneIn(15)) {
        this.#program.run({ name: END, operands: [this.#object([], 0, true) ?? 0] });
      } else step(random.pick(mix)!);
    }
    step(focus);
  }

  /** An object of the class that is none of `others`. It is mostly one that exists. */
  #object(
    others: readonly number[],
    depth: number,
    mayBeMovedFrom: boolean = false,
  ): number | undefined {
    const existing = [...this.#program.variables]
      .filter(([number, { type, isMovedFrom }]) =>
        type === "Ptr" && (mayBeMovedFrom || !isMovedFrom) && !others.includes(number)
      );
    const isNew = existing.length === 0 || existing.length < 3 && this.random.oneIn(6);
    const made = isNew ? this.#variable("Ptr", depth) : undefined;
    const grower = made && others.length > 0 &&
      this.random.pick(this.calls.filter((call) => grows(call) && !call.family));
    for (let left = grower && depth === 0 ? this.random.pick([0, 1, 2, 9])! : 0; left > 0; left--) {
      this.#make(grower as Call, depth + 1, made);
    }
    return made ?? this.random.pick(existing)?.[0];
  }

  #variable(type: string, depth: number): number | undefined {
    const makers = [...this.subject.calls.values()].filter((call) =>
      call.makes === type && !needsObject(call) && !this.retired.has(call) &&
      call !== this.#trial?.call
    );
    for (let tries = 0; tries < 4 && makers.length > 0 && depth < 5; tries++) {
      // The user's own ways to make one are the likeliest to give a useful object.
      const given = makers.filter(({ code }) => /\b(ownbench|given_class)::/.test(code));
      const made = this.#make(
        this.random.pick(given.length > 0 && this.random.oneIn(2) ? given : makers)!,
        depth + 1,
      );
      if (made) return this.#lastVariable;
    }
    return undefined;
  }

  /** Picks operands for the call, and runs it. Returns whether it returned. */
  #make(call: Call, depth: number, receiver?: number): boolean {
    const { random } = this;
    const program = this.#program;
    const operands: (number | undefined)[] = call.arguments.map(() => 0);
    const each = (
      roles: string[],
      pick: (argument: Call["arguments"][number], index: number) => number | undefined,
    ): boolean =>
      call.arguments.every((argument, index) =>
        !roles.includes(argument.role) || (operands[index] = pick(argument, index)) !== undefined
      );
    const trial = this.#trial?.call === call ? this.#trial : undefined;
    const choices = (): number[] =>
      operands.filter((_, index) => call.arguments[index]!.role === "choice") as number[];
    const wanted = [...trial?.choices ?? []];
    const objects: number[] = [];
    const isPicked = each(["object"], ({ maySelf }, index) => {
      const isSelf = maySelf && index > 0 && random.oneIn(5);
      const picked = index === 0 && receiver ||
        (isSelf ? operands[0] : this.#object(objects, depth));
      return picked && (objects.push(picked), picked);
    }) &&
      each(["variable"], ({ type }) => this.#variable(type!, depth)) &&
      each(
        ["block"],
        () =>
          random.pick([...program.variables].filter(([, { loan }]) => loan?.pool === operands[0]))
            ?.[0],
      ) &&
      each(["choice"], (argument) => wanted.shift() ?? random.below(argument.choices!.length)) &&
      each(
        ["resource"],
        (argument) =>
          trial
            ? (trial.lent === argument ? 0 : trial.choice)
            : this.#taken.get(keyOf(call, choices(), argument)) ??
              (argument.mustBeTaken ? undefined : 0),
      ) &&
      each(["value"], () => 1 + random.below(random.oneIn(2) ? 9 : 99)) &&
      each(["number"], ({ numbers }) => random.pick(numbers!)) &&
      each(["number"], ({ aligns = -1 }, index) => {
        if (aligns >= 0 && !(this.mayBeDoubtful && random.oneIn(2))) {
          operands[aligns] = Math.ceil(operands[aligns]! / operands[index]!) * operands[index]!;
        }
        return operands[index];
      }) &&
      each(["index", "position", "end", "count", "length"], (_, index) => {
        const [least, most] = program.limitsOf(call, index, operands as number[])!;
        return least > most
          ? undefined
          : random.pick([least, most, least + random.below(most - least + 1)]);
      });
    if (!isPicked) return false;
    if (trial) trial.choices = choices();
    // If a call fails, we cannot know who is to free what it was being given.
    const gives =
      call.arguments.some(({ role }, index) => role === "resource" && operands[index]) ||
      call.code.includes("new ");
    const failure = depth === 0 && !gives && !this.spared.has(call) && random.oneIn(2)
      ? this.#failure
      : undefined;
    // The first allocation or element fails, then the second, and so on until the call returns.
    for (const count of [1, 2, 3, 4, 5, 7, 9, 17, 0]) {
      const statement: Statement = {
        name: call.name,
        operands: operands as number[],
        out: call.makes ? ++this.#lastVariable : undefined,
        failAt: failure && failure * count || undefined,
      };
      if (!this.mayBeDoubtful && program.judge(call, statement) === "perhaps") {
        statement.failAt = undefined;
      }
      if (program.run(statement, this.mayBeDoubtful)) return true;
      const { threw, error } = program.statements.at(-1) ?? {};
      if (!statement.failAt || failure === CLOSE_FAILS || !threw || error) break;
    }
    return false;
  }
}

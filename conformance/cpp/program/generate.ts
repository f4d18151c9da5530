/** Makes random programs. Each call is picked as the program runs, from what fits just then. */
import { READERS } from "../api/members/common.ts";
import {
  CHECKED,
  isConstMember,
  type Operation,
  overwrites,
  typeMadeBy,
} from "../api/operation.ts";
import type { Driver } from "../driver/driver.ts";
import { REPEATS } from "../oracles/leaks.ts";
import { Caller, fills, gives, takesVariable } from "./caller.ts";
import { type Execution, type Fallible, stepOf } from "./program.ts";
import type { Random } from "../../programs/random.ts";
import { execute, type Runner } from "./runner.ts";

const MOST_CALLS = 150;
/** How often a call is made in a row with all its arguments counting upward. The first is enough for any container to grow several times. */
const MANY = [1100, 300, 20, 20, 40, 40, 40, 70];

/** Whether the same call can be made many times in a row, with nothing to look at in between. */
const mayRepeat = (
  { member, parameters: [first, ...rest], result, requires = [] }: Operation,
): boolean =>
  !!member?.hasReceiver && first!.mode === "mutate" && !member.lifetime && !member.special &&
  // A function that returns its own type may have moved the object.
  (!result?.type || !!result.refers && !(member.isFree && result.type === CHECKED)) &&
  (member.fills === "adds" && !member.isFree || rest.length > 0) &&
  requires.every((each) => each === "room" || each === "something") &&
  rest.every(({ role }) =>
    ["element", "number", "choice", "text", "length", "position", "resource"].includes(role)
  );
const copiesOrAssigns = (operation: Operation): boolean =>
  takesVariable(operation) && (typeMadeBy(operation) === CHECKED || overwrites(operation)) ||
  operation.effect === "delete";

export class Generator {
  readonly caller: Caller;
  /** The operations that have had their longest run. */
  readonly #repeated = new Set<Operation>();

  constructor(
    driver: Driver,
    all: readonly Operation[],
    readonly random: Random,
    mayBeDoubtful: boolean,
  ) {
    this.caller = new Caller(driver, all, random, mayBeDoubtful);
  }

  /** Runs a program of this one call, and what its arguments need. */
  callAlone(operation: Operation): Execution {
    const { caller, caller: { driver, mayBeDoubtful } } = this;
    return execute(driver, { mayReuse: true, mayBeDoubtful, repeats: REPEATS.brief }, (runner) => {
      caller.startProgram(runner);
      for (let tries = 0; tries < 3 && !caller.call(operation, 0); tries++);
    });
  }

  /** Calls `focus` among a few other operations. Use few in each program, so that they interact more. */
  generate(runner: Runner, focus: Operation, fallible?: Fallible): void {
    const { random, caller, caller: { operations } } = this;
    caller.startProgram(runner, fallible);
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
      else runner.end(caller.variable(CHECKED, [], 0, true));
    }
    this.#repeat(focus);
    // A pointer that was left dangling shows only when something reads through it.
    for (const each of some(2, isConstMember)) this.#repeat(each);
  }

  /** Long runs of one member take a container past its inline storage, and back. */
  #repeat(operation: Operation): void {
    const { random, caller } = this;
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
    const receiver = hasReceiver && caller.receiverFor(operation, 0);
    if (hasReceiver && (!receiver || this.#repeatVeryOften(operation, receiver))) return;
    for (
      let left = times;
      left > 0 && (!hasReceiver || caller.runner.trace.length < MOST_CALLS);
      left--
    ) {
      if (!caller.call(operation, 0, receiver)) break;
    }
  }

  /** Does so soon for a member that adds, and later only now and then. Returns whether it has. */
  #repeatVeryOften(operation: Operation, receiver: number): boolean {
    const { random, caller, caller: { runner, values, fallible, driver } } = this;
    const { name, member, parameters } = operation;
    const adds = member!.fills === "adds";
    const isDue = !this.#repeated.has(operation) &&
      (adds || !!member!.fills && parameters.some(stepOf));
    const isFit = mayRepeat(operation) && !values.keptSmall.has(name) && !fallible &&
      !driver.build.operations[READERS["is full"]] && !runner.trace.some(({ repeats }) => repeats);
    if (!isFit || !random.oneIn(isDue ? 3 : adds ? 20 : 150)) return false;
    const operands = caller.pickArguments(operation, 0, receiver);
    // Sizes that are large already would take too long.
    const isLarge = operands?.some((each, at) => parameters[at]!.role === "number" && each > 100);
    if (!operands || isLarge || gives(operation, operands)) return false;
    this.#repeated.add(operation);
    return !!runner.run(
      runner.numbered(name, operands, { repeats: isDue ? MANY[0] : random.pick(MANY) }),
    );
  }
}

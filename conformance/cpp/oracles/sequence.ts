/** Compares what a sequence holds with what a member of the standard's name makes of it, and a copy with its source. */
import { EQUALS, READERS } from "../api/members/common.ts";
import {
  isConstMember,
  type Operation,
  type Parameter,
  typeMadeBy,
  variablesTakenBy,
} from "../api/operation.ts";
import type { SequenceMember } from "../guesses.ts";
import { Stop, type TracedCall } from "../program/program.ts";
import { MOVED_FROM } from "../source/testing.ts";
import type { Oracle, Watched } from "./oracle.ts";
import type { Preconditions } from "./preconditions.ts";

export interface SequenceOptions {
  /** Reading the elements takes time, so some programs do without. */
  skipsElements?: boolean;
  /** Whether a wrong order, or a copy that is not equal to its source, is a fault too. */
  compares?: boolean;
}

/** One letter for each sort of parameter: an object, a place, a number or an element. */
const LETTERS: Partial<Record<Parameter["role"], string>> = {
  variable: "o",
  index: "p",
  position: "p",
  end: "p",
  number: "n",
  element: "e",
};

/**
 * The elements that the receiver, or the new object, should hold after the call, if the model knows.
 * `before` gives those of any object of the class.
 */
function elementsAfter(
  operation: Operation,
  operands: readonly number[],
  before: (variable: number) => number[] | undefined,
): number[] | undefined {
  const { hasReceiver, sequence, passes } = operation.member!;
  const given = operation.parameters.map((each, index) => ({ ...each, number: operands[index]! }))
    .slice(hasReceiver ? 1 : 0);
  const shape = given.map(({ role, isElement }) => isElement ? "e" : LETTERS[role] ?? "?").join("");
  const [first = 0, second = 0] = given.map(({ number }) => number);
  if (passes.some((each) => each !== "Element" && each !== "Source" && each !== "copy")) {
    return undefined;
  }
  if (typeMadeBy(operation)) return shape === "o" && !hasReceiver ? before(first) : undefined;
  const old = sequence && hasReceiver && before(operands[0]!);
  if (!old) return undefined;
  const last = given.at(-1);
  const value = last?.isElement ? old[last.number]! : last?.number ?? 0;
  const many = (count: number): number[] => Array(count).fill(value);
  const effects: Partial<Record<`${SequenceMember} ${string}`, () => number[] | undefined>> = {
    "push_back e": () => [...old, value],
    "push_front e": () => [value, ...old],
    "pop_back ": () => old.slice(0, -1),
    "pop_front ": () => old.slice(1),
    "insert pe": () => old.toSpliced(first, 0, value),
    "insert pne": () => old.toSpliced(first, 0, ...many(second)),
    "erase p": () => old.toSpliced(first, 1),
    "erase pp": () => old.toSpliced(first, second - first),
    "clear ": () => [],
    "resize ne": () => [...old, ...many(first)].slice(0, first),
    "assign ne": () => many(first),
    "reserve n": () => old,
    "shrink_to_fit ": () => old,
    "operator= o": () => before(first),
    "swap o": () => before(first),
  };
  return effects[`${sequence} ${shape}`]?.();
}

export class Sequence implements Oracle {
  /** The elements of each object, if they have been read since it last changed. */
  readonly #known = new Map<number, number[] | undefined>();
  #expected: number[] | undefined;
  #sizeBefore = 0;

  constructor(
    readonly program: Watched,
    readonly states: Preconditions,
    readonly options: SequenceOptions,
  ) {}

  before({ operands, repeats }: TracedCall, operation: Operation): void {
    const { member } = operation;
    if (!member || isConstMember(operation)) return void (this.#expected = undefined);
    const isRead = this.program.driver.build.form.members!.sequence && !this.options.skipsElements;
    this.#expected = isRead && !repeats
      ? elementsAfter(operation, operands, (each) => this.#elementsOf(each))
      : undefined;
    this.#sizeBefore = this.#expected && member.hasReceiver ? this.states.sizeOf(operands[0]!)! : 0;
    for (const index of variablesTakenBy(operation)) this.#known.delete(operands[index]!);
  }

  after({ operands, result, threw }: TracedCall, operation: Operation): void {
    const { special } = operation.member ?? {};
    if (threw || !operation.member) return;
    const target = typeMadeBy(operation) ? result! : operands[0]!;
    if (this.#expected) this.#compare(operation, target, this.#expected);
    const isCopy = special === "copy constructor" || special === "copy assignment";
    if (isCopy && this.options.compares) this.#expectEqual(target, operands.at(-1)!);
  }

  #elementsOf(variable: number): number[] | undefined {
    const size = this.states.sizeOf(variable) ?? -1;
    // Reading a long sequence takes time, so that is done only around the sizes at which most of them grow.
    if (size < 0 || size > 18 && ![32, 33, 64, 65].includes(size)) return undefined;
    return this.#known.getOrInsertComputed(
      variable,
      () =>
        this.states.peek(READERS.element, Array.from({ length: size }, (_, at) => [variable, at])),
    );
  }

  /** A wrong element is a fault. A wrong order or size may be how the class works, as in a sorted or a bounded one. */
  #compare({ parameters }: Operation, variable: number, elements: number[]): void {
    const held = this.#elementsOf(variable);
    if (!held || held.join() === elements.join() || elements.includes(MOVED_FROM)) return;
    const isAllowed = this.program.driver.build.form.members!.sequence === "lenient" &&
      parameters.some(({ isElement }) => isElement);
    const isWrong = !isAllowed && held.length === elements.length &&
      held.toSorted().join() !== elements.toSorted().join();
    const isBounded = held.length < elements.length && held.length >= this.#sizeBefore;
    if (!isWrong && (isBounded || !this.options.compares)) return;
    const say = (all: number[]): string =>
      `[${all.map((each) => each === MOVED_FROM ? "moved from" : each).join(", ")}]`;
    throw new Stop({
      fault: {
        kind: isWrong ? "contents" : "copy-differs",
        expected: `it to hold ${say(elements)}`,
        happened: `it holds ${say(held)} in place of ${say(elements)}`,
        check: { variable, elements },
      },
    });
  }

  #expectEqual(variable: number, equals: number): void {
    if (this.states.peek(EQUALS, [[variable, equals]])?.[0] !== 0) return;
    throw new Stop({
      fault: {
        kind: "copy-differs",
        expected: "a copy to equal its source",
        happened: "the copy is not equal to its source",
        check: { variable, equals },
      },
    });
  }
}

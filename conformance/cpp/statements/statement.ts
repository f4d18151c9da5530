/**
 * How a C++ statement is described. As with a fast-check command, each one says when it may run and
 * what it does. The driver is generated from these rows, and so are the programs that show a
 * failure, so both run the same code.
 *
 * In `code`, `$p` and `$q` are a `Ptr`, `$d` is a `DerivedPtr`, `$w` and `$v` are a `Weak`, `$o` is
 * a `Node*` that exists, and `$n` is a number, usually that of a new `Node`.
 */
import type { Contents, Effect, Precondition } from "../model.ts";
import { none } from "./effects.ts";

export type CppSemantics = "shared" | "unique" | "value" | "observer";

export interface Operand {
  /** What follows the `$` in the code. */
  placeholder: string;
  /** "number", "object" for a `Node*`, or else the C++ type of a variable. */
  type: string;
}

/** What decides whether a class gets a row, apart from whether the row's code is valid. */
export interface Offer {
  /** The semantics that the row is for. The default is all. */
  semantics?: readonly CppSemantics[];
  /** Earlier statements that must be offered too. Of a list within the list, one is enough. */
  needs?: (string | string[])[];
  /** The row is offered only if one `onlyIf` expression compiles and no `unless` expression does. */
  onlyIf?: string[];
  unless?: string[];
  /** The row may fail to compile for a correct class, so that failure is no finding. */
  optional?: true;
  /** The row hands the class a null pointer. The probe withdraws it if the class refuses null. */
  takesNull?: true;
  /** The row calls a member that only looks like an accessor. The probe keeps it if it is one. */
  guessed?: true;
  /** For a value, this row replaces the row of that name, because it reads through a const reference. */
  constOf?: string;
}

export interface StatementType {
  /** Several rows may have one name. The first that the class offers is used. */
  name: string;
  /** An expression, or with `makes` the arguments of the new variable's constructor. */
  code: string;
  operands: readonly Operand[];
  /** The type of the variable that the statement declares. */
  makes?: string;
  /** Set if `code` gives a pointer to the new variable's object: the smart pointer that is to hold it. */
  holder?: string;
  effect: Effect;
  /** What the statement needs of its operands, beyond what its effect needs. */
  precondition?: Precondition;
  /** For an expression with a value: the right one, or `undefined` if several are right. */
  expected?(first: Contents, second: Contents): number | undefined;
  /** Generated programs leave the statement out. Only a rule that names it runs it. */
  byName?: true;
  offer: Offer;
}

export type Rest = Offer & Pick<StatementType, "precondition" | "expected" | "byName">;

export const RAW = "constructor from T*";
export const COPY = "copy constructor";
export const MOVE = "move constructor";
export const EMPTY = "empty pointer";
export const WEAK = "weak pointer";
export const DERIVED = "pointer to Derived";

/** The `failAt` of a statement in which the next `close` or `fclose` reports an error. */
export const CLOSE_FAILS = 1000;

export const NULL = "static_cast<Node*>(nullptr)";

/** A constructor or an assignment that takes anything says nothing by taking what we offer it. */
export const TAKES_ANYTHING = ["Ptr(Unrelated())", "Ptr(Unrelated(), Unrelated())"];
export const ASSIGNS_ANYTHING = ["$p = Unrelated()"];

/** The right value of an expression that gives the number of the pointer's object. */
export const object = (p: Contents): number => p.object;

export const notEmpty: Precondition = ({ held }) => held.every(({ object }) => object !== 0);

export const PLACEHOLDERS: Record<string, string> = {
  p: "Ptr",
  q: "Ptr",
  d: "DerivedPtr",
  w: "Weak",
  v: "Weak",
  o: "object",
  n: "number",
};

export function does(name: string, code: string, effect: Effect, rest: Rest = {}): StatementType {
  const { precondition, expected, byName, ...offer } = rest;
  const operands = [...new Set(code.match(/(?<=\$)\w/g))]
    .map((placeholder) => ({ placeholder, type: PLACEHOLDERS[placeholder]! }));
  return { name, code, operands, effect, precondition, expected, byName, offer };
}

export function makes(type: string, ...row: Parameters<typeof does>): StatementType {
  return { ...does(...row), makes: type };
}

export function reads(
  name: string,
  code: string,
  expected: StatementType["expected"],
  rest?: Rest,
): StatementType {
  return does(name, code, none, { expected, ...rest });
}

export const isRead = ({ effect, expected }: StatementType): boolean =>
  effect === none && !!expected;

export const isVariable = ({ type }: Operand): boolean => type !== "number" && type !== "object";

/** Whether the statement overwrites its first operand, so that the operand may hold anything. */
export const overwrites = ({ effect, makes, precondition }: StatementType): boolean =>
  !!effect.overwrites && !makes && !precondition;

export const isFor = ({ offer }: StatementType, semantics: CppSemantics): boolean =>
  offer.semantics?.includes(semantics) ?? true;

/** The member functions that the row calls by name, on the variables of one type. */
export function calledBy({ code, operands, offer }: StatementType, type: string): string[] {
  return [...[code, ...offer.onlyIf ?? []].join().matchAll(/\$(\w)\)?\.(operator[^(]+|\w+)\(/g)]
    .filter(([, letter]) => PLACEHOLDERS[letter!] === type && operands.length > 0)
    .map(([, , member]) => member!);
}

export function offering(offer: Offer, row: StatementType): StatementType {
  return { ...row, offer: { ...row.offer, ...offer } };
}

/** The rows, for these semantics only. */
export function onlyFor(semantics: CppSemantics[], rows: StatementType[]): StatementType[] {
  return rows.map((row) => offering({ semantics: row.offer.semantics ?? semantics }, row));
}

/** The rows, each with one more need. */
export function needing(need: string | string[], rows: StatementType[]): StatementType[] {
  return rows.map((row) => offering({ needs: [need, ...row.offer.needs ?? []] }, row));
}

/** One use of a row. Variables and objects go by number, from 1. */
export interface Statement {
  name: string;
  operands: number[];
  /** The variable that the statement makes, and the object whose member that variable is, if any. */
  out?: number;
  inside?: number;
  /** Which of its allocations throws, from 1, or if negative which of its constructions. Or `CLOSE_FAILS`. */
  failAt?: number;
  /** The object whose destructor runs the statement. */
  during?: number;
  /** The thread that runs the statement, from 1, if that is not the main one. */
  thread?: number;
  /** For a statement that makes or ends that many variables at once, numbered upward. */
  times?: number;
  /** The values that are right, if the model knows. */
  expected?: number[];
  /** Which of several right values the statement gave. */
  chose?: number;
  threw?: true;
  /** What it threw, if that was not our doing. */
  error?: string;
  /** For each object that the statement reaches into, a variable that points to that object. */
  paths?: Record<number, number>;
}

/**
 * How a C++ statement is described. The driver is generated from these rows, and so are the programs
 * that show a failure, so both run the same code.
 *
 * In `code`, `$p` and `$q` are a `Ptr`, `$d` is a `DerivedPtr`, `$w` and `$v` are a `Weak`, `$o` is
 * a `Node*` that exists, and `$n` is a number, usually that of a new `Node`.
 */

export type VariableType = "Ptr" | "DerivedPtr" | "Weak";

export type CppSemantics = "shared" | "unique" | "value" | "observer";

/** What a statement does to ownership. model.ts gives each its meaning. */
export type Effect =
  | "adopt"
  | "create"
  | "delete"
  | "adopt existing"
  | "share"
  | "attach"
  | "add share"
  | "release share"
  | "empty"
  | "copy"
  | "move"
  | "alias"
  | "lock"
  | "static cast"
  | "dynamic cast"
  | "assign"
  | "move assign"
  | "reset"
  | "replace"
  | "swap"
  | "surrender"
  | "detach"
  | "release"
  | "none";

/** What a correct variable holds. An object's number is 0 for none. */
export interface Contents {
  /** The object that it points to, and the one that it shares ownership of. */
  object: number;
  owned: number;
  /** How many own that, if that is certain. */
  owners: number | undefined;
}

export interface StatementType {
  /** Several rows may have one name. The first that the pointer offers is used. */
  name: string;
  /** An expression, or with `makes` the arguments of the new variable's constructor. */
  code: string;
  makes?: VariableType;
  effect: Effect;
  /** For an expression with a value: the right one, or `undefined` if several are right. */
  expected?(first: Contents, second: Contents): number | undefined;
  /** Its value is the number of an object. */
  givesObject?: true;
  /** The class of the object that it makes, whose number is its last operand. */
  creates?: "Node" | "Derived";
  /** The pointer, or the adapter's `make`, constructs that object. */
  byFactory?: true;
  /** That object is to be freed by a deleter. An object has the object's number as its state. */
  withDeleter?: "object" | "function";
  /** The pointer keeps the deleter that it had, for the object that it now gets. */
  keepsDeleter?: true;
  /** It renumbers the object of a value, which stands for any change to that object. */
  writes?: true;
  /** It is a copy, which for a class like `auto_ptr` is a move. */
  copies?: true;
  /** It is a cast or an alias that may leave its operand empty. */
  moves?: true;
  /** It hands the class a null pointer, which one that is never null may refuse. */
  takesNull?: true;
  /** It calls a member that we know only by its type. */
  guessed?: true;
  /** It reads through a const reference what the row of this name reads through a plain one. */
  constOf?: string;
  /** Its operand must be an owner of what it points to, and not an alias. */
  needsOwner?: true;
  /** It may throw if its operand has expired. */
  refusesExpired?: true;
  /** It dereferences its operands, or for another reason must not be given an empty one. */
  notEmpty?: true;
  /** Its first operand must be empty. */
  onlyEmpty?: true;
  /** Its two operands must be different variables. */
  distinct?: true;
  /** Only a rule that names it runs it. */
  byName?: true;
  /** The semantics that it is for. The default is all. */
  semantics?: readonly CppSemantics[];
  /** Earlier statements that must be offered too. Of a list within the list, one is enough. */
  needs?: (string | string[])[];
  /** One of these expressions must be valid too, and none of those. */
  onlyIf?: string[];
  unless?: string[];
  /** It may fail to compile for a correct class, so that is no finding: it is just not offered. */
  optional?: true;
}

export type Rest = Partial<StatementType>;

export const RAW = "constructor from T*";
export const COPY = "copy constructor";
export const MOVE = "move constructor";
export const EMPTY = "empty pointer";
export const WEAK = "weak pointer";
export const DERIVED = "pointer to Derived";

export const NULL = "static_cast<Node*>(nullptr)";

/** A constructor or an assignment that takes anything says nothing by taking what we offer it. */
export const TAKES_ANYTHING = ["Ptr(Unrelated())", "Ptr(Unrelated(), Unrelated())"];
export const ASSIGNS_ANYTHING = ["$p = Unrelated()"];

export const object = (p: Contents): number => p.object;

export function makes(
  type: VariableType,
  name: string,
  code: string,
  effect: Effect,
  rest?: Rest,
): StatementType {
  return does(name, code, effect, { makes: type, ...rest });
}

export function does(name: string, code: string, effect: Effect, rest?: Rest): StatementType {
  const creates = ["adopt", "create", "replace"].includes(effect) ? "Node" : undefined;
  return { name, code, effect, creates, ...rest };
}

export function reads(
  name: string,
  code: string,
  expected: StatementType["expected"],
  rest?: Rest,
): StatementType {
  return does(name, code, "none", {
    expected,
    givesObject: expected === object || undefined,
    ...rest,
  });
}

/** The rows, for these semantics only. */
export function onlyFor(semantics: CppSemantics[], rows: StatementType[]): StatementType[] {
  return rows.map((row) => ({ semantics, ...row }));
}

/** The rows, each with one more need. */
export function needing(need: string | string[], rows: StatementType[]): StatementType[] {
  return rows.map((row) => ({ ...row, needs: [need, ...row.needs ?? []] }));
}

const PLACEHOLDERS = {
  p: "Ptr",
  q: "Ptr",
  d: "DerivedPtr",
  w: "Weak",
  v: "Weak",
  o: "object",
  n: "number",
} as const;

export type OperandType = typeof PLACEHOLDERS[keyof typeof PLACEHOLDERS];

const operands = new Map<string, { letter: string; type: OperandType }[]>();

/** The placeholders of a row, in the order in which a statement gives its operands. */
export function operandsOf(
  { code }: StatementType,
): readonly { letter: string; type: OperandType }[] {
  if (!operands.has(code)) {
    const letters = new Set(code.match(/(?<=\$)\w/g) as (keyof typeof PLACEHOLDERS)[] | null);
    operands.set(code, [...letters].map((letter) => ({ letter, type: PLACEHOLDERS[letter] })));
  }
  return operands.get(code)!;
}

/** One use of a row. Variables and objects go by number, from 1. */
export interface Statement {
  name: string;
  operands: number[];
  /** The variable that it makes, and the object whose member that is, if any. */
  out?: number;
  inside?: number;
  /** Which of its allocations throws, from 1, or if negative which of its constructors of a `Node`. */
  failAt?: number;
  /** The object whose destructor runs it. */
  during?: number;
  /** The thread that runs it, from 1, if it is not the main one. */
  thread?: number;
  /** For a statement that makes or ends that many variables at once, numbered upward. */
  times?: number;
}

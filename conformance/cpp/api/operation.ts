/**
 * An operation is one thing that a C++ program can do with a class, as plain data: its code, how it
 * takes each parameter, and who owns its result. `pointers/` lists those that we know in advance,
 * and `members/` writes the others from the class's declarations. The driver and the programs that
 * show a failure are both generated from operations, so they run the same code.
 */
import type { SequenceMember } from "../guesses.ts";
import type { Place } from "../read/outline.ts";

/** The type of a variable of the class that is being checked, whether or not that is a pointer. */
export const CHECKED = "Ptr";

export type CppSemantics = "shared" | "unique" | "value" | "observer";

/**
 * What an operation does to an argument. It "overwrites" a variable whose old contents it does not
 * need. One that it "moves" from must still be destroyed, and one that it "consumes" is gone.
 */
export type Mode = "value" | "borrow" | "mutate" | "overwrite" | "move" | "consume";

export interface Parameter {
  /**
   * Where its arguments come from. Every argument is a number.
   *
   * - A "variable" is one that the program has, and a "new variable" is made for this call alone.
   *   A "block" is a variable that holds what a pool has handed out.
   * - An "object" is a `Node` that exists, and a "new object" the number of one that the call makes.
   * - An "index" is below the size of the parameter `of`, and a "position" may equal that size. An
   *   "end" is a position from the parameter `from` upward, and a "count" fits behind that one.
   * - A "text" is the number of one of the driver's texts. A "length" goes with the text or the
   *   choice `from`. An "element" is the value of a new element.
   * - A "choice" is an index into `choices`. So is a "resource", whose first choice is only lent to
   *   the class, and whose others the class has to free.
   */
  role:
    | "variable"
    | "new variable"
    | "block"
    | "object"
    | "new object"
    | "index"
    | "position"
    | "end"
    | "count"
    | "length"
    | "element"
    | "number"
    | "text"
    | "choice"
    | "resource";
  mode: Mode;
  /** For a variable, its type. One that takes any variable has none. */
  type?: string;
  /** Whether a variable may be the same as an earlier argument. */
  maySelf?: true;
  /** Whether the receiver and this argument may point to each other afterwards. */
  mayLink?: true;
  /**
   * Set if the variable is to be one that a call has returned. The member is "called on" it, only
   * "reads" it, "adds" it to the receiver, "removes" it from there, "destroys" it, or "uses" it somehow.
   */
  child?: "called on" | "reads" | "adds" | "removes" | "destroys" | "uses";
  of?: number;
  from?: number;
  /** How many of the last elements an index must stay clear of. */
  margin?: number;
  /** For an index, whether the element there is what is passed. */
  isElement?: true;
  /** The numbers to pick from. For an alignment, the parameter that is the size. */
  numbers?: number[];
  aligns?: number;
  /** For the second of two numbers such as `track1` and `track2`: the first. The two may have to differ. */
  pairsWith?: number;
  /** For a number that is no size and no key, so that only `numbers` make sense. */
  isFlags?: true;
  /** For a text, what it should be. A "name" is short, and "input" is parsed. */
  sort?: "any" | "name" | "query" | "format" | "url" | "input";
  /** The code of each choice, which may use other parameters. */
  choices?: string[];
  /** For the choice of a path: up to which one they name a new file, and from which one on they name that file again. */
  files?: { isNew: number; isWritten: number };
  /** For each choice, the length of its buffer, and whether a length must be just that. */
  lengths?: number[];
  isExact?: true;
  /** For a resource: the call is made only if the class takes the resource over. */
  mustBeTaken?: true;
}

export interface Result {
  /** If the owner is unknown, the result is no leak, and neither is what it points to. */
  owner: "caller" | "unknown" | { parameter: number };
  /** If the result becomes a variable, its type. Then `code` has the arguments of its constructor. */
  type?: string;
  /** Set if `code` gives a pointer to the variable's object: the smart pointer that is to hold it. */
  holder?: string;
  /** The function that the holder calls in place of `delete`. */
  endsBy?: string;
  /**
   * What a result with an unknown owner is. "data" holds no element and no descriptor, and a "stream"
   * holds one descriptor. An "object" has a destructor, and a "container" is an object of raw pointers.
   */
  shape?: "data" | "stream" | "anything" | "object" | "container";
  /** Whether the receiver owns such results if it is seen to keep them. One with a destructor may also unlink itself. With the last, only its destructor can show that. */
  mayBeKept?: "always" | "unless it points back" | "if it is freed with it";
  /** Set if the variable only stands for what `code` points or refers to. */
  refers?: "pointer" | "reference";
  /** Set if the variable is valid only as long as its receiver, the parent, lets it be. */
  child?: Child;
}

/** What is known of a child from the member that returns it. oracles/children.ts watches for the rest. */
export interface Child {
  /** The member "makes" it, "adds" it to the parent as well, "takes" it out of the parent, or only "finds" it. */
  how: "makes" | "adds" | "may add" | "takes" | "finds";
  isConst?: true;
  /** Whether one that is found is sure to be listed in its parent. */
  isListed?: true;
  /** Whether it stays where it is while others are added: a handle, or a class that only its parent can make. */
  isPinned?: true;
  /** Whether it is an object with a destructor, which has to run before the parent is used again. */
  isScoped?: true;
}

/** What an operation does to the owners of objects. oracles/effects.ts has the model of each. */
export type Effect =
  | "none"
  | "adopt"
  | "write"
  | "create"
  | "delete"
  | "adopt existing"
  | "share"
  | "attach"
  | "add share"
  | "release share"
  | "empty"
  | "copy"
  | "static cast"
  | "dynamic cast"
  | "alias"
  | "lock"
  | "lock or throw"
  | "assign"
  | "swap"
  | "surrender"
  | "detach"
  | "end";

/** The object that an operation makes. Its number is the last argument. */
export interface Creation {
  derived?: true;
  /** The pointer, or the adapter's `make`, constructs the object. With "copy", it copies one of ours. */
  byFactory?: "make" | "copy";
  /** The class makes whatever it holds by itself, so we do not see that end. */
  isHidden?: true;
  /** What is to free the object: a `Deleter` with its number as state, a function, or the pointer's present deleter. */
  deleter?: "object" | "function" | "kept";
  /** The operation's code for an object that exists already, as `node`. `bench` makes the objects beforehand. */
  fromNode?: string;
}

/** What the number that an operation gives means. */
export type Reading =
  | "object"
  | "is null"
  | "is set"
  | "use count"
  | "is unique"
  | "is expired"
  | "same object"
  | "other object"
  | "other owner"
  | "ordered"
  | "same hash"
  | "size"
  | "is empty"
  | "is full"
  | "element"
  | "anything";

/**
 * What must hold before a call. The first four are about a pointer's variables, and the others about
 * a member's receiver. An "element" and a "value" are the standard's preconditions. "something" is our
 * own caution with a member that we do not know, and "room" is for one that adds. We cannot tell
 * whether an "unknown" one holds, so a fault that needs such a call is only a hazard.
 */
export type Precondition =
  | "an object"
  | "no object"
  | "no alias"
  | "two variables"
  | "element"
  | "value"
  | "something"
  | "room"
  | "nothing yet"
  | "unknown";

export type SpecialMember =
  | "constructor"
  | "copy constructor"
  | "move constructor"
  | "copy assignment"
  | "move assignment";

/** Our own types that can be passed. source/testing.ts defines them. */
export const CALLABLES = ["Callable", "LargeCallable", "Action"] as const;
export const TEST_TYPES = ["Element", "Source", ...CALLABLES] as const;
export type TestType = typeof TEST_TYPES[number];

/** A "copy" is an argument that the class can only copy, and "ownership" a smart pointer that it takes over. */
export type Passed =
  | TestType
  | "callback"
  | "copy"
  | "list"
  | "range"
  | "allocator"
  | "address"
  | "ownership";

/** The declaration that an operation calls, and what is known of it. */
export interface Member {
  /** As in `push_back`. */
  name: string;
  /** Each overload that the operation stands for. A member that the compiler declares has none. */
  overloads: string[];
  place?: Place;
  /** Whether the first parameter is the object that the member is called on. */
  hasReceiver?: true;
  special?: SpecialMember;
  passes: Passed[];
  /** Whether it adds to its object, or else gives it something to hold. */
  fills?: "adds" | "sets";
  /** The member of the standard's sequences that it is taken for. */
  sequence?: SequenceMember;
  /** For a pool: which of its pairs of members, one to hand out and one to take back, this belongs to. */
  pool?: "memory" | "object" | "loan";
  /** Whether it may leave all that its object holds to the caller, without returning it. */
  givesUp?: true;
  /** For an owner with no destructor: it "starts" the object, "shares" it once more, or "ends" one share. */
  lifetime?: "starts" | "shares" | "ends";
  /** For one that starts: the call's value is whether its result is not zero, and this is that value on success. */
  success?: 0 | 1;
  /** For one that ends: the function that its comment says to call first. */
  comesAfter?: string;
  /** Whether it is the function that ends the child which it is called on. */
  endsChild?: true;
  /** Whether it is a free function. */
  isFree?: true;
  /** Whether it may destroy the child that it is called on. */
  mayEndReceiver?: true;
  /** Whether its result is a number or a pointer, with which it may report a failure. The call's value then tells results apart. */
  hasStatus?: true;
  /** Whether a callback that runs during it may use the object. */
  allowsCallingBack?: "yes" | "perhaps";
}

/** What decides whether a class gets an operation, apart from whether its code compiles. */
export interface Offer {
  /** The semantics that the operation is for. The default is all. */
  semantics?: readonly CppSemantics[];
  /** Earlier operations that must be offered too. Of a list within the list, one is enough. */
  needs?: (string | string[])[];
  /** It is offered only if one `onlyIf` expression compiles and no `unless` expression does. */
  onlyIf?: string[];
  unless?: string[];
  /** The further parameters that those expressions have. */
  parameters?: Parameter[];
  /** It may fail to compile for a correct class, so that failure is no finding. */
  optional?: true;
  /** It hands the class a null pointer. The probe withdraws it if the class refuses null. */
  takesNull?: true;
  /** It calls a member that only looks like an accessor. The probe keeps it if it is one. */
  guessed?: true;
  /** For a value, it replaces the operation of that name, because it reads through a const reference. */
  constOf?: string;
}

export interface Operation {
  /** Several operations may have one name. The first that the class offers is used. */
  name: string;
  /** An expression, in which `$0` is the first parameter. */
  code: string;
  parameters: Parameter[];
  result?: Result;
  /** Expressions for what the call may have stored through a pointer, whose owner is unknown. */
  outputs?: string[];
  /** For an expression that gives a number: what that means, or the one number that is right. */
  reads?: Reading | number;
  requires?: Precondition[];
  /** Set if we know all that the operation needs and does. Such an operation is "specified". */
  effect?: Effect;
  creates?: Creation;
  /** The member functions that a specified operation calls by name, with the type that has each. */
  calls?: { type: string; name: string }[];
  /** Whether the class may assert that the two arguments differ. */
  mayRefuseSelf?: true;
  /** Set if the operation was written from a declaration. */
  member?: Member;
  /** Whether it is the usual way to make one, or the user's own. Generated programs favour those. */
  isFavoured?: true;
  /**
   * Generated programs leave it out: only a scenario runs it, or only an oracle. With "one thread",
   * only the thread explorer leaves it out.
   */
  onlyFor?: "scenarios" | "oracles" | "one thread";
  offer: Offer;
}

export const isVariable = ({ role }: Parameter): boolean =>
  role === "variable" || role === "new variable" || role === "block";

/** The type of the object that the operation makes for the program. A child is its parent's. */
export const typeMadeBy = ({ result }: Operation): string | undefined =>
  result?.child ? undefined : result?.type;

export const isRead = ({ effect = "none", reads }: Operation): boolean =>
  effect === "none" && reads !== undefined;

export const moves = ({ parameters }: Operation): boolean =>
  parameters.some(({ mode }) => mode === "move");

/** Whether the operation does not care what its first argument held. */
export const overwrites = ({ parameters: [first] }: Operation): boolean =>
  first?.mode === "overwrite" || first?.mode === "consume";

export const isConstMember = ({ member, parameters }: Operation): boolean =>
  !!member?.hasReceiver && parameters[0]!.mode === "borrow";

/** The indexes of the parameters that take a variable which the program has already. */
export const variablesTakenBy = ({ parameters }: Operation): number[] =>
  parameters.flatMap(({ role }, index) => role === "variable" ? index : []);

/** Whether these operands give the operation one object twice, as in `a = a`. */
export function isOnItself(operation: Operation, operands: readonly number[]): boolean {
  const variables = variablesTakenBy(operation).map((index) => operands[index]);
  return new Set(variables).size < variables.length;
}

/** The member functions of `type` that these specified operations call by name. */
export const membersCalledBy = (all: readonly Operation[], type: string = CHECKED): string[] =>
  all.flatMap(({ calls = [] }) =>
    calls.filter((each) => each.type === type).map(({ name }) => name)
  );

export const passesOneOf = ({ member }: Operation, some: readonly Passed[]): boolean =>
  some.some((each) => member?.passes.includes(each));

export const isFor = ({ offer }: Operation, semantics: CppSemantics): boolean =>
  offer.semantics?.includes(semantics) ?? true;

/** `code` with `spell` giving each parameter. `access` is the `.`, `->` or `[` that follows it, if any. */
export function withArguments(
  code: string,
  spell: (index: number, access: boolean) => string,
): string {
  return code.replace(
    /"(?:\\.|[^"\\])*"|\$(\d+)(?=(\.|->|\[)?)/g,
    (literal, index, access) => index ? spell(+index, !!access) : literal,
  );
}

/** The operation that ends a variable of each type. */
export const DESTRUCTORS: Readonly<Record<string, string>> = {
  [CHECKED]: "destructor",
  DerivedPtr: "destructor for Derived",
  Weak: "weak destructor",
};
export const ARGUMENT_DESTRUCTOR = "destructor of an argument";

export const destructorOf = (type: string): string => DESTRUCTORS[type] ?? ARGUMENT_DESTRUCTOR;

/** One way to call one member, as plain data, and the statement that the driver runs for it. */
import type { Place } from "../read/outline.ts";
import { none } from "../statements/effects.ts";
import { does, reads, type StatementType } from "../statements/statement.ts";

/** One operand of a call. In the call's code, the operand at index 3 is `$a3`. */
export interface Argument {
  /**
   * - An "object" is a variable of the class itself. A "variable" is a new one of another class, and
   *   a "block" is what the pool has handed out.
   * - An "index" is below the size of the object `of`, and a "position" may equal that size. An
   *   "end" is a position from the operand `from` upward, and a "count" fits behind that operand.
   * - A "length" goes with the choice `from`. A "value" is that of a new element.
   * - A "choice" is an index into `choices`. So is a "resource", whose first choice is only lent to
   *   the class, and whose others the class has to free.
   */
  role:
    | "object"
    | "variable"
    | "block"
    | "index"
    | "position"
    | "end"
    | "count"
    | "length"
    | "value"
    | "number"
    | "choice"
    | "resource";
  /** For a variable, its type. */
  type?: string;
  isMoved?: true;
  /** Whether an object may be the one that the member is called on. */
  maySelf?: true;
  of?: number;
  from?: number;
  /** How many of the last elements an index must stay clear of. */
  margin?: number;
  /** For an index, whether the element there is what is passed. */
  isElement?: true;
  /** The numbers to pick from. For an alignment, the operand that is the size. */
  numbers?: number[];
  aligns?: number;
  choices?: string[];
  /** For each choice, the length of its buffer, and whether a length must be just that. */
  lengths?: number[];
  isExact?: true;
  /** For a resource: the call is made only if the class takes the resource over. */
  mustBeTaken?: true;
}

export interface Call {
  /** The name of its statement. */
  name: string;
  /** The member's name, as in `push_back`, and each overload that this call stands for. */
  verb: string;
  overloads: string[];
  place?: Place;
  code: string;
  arguments: Argument[];
  /** The type of the variable that it makes, and the smart pointer that holds that variable, if any. */
  makes?: string;
  holder?: string;
  /** Whether the first operand is the object that the member is called on, and whether that is const. */
  hasReceiver?: true;
  isConst?: true;
  /**
   * What the receiver must hold. An "element" and a "value" are the standard's preconditions.
   * "something" is our own caution with a member that we do not know, and "room" is for one that adds.
   */
  needs?: "element" | "value" | "something" | "room" | "nothing yet";
  /** It may have a precondition that we cannot know, so a fault that needs it is only a hazard. */
  isDoubtful?: true;
  takesAllocator?: true;
  /** The caller may have to free what it returns or gives up, so nothing counts as leaked afterwards. */
  handsOut?: true;
  /** It returns a number, which may be a descriptor that the caller is to close. */
  givesNumber?: true;
  /** For a pool: the family of verbs in which it hands a block out or takes one back. */
  family?: string;
}

/** What the calls on a class need, and what they leave out. */
export interface Calls {
  all: Call[];
  /** The types that the calls mention, by their short names, and the code that defines those that are ours. */
  types: Record<string, string>;
  definitions: Record<string, string>;
  /** Every public overload, with the reason why it has no call if it has none. */
  overloads: Record<string, string | null>;
  /** The expressions that read the state of `$p`. Of several with one name, the first that compiles is used. */
  readers: [name: Reader, code: string][];
  hasElements: boolean;
  isSequence: boolean;
  /**
   * Whether the class is in a system header. The flags of a project say whether it is written for
   * exceptions, but those of an installed library cannot be seen, and many such as LLVM's are not.
   */
  isInstalled?: boolean;
}

export type Reader =
  | "its size"
  | "it is empty"
  | "it is set"
  | "it is full"
  | "its element"
  | "it equals";

/** Why an overload that `--exclude` names has no call. */
export const EXCLUDED = "it is excluded";
export const BLOCK = "Block";
/** Ends a variable of any type. */
export const END = "end of a variable";
export const FORGET = "forget the blocks";
export const IS_BLOCK = "the block is set";

export const hasVariable = ({ role }: Argument): boolean =>
  role === "object" || role === "variable" || role === "block";

/** The code of a call, with `spell` giving each operand. */
export function codeOf(
  { code, arguments: all }: Call,
  spell: (argument: Argument, index: number) => string,
): string {
  return code.replace(/\$a(\d+)/g, (_, index) => spell(all[index]!, Number(index)));
}

function statementOf(call: Call): StatementType {
  const code = codeOf(call, (argument, index) => {
    if (hasVariable(argument)) return `$a${index}`;
    const choices = argument.choices?.map((each, at, all) =>
      at < all.length - 1 ? `$a${index} == ${at} ? ${each} : ` : each
    );
    return choices ? `(${choices.join("")})` : `+$a${index}`;
  });
  return {
    name: call.name,
    code,
    operands: call.arguments.map((argument, index) => ({
      placeholder: `a${index}`,
      type: hasVariable(argument) ? argument.type ?? "Ptr" : "number",
    })),
    makes: call.makes,
    holder: call.holder,
    effect: none,
    expected: call.givesNumber && (() => undefined),
    byName: true,
    offer: { optional: true },
  };
}

export function statementsOf({ all, readers }: Calls): StatementType[] {
  const own = { optional: true, byName: true } as const;
  const ofBlock = reads(IS_BLOCK, "$a.start != nullptr", () => undefined, own);
  return [
    does(END, "drop($n)", none, own),
    ...readers.map(([name, code]) => reads(name, code, () => undefined, own)),
    ...all.some(({ makes }) => makes === BLOCK)
      ? [
        does(FORGET, "testing::forgetBlocks()", none, own),
        { ...ofBlock, operands: [{ placeholder: "a", type: BLOCK }] },
      ]
      : [],
    ...all.map(statementOf),
  ];
}

/** The operations that go with the members of any class: those that end variables, and those that oracles use. */
import { type GuessId, suggests } from "../../guesses.ts";
import {
  ARGUMENT_DESTRUCTOR,
  CHECKED,
  type Operation,
  type Parameter,
  type Reading,
} from "../operation.ts";

/** What is known of the members of a class. */
export interface Members {
  operations: Operation[];
  /** The types that the operations mention, by their short names, and the code that defines those that are ours. */
  types: Record<string, string>;
  definitions: Record<string, string>;
  /** Every public overload: its member's name, the reason why it has no operation if it has none, and the lines of its body that release something. */
  overloads: Record<string, { member: string; reason?: string; releasesAt?: string[] }>;
  /** The classes that it returns and whose members are called too. */
  children: string[];
  /** The classes and the free functions whose code counts as the class's own. */
  code?: { classes: string[]; functions: string[] };
  hasElements: boolean;
  /** Set for a sequence. With "lenient", it need not cope with being given an element of its own. */
  sequence?: "standard" | "lenient";
}

/** Why an overload that `--exclude` names has no operation. */
export const EXCLUDED = "it is excluded";
export const BLOCK = "Block";

export const FORGET_BLOCKS = "forget the blocks";
export const BLOCK_IS_SET = "the block is set";
export const EXCUSE_CONTENTS = "excuse what an argument holds";
export const EQUALS = "it equals";

/** The operation that gives each reading of an object's state. */
export const READERS = {
  "size": "its size",
  "is empty": "it is empty",
  "is full": "it is full",
  "is set": "it is set",
  "element": "its element",
} satisfies Partial<Record<Reading, string>>;

const offer = { optional: true } as const;
const object: Parameter = { role: "variable", mode: "borrow", type: CHECKED };
const anyVariable: Parameter = { role: "variable", mode: "borrow" };

const reader = (reads: keyof typeof READERS, code: string): Operation => ({
  name: READERS[reads],
  code,
  parameters: [
    object,
    ...reads === "element" ? [{ role: "index", mode: "value", of: 0 } as const] : [],
  ],
  reads,
  onlyFor: "scenarios",
  offer,
});

/** The ways to read the state of an object that has members of these names. The first that compiles is used. */
export function readersFor(
  names: readonly string[],
  callOf: (name: string) => string,
): Operation[] {
  const named = (id: GuessId, reads: keyof typeof READERS): Operation[] =>
    names.filter((name) => suggests(name, id)).map((name) => reader(reads, callOf(name)));
  const ifHas = (name: string, ...way: Parameters<typeof reader>): Operation[] =>
    names.includes(name) ? [reader(...way)] : [];
  return [
    ...named("givesSize", "size"),
    ...ifHas("begin", "size", "testing::countOf($0)"),
    ...named("saysEmpty", "is empty"),
    ...named("saysFull", "is full"),
    ...named("saysSet", "is set"),
    ...ifHas("operator bool", "is set", "static_cast<bool>($0)"),
    ...["get", "Get"].flatMap((name) => ifHas(name, "is set", `$0.${name}() != nullptr`)),
    ...ifHas("begin", "element", "(*testing::nth($0, $1)).get()"),
    ...ifHas("operator[]", "element", "$0[$1].get()"),
    {
      ...reader("is set", "static_cast<bool>(testing::asConst($0) == testing::asConst($1))"),
      name: EQUALS,
      parameters: [object, { ...object, maySelf: true }],
      reads: "anything",
    },
  ];
}

export const forArguments: Operation[] = [
  {
    name: ARGUMENT_DESTRUCTOR,
    code: "",
    parameters: [{ ...anyVariable, mode: "consume" }],
    effect: "end",
    onlyFor: "scenarios",
    offer,
  },
  // A stand-alone program needs no line for this.
  { name: EXCUSE_CONTENTS, code: "", parameters: [anyVariable], onlyFor: "oracles", offer },
];

export const forPools: Operation[] = [
  {
    name: FORGET_BLOCKS,
    code: "testing::forgetBlocks()",
    parameters: [],
    onlyFor: "oracles",
    offer,
  },
  {
    name: BLOCK_IS_SET,
    code: "$0.start != nullptr",
    parameters: [{ role: "block", mode: "borrow", type: BLOCK }],
    reads: "is set",
    onlyFor: "oracles",
    offer,
  },
];

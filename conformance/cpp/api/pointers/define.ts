/**
 * A short way to write down the operations that we know in advance.
 *
 * In `code`, `$p` and `$q` are a `Ptr`, `$d` is a `DerivedPtr`, `$w` and `$v` are a `Weak`, `$o` is
 * a `Node*` that exists, and `$n` is a number, usually that of a new `Node`. The spelling gives each
 * parameter's mode: `constant($p)` is borrowed, and `std::move($p)` is moved from.
 */
import {
  CHECKED,
  type CppSemantics,
  type Effect,
  type Mode,
  type Offer,
  type Operation,
  type Parameter,
} from "../operation.ts";

export type Rest =
  & Offer
  & Pick<Operation, "requires" | "reads" | "onlyFor" | "creates" | "isFavoured">;

export const ADOPT = "adopt";
export const RAW = "constructor from T*";
export const COPY = "copy constructor";
export const MOVE = "move constructor";
export const EMPTY = "empty pointer";
export const WEAK = "weak pointer";
export const DERIVED = "pointer to Derived";
/** The one read that may be made on a pointer which was moved from. It tells what that holds. */
export const CONTENTS = "contents";

export const NULL = "static_cast<Node*>(nullptr)";

/** A constructor or an assignment that takes anything says nothing by taking what we offer it. */
export const TAKES_ANYTHING = ["Ptr(Unrelated())", "Ptr(Unrelated(), Unrelated())"];
export const ASSIGNS_ANYTHING = ["$p = Unrelated()"];

export const NOT_EMPTY: Rest = { requires: ["an object"] };

/** How a pointer's objects are made, reached and freed. */
export interface Pointee {
  create: string;
  arrow: string;
  destroy: string;
  isArray?: true;
}

export const OBJECT: Pointee = { create: "new Node($n)", arrow: "->", destroy: "delete" };
/** An array is known by its first element. */
export const ARRAY: Pointee = {
  create: "newArray($n)",
  arrow: "[0].",
  destroy: "delete[]",
  isArray: true,
};

const TYPES: Record<string, string> = {
  p: CHECKED,
  q: CHECKED,
  d: "DerivedPtr",
  w: "Weak",
  v: "Weak",
};
const CREATING: Effect[] = ["adopt", "write", "create"];
const OVERWRITING: Effect[] = ["adopt", "share", "attach", "empty", "assign"];

const lettersIn = (text: string): string[] => [...new Set(text.match(/(?<=\$)[a-z]/g))];

function define(
  type: string | undefined,
  name: string,
  code: string,
  effect: Effect,
  { requires, reads, onlyFor, creates, isFavoured, ...offer }: Rest = {},
): Operation {
  const tests = [...offer.onlyIf ?? [], ...offer.unless ?? []];
  const letters = lettersIn([code, ...tests].join());
  const numbered = (text: string): string =>
    text.replace(/\$([a-z])/g, (_, letter) => `$${letters.indexOf(letter)}`);
  const modeOf = (letter: string, index: number): Mode => {
    if (effect === "end") return "consume";
    if (code.includes(`std::move($${letter})`)) return "move";
    if (index === 0 && !type && !requires && OVERWRITING.includes(effect)) return "overwrite";
    return code.includes(`constant($${letter})`) || effect === "none" && reads !== undefined
      ? "borrow"
      : "mutate";
  };
  const parameters = letters.map((letter, index): Parameter =>
    letter in TYPES
      ? { role: "variable", mode: modeOf(letter, index), type: TYPES[letter], maySelf: true }
      : {
        role: letter === "o" ? "object" : CREATING.includes(effect) ? "new object" : "number",
        mode: "value",
      }
  );
  const calls = [code, ...offer.onlyIf ?? []].join().matchAll(/\$(\w)\)?\.(operator[^(]+|\w+)\(/g);
  return {
    name,
    code: numbered(code),
    parameters: parameters.splice(0, lettersIn(code).length),
    result: type ? { owner: "caller", type } : undefined,
    reads,
    requires,
    effect,
    creates: CREATING.includes(effect)
      ? { ...creates, fromNode: creates?.fromNode && numbered(creates.fromNode) }
      : undefined,
    calls: [...calls].map(([, letter, name]) => ({ type: TYPES[letter!]!, name: name! })),
    isFavoured,
    onlyFor,
    offer: {
      ...offer,
      onlyIf: offer.onlyIf?.map(numbered),
      unless: offer.unless?.map(numbered),
      parameters,
    },
  };
}

export const does = (name: string, code: string, effect: Effect, rest?: Rest): Operation =>
  define(undefined, name, code, effect, rest);

/** An operation that declares a variable. `code` has the arguments of its constructor. */
export const makes = (type: string, ...rest: Parameters<typeof does>): Operation =>
  define(type, ...rest);

export const reads = (
  name: string,
  code: string,
  reading: Operation["reads"],
  rest?: Rest,
): Operation => does(name, code, "none", { reads: reading, ...rest });

/** A constructor that takes over a new object. `around` gives its arguments. */
export const adopts = (
  name: string,
  { create }: Pointee,
  around: (object: string) => string = (object) => object,
  rest: Rest = {},
): Operation =>
  makes(CHECKED, name, around(create), "adopt", {
    ...rest,
    isFavoured: name === ADOPT || undefined,
    creates: { ...rest.creates, fromNode: around("node") },
  });

export function offering(offer: Offer, operation: Operation): Operation {
  return { ...operation, offer: { ...operation.offer, ...offer } };
}

/** The operations, for these semantics only. */
export function onlyFor(semantics: CppSemantics[], all: Operation[]): Operation[] {
  return all.map((each) => offering({ semantics: each.offer.semantics ?? semantics }, each));
}

/** The operations, each with one more need. */
export function needing(need: string | string[], all: Operation[]): Operation[] {
  return all.map((each) => offering({ needs: [need, ...each.offer.needs ?? []] }, each));
}

/** The words that ids are made of. */
import type { Fallible } from "../program/program.ts";

/** Something rare that a program has to do. The same function may be right without it. */
export type Situation = Fallible | "many owners" | "in a destructor" | "own member";

export const SITUATIONS: Record<Situation, string> = {
  "allocation": "when an allocation throws",
  "construction": "when an element throws",
  "close": "when close fails",
  "malloc": "when an allocation or a file fails",
  "many owners": "with very many owners",
  "in a destructor": "when it is called from the object's destructor",
  "own member": "when a pointer is a member of an owned object",
};

/** What an id calls each operator. */
const OPERATORS: Record<string, string> = {
  "operator=": "assignment",
  "operator[]": "index",
  "operator()": "call",
  "operator*": "dereference",
  "operator->": "arrow",
  "operator+=": "append",
};

/** A function's name as a part of an id. */
export const wordFor = (name: string): string =>
  Object.hasOwn(OPERATORS, name)
    ? OPERATORS[name]!
    : /^operator\W+$/.test(name)
    ? "operator"
    : name;

export const slug = (text: string): string => text.replace(/[^\w-]+/g, "-");

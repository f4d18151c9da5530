/** A form is one way to use a class. Each form has a module here, and gets a driver of its own. */
import type { Members } from "../api/members/common.ts";
import type { GuessId } from "../guesses.ts";
import type { Class, Declarations } from "../read/declarations.ts";
import type { Handle } from "../read/functions.ts";

export type ElementKind = "copies" | "only moves" | "move is a copy";

/** `type` for objects of the class `object`. */
export const spelt = (type: string, object: string): string => type.replace(/\bT\b/g, object);

/** The usual kind of element, if the class has one of our types among its arguments. */
export const elementOf = (type: string): ElementKind | undefined =>
  type.includes("testing::") ? "copies" : undefined;

/** One form of one class, as plain data. */
export interface Form {
  name: "object" | "array" | "deleter" | "observer" | "handle" | "class" | "members";
  /** As C++ spells them, with `T` for the class of the object. */
  type: string;
  weak?: string;
  base?: string;
  /** The user's expression that makes one, or else the constructor's arguments. */
  make?: string;
  arguments?: string;
  /** Set for an owner with no destructor. */
  handle?: Handle;
  /** Set for a further instance of a template, whose options are not the usual ones. */
  isOption?: true;
  /** Whether the adapter has a `use`. */
  uses?: boolean;
  /** Whether an object needs a `clone()` and a `Clone()`. */
  clones?: boolean;
  /** The public functions of the class that take no argument, and those that are static. */
  getters?: string[];
  statics?: string[];
  /** For a template that is given our elements, which kind they are. */
  element?: ElementKind;
  /** If `type` is a class of ours that derives from the user's, its definition. */
  definition?: string;
  /** Whether the adapter has a template `make`. */
  factory?: boolean;
  /** For a pointer, the members that its specified operations call, and that so need no other. */
  modelled?: string[];
  /** Its members, once the compiler has resolved them. */
  members?: Members;
  /** Set if the form is only a guess. It is then dropped in silence unless it works. */
  isGuess?: boolean;
}

/** The class that is to be checked, as the flags, the adapter or the header name it. */
export interface Named extends Pick<Form, "weak" | "base" | "make"> {
  all: Declarations;
  /** As the user wrote it. */
  type: string;
  isTemplate: boolean;
  isObserver: boolean;
  /** Whether the user has said that it is a pointer, and whether we picked it from among several. */
  isPointer: boolean;
  isFound: boolean;
  /** Whether `--exclude` matches this qualified name. */
  isExcluded(name: string): boolean;
  /** Its primary template and its specializations. This is empty if it could not be read. */
  classes: Class[];
  /** Whether it has a public function of this name. */
  has(name: string): boolean;
  /** Whether the guess holds for one of those. */
  hasOneThat(id: GuessId): boolean;
  /** The type for objects of the class `argument`. */
  of(argument: string): string;
}

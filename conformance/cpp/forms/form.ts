/** A form is one way to use a class. Each form has a module here, and gets a driver of its own. */
import type { DriverBuild } from "../driver/build.ts";
import type { Calls } from "../members/call.ts";
import type { ElementKind } from "../members/helpers.ts";
import type { Prober } from "../probe.ts";
import type { Class, Declarations } from "../read/declarations.ts";
import type { CppSemantics, StatementType } from "../statements/statement.ts";

/** One form of one class, as plain data. */
export interface Form {
  name: "object" | "array" | "deleter" | "observer" | "class" | "members";
  /** As C++ spells them, with `T` for the class of the object. */
  type: string;
  weak?: string;
  base?: string;
  /** The user's expression that makes one, or else the constructor's arguments. */
  make?: string;
  arguments?: string;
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
  /** For a pointer, the members that its model calls, and that so need no call here. */
  modelled?: string[];
  /** The calls of its members, once the compiler has resolved them. */
  calls?: Calls;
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
  /** The type for objects of the class `argument`. */
  of(argument: string): string;
}

export interface FormType {
  /** The ways in which the class may have this form: as its main form, and beside another. */
  recognise(named: Named): { main: Form[]; extra?: Form[] };
  statements(form: Form): readonly StatementType[];
  /** The statements that the class must offer, and what to tell the user if one does not compile. */
  required: readonly string[];
  advice(form: Form, missing: string, doesNotCompile: boolean): string;
  /** Watches short programs to find what a copy does. Returns whether the class can own and free an object. */
  probe(prober: Prober): boolean;
  /** The kind of class, in words. For a form beside the main one, `asExtra`. */
  describe(build: DriverBuild): string;
  asExtra?: string;
  /** What a rule can require of this form, beside the names of its statements. */
  traits?(build: DriverBuild): string[];

  /** Whether the class is given our objects, so that we see when they are destroyed. */
  seesObjects: boolean;
  /** Whether the scenarios of JavaScript handles run on it too. */
  meetsContract: boolean;
  /** Whether a pointer can be the member of an object. */
  nests: boolean;
  /** Whether every object is freed by a `Deleter`, and whether by `delete[]`. */
  hasDeleter?: true;
  isArray?: true;

  /** For `bench`: the expression for a new object, how many an owner frees, and the standard's classes for the same job. */
  timing: { object: string; freed: number; peers(semantics: CppSemantics): string[] };
}

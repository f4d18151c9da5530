import type { GuessId } from "../../guesses.ts";
import type { Type } from "./signatures.ts";

/** What the choice of an argument depends on, beside the parameter. */
export interface Surroundings {
  /** Whether a guess holds for the member's name. None does for a constructor or a factory. */
  is(id: GuessId): boolean;
  isMaker: boolean;
  hasReceiver: boolean;
  isOverloaded: boolean;
  /** Whether the class has a public function of this name. */
  has(name: string): boolean;
  hasElements: boolean;
  hasSize: boolean;
  isPool: boolean;
  /** Whether a text that it takes is a path, whatever that is called. */
  takesPaths: boolean;
  takesInput: boolean;
  /** The class that it returns a pointer to. */
  returned: string | undefined;
  /** Whether some member may hand out a number that stands for something. */
  givesNumbers: boolean;
  /** Whether the class is an owner with no destructor. */
  isHandle: boolean;
  /** The short names of the children that fit a parameter. "Contents" are children with no members to call. */
  childrenLike(type: Type): { alias: string; isContents: boolean }[];
  /** The code for an array of plain structs whose elements differ. */
  arrayOf(type: Type): string | undefined;
  /** For a pool's member that takes a block back. */
  takesBlock: boolean;
  /** The short name of a type, and whether it is a class of the standard library. */
  alias(name: string): string;
  isStandard(type: Type): boolean;
  valuesOf(enumeration: Type): string[];
  /** The short name of the class, or of one derived from it, that there are operations to make. */
  makeable(type: Type): string | undefined;
}

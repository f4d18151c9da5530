/** A driver that has been built, and what was found out about its class. */
import type { CppSemantics, Operation } from "../api/operation.ts";
import type { Header, ReproCommand } from "../build/header.ts";
import type { Launchable } from "../confinement/launch.ts";
import type { Form } from "../forms/form.ts";
import type { OwnMembers } from "../read/own_members.ts";

/** What a copy does. Any class that is no pointer counts as "deep" if it can be copied. */
export type Copying = "none" | "shares" | "hands over" | "deep" | "on write" | "observes";

export function semanticsOf(copying: Copying): CppSemantics {
  if (copying === "deep" || copying === "on write") return "value";
  return copying === "shares" ? "shared" : copying === "observes" ? "observer" : "unique";
}

export interface Seeds {
  /** The strings and the large numbers in the class's own source. */
  literals: string[];
  numbers: number[];
  /** The contents of the project's test data, and the strings in its tests. */
  samples: string[];
}

/** An operation, with the number by which its driver knows it. */
export type Numbered = Operation & { row: number };

export interface DriverBuild extends Launchable {
  header: Header;
  form: Form;
  /** The operations that the class offers, by name. */
  operations: Record<string, Numbered>;
  /** Those that it declares and that do not compile. */
  broken: { operation: Operation; error: string; isOfLinker: boolean }[];
  /** By name, what the compiler or the linker said of each operation that was left out. */
  errors: Record<string, { message: string; isOfLinker: boolean }>;
  /** What the class's source and the project's tests offer as arguments. */
  seeds: Seeds;
  declared: OwnMembers;
  /** The texts that calls have been given, by number, with one character for each byte. */
  texts: string[];
  copying: Copying;
  /** What one more object of the class takes, where we cannot see its objects. */
  holds?: { bytes: number; descriptors: number };
  /** How many objects of the class may exist at a time, if it refuses more. */
  atMost?: number;
  threadSafe: boolean;
  /** What can be made to throw. */
  throws: "all" | "constructors" | "nothing";
  /** How to build a stand-alone `repro.cpp` with the user's compiler and flags. */
  command: ReproCommand;
}

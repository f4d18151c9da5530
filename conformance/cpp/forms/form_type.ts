import type { CppSemantics, Operation } from "../api/operation.ts";
import type { DriverBuild } from "../driver/build.ts";
import type { Form, Named } from "./form.ts";
import type { Prober } from "./probe.ts";

/** What each module of this folder says of its form. */
export interface FormType {
  /** Whether it is one of the ways to check any class, and not a form of pointer. Its operations then come from its members. */
  isForAnyClass?: true;
  /** The ways in which the class may have this form: as its main form, and beside another. */
  recognise(named: Named): { main: Form[]; extra?: Form[] };
  operations(form: Form): readonly Operation[];
  /** The operations that the class must offer, and what to tell the user if one does not compile. */
  required: readonly string[];
  advice(form: Form, missing: string, doesNotCompile: boolean): string;
  /** Watches short programs to find what a copy does. Returns whether the class can own and free an object. */
  probe(prober: Prober): boolean;
  /** The kind of class, in words. For a form beside the main one, `asExtra`. */
  describe(build: DriverBuild): string;
  asExtra?: string;
  /** What a rule can require of this form, beside the names of its operations. */
  traits?(build: DriverBuild): string[];

  /** Whether the scenarios of JavaScript handles run on it too. */
  meetsContract: boolean;
  /** Whether a pointer can be the member of an object. */
  nests?: boolean;
  /** Whether every object is freed by a `Deleter`. */
  hasDeleter?: true;

  /** For `bench`: the expression for a new object, how many an owner frees, and the standard's classes for the same job. */
  timing: { object: string; freed: number; peers(semantics: CppSemantics): string[] };
}

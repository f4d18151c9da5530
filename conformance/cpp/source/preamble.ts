import type { Header } from "../build/header.ts";
import type { DriverBuild } from "../driver/build.ts";
import type { Form } from "../forms/form.ts";
import type { Program } from "../program/program.ts";

/** How generated C++ declares the class, and the types that go with it. A pointer is a template of our objects, and any other class is given whole. */
export interface Preamble {
  /** The lines that come straight after the header, for a program with this `code`. */
  afterHeader(header: Header, form: Form, code: string, mayThrow?: string): string[];
  /** The class for objects of the class `T`. */
  pointer(form: Form): string;
  /** In a driver, what each type that an operation may mention stands for. */
  types(form: Form): Record<string, string>;
  inDriver(form: Form): string[];
  /** What a stand-alone program declares for these `lines`, outside its namespace and inside it. */
  inProgram(
    build: DriverBuild,
    program: Program,
    lines: string[],
  ): { globals: string[]; declarations: string[]; lines: string[] };
  /** Code that must compile if the class is what it was named as, and what to say if it does not. */
  requirements(header: Header, form: Form): [code: string, cause: string][];
}

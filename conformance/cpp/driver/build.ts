/** A driver that has been built, and what was found out about its class. */
import type { Header } from "../build/header.ts";
import type { ReproCommand } from "../build/workplace.ts";
import type { Launchable } from "../confinement/launch.ts";
import type { Form } from "../forms/form.ts";
import { statementsFor } from "../forms/mod.ts";
import { move, moveAssign } from "../statements/effects.ts";
import { type CppSemantics, offering, type StatementType } from "../statements/statement.ts";

/** What a copy does. Any class that is no pointer counts as "deep" if it can be copied. */
export type Copying = "none" | "shares" | "hands over" | "deep" | "on write" | "observes";

export function semanticsOf(copying: Copying): CppSemantics {
  if (copying === "deep" || copying === "on write") return "value";
  return copying === "shares" ? "shared" : copying === "observes" ? "observer" : "unique";
}

export interface DriverBuild extends Launchable {
  header: Header;
  form: Form;
  /** For each statement that the class offers, the index of its row. A copy that hands over is a move. */
  rows: Record<string, { row: number; handsOver?: true }>;
  /** The rows that the class declares and that do not compile. */
  broken: { row: number; error: string }[];
  /** The broken rows, and the optional rows that do not compile. */
  leftOut: number[];
  /** For each of those, what the compiler or the linker said. */
  errors: Record<number, string>;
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

export function offeredRows(
  { form, rows }: DriverBuild,
): Map<string, StatementType & { row: number }> {
  return new Map(
    Object.entries(rows).map(([name, { row, handsOver }]) => {
      const usual = statementsFor(form)[row]!;
      const moving = { ...offering({ needs: [] }, usual), effect: usual.makes ? move : moveAssign };
      return [name, { ...handsOver ? moving : usual, row, name }];
    }),
  );
}

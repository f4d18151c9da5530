/** The statements that any class may offer, whether or not it is a pointer. */
import * as effects from "./effects.ts";
import {
  ASSIGNS_ANYTHING,
  COPY,
  does,
  makes,
  MOVE,
  notEmpty,
  type StatementType,
  TAKES_ANYTHING,
} from "./statement.ts";

/** The statement that ends a variable of each type. */
export const DESTRUCTORS: Readonly<Record<string, string>> = {
  Ptr: "destructor",
  DerivedPtr: "destructor for Derived",
  Weak: "weak destructor",
};

export const copiesAndMoves: StatementType[] = [
  makes("Ptr", COPY, "constant($p)", effects.copy),
  // Old code leaves out the const, and so does a class that hands its object over.
  ...[COPY, "copy constructor from a non-const"].map((name) =>
    makes("Ptr", name, "$p", effects.copy, { optional: true, unless: TAKES_ANYTHING })
  ),
  makes("Ptr", MOVE, "std::move($p)", effects.move),
  does("copy assignment", "$p = constant($q)", effects.assign),
  ...["copy assignment", "copy assignment from a non-const"].map((name) =>
    does(name, "$p = $q", effects.assign, { needs: [COPY], unless: ASSIGNS_ANYTHING })
  ),
  does("move assignment", "$p = std::move($q)", effects.moveAssign),
  does("swap()", "$p.swap($q)", effects.swap),
  does("Swap()", "$p.Swap($q)", effects.swap),
  does("swap(a, b)", "swapBoth($p, $q)", effects.swap, { needs: [MOVE, "move assignment"] }),
  does("many copies", "copyOften($p)", effects.none, {
    needs: [COPY],
    precondition: notEmpty,
    optional: true,
    byName: true,
  }),
  does("std::vector by moves", "moveThroughVector($p, $q)", effects.none, {
    needs: [MOVE, "move assignment"],
    precondition: (step) => notEmpty(step) && step.variables[0] !== step.variables[1],
    optional: true,
  }),
];

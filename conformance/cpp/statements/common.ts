/** The statements that any class may offer, whether or not it is a pointer. */
import {
  ASSIGNS_ANYTHING,
  COPY,
  does,
  makes,
  MOVE,
  type StatementType,
  TAKES_ANYTHING,
} from "./statement.ts";

export const copiesAndMoves: StatementType[] = [
  makes("Ptr", COPY, "constant($p)", "copy", { copies: true }),
  // Old code leaves out the const, and so does a class that hands its object over.
  ...[COPY, "copy constructor from a non-const"].map((name) =>
    makes("Ptr", name, "$p", "copy", { copies: true, optional: true, unless: TAKES_ANYTHING })
  ),
  makes("Ptr", MOVE, "std::move($p)", "move"),
  does("copy assignment", "$p = constant($q)", "assign", { copies: true }),
  ...["copy assignment", "copy assignment from a non-const"].map((name) =>
    does(name, "$p = $q", "assign", { copies: true, needs: [COPY], unless: ASSIGNS_ANYTHING })
  ),
  does("move assignment", "$p = std::move($q)", "move assign"),
  does("swap()", "$p.swap($q)", "swap"),
  does("Swap()", "$p.Swap($q)", "swap"),
  does("swap(a, b)", "swapBoth($p, $q)", "swap", { needs: [MOVE, "move assignment"] }),
  does("many copies", "copyOften($p)", "none", {
    needs: [COPY],
    notEmpty: true,
    optional: true,
    byName: true,
  }),
  does("std::vector by moves", "moveThroughVector($p, $q)", "none", {
    distinct: true,
    needs: [MOVE, "move assignment"],
    notEmpty: true,
    optional: true,
  }),
];

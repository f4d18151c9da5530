/** The operations that any class may offer, whether or not it is a pointer. */
import type { Operation } from "../operation.ts";
import { ASSIGNS_ANYTHING, COPY, does, makes, MOVE, NOT_EMPTY, TAKES_ANYTHING } from "./define.ts";

export const destructor: Operation = does("destructor", "$p", "end");

export const copiesAndMoves: Operation[] = [
  makes("Ptr", COPY, "constant($p)", "copy"),
  // Old code leaves out the const, and so does a class that hands its object over.
  makes("Ptr", COPY, "$p", "copy", { optional: true, unless: TAKES_ANYTHING }),
  makes("Ptr", "copy constructor from a non-const", "$p", "copy", {
    optional: true,
    unless: TAKES_ANYTHING,
    onlyFor: "one thread",
  }),
  makes("Ptr", MOVE, "std::move($p)", "copy"),
  does("copy assignment", "$p = constant($q)", "assign"),
  does("copy assignment", "$p = $q", "assign", { needs: [COPY], unless: ASSIGNS_ANYTHING }),
  does("copy assignment from a non-const", "$p = $q", "assign", {
    needs: [COPY],
    unless: ASSIGNS_ANYTHING,
    onlyFor: "one thread",
  }),
  does("move assignment", "$p = std::move($q)", "assign"),
  does("swap()", "$p.swap($q)", "swap"),
  does("Swap()", "$p.Swap($q)", "swap"),
  does("swap(a, b)", "swapBoth($p, $q)", "swap", { needs: [MOVE, "move assignment"] }),
  does("many copies", "copyOften($p)", "none", {
    ...NOT_EMPTY,
    needs: [COPY],
    optional: true,
    onlyFor: "scenarios",
  }),
  does("std::vector by moves", "moveThroughVector($p, $q)", "none", {
    needs: [MOVE, "move assignment"],
    requires: ["an object", "two variables"],
    optional: true,
    onlyFor: "one thread",
  }),
];

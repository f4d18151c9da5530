/** The statements of weak pointers. */
import {
  COPY,
  does,
  makes,
  needing,
  onlyFor,
  reads,
  type StatementType,
  TAKES_ANYTHING,
  WEAK,
} from "./statement.ts";

export const weakPointers: StatementType[] = onlyFor(["shared"], [
  makes("Weak", WEAK, "constant($p)", "copy", { needs: [COPY] }),
  makes("Weak", WEAK, "$p", "copy", { needs: [COPY] }),
  ...needing(WEAK, [
    does("weak destructor", "drop($w)", "release"),
    makes("Ptr", "lock()", "$w.lock()", "lock"),
    // It may throw for an expired pointer, as the standard's does, or be empty, as Qt's is.
    makes("Ptr", "constructor from a weak pointer", "constant($w)", "lock", {
      refusesExpired: true,
      optional: true,
      unless: TAKES_ANYTHING,
    }),
    reads(
      "expired()",
      "$w.expired()",
      (w) => w.owners === undefined ? undefined : Number(w.owners === 0),
    ),
    reads("weak use_count()", "$w.use_count()", (w) => w.owned ? w.owners : undefined),
    makes("Weak", "empty weak pointer", "", "empty"),
    makes("Weak", "weak copy constructor", "constant($w)", "copy"),
    makes("Weak", "weak move constructor", "std::move($w)", "move"),
    does("weak copy assignment", "$w = constant($v)", "assign"),
    does("weak move assignment", "$w = std::move($v)", "move assign"),
    does("weak assignment from an owner", "$w = constant($p)", "assign"),
    does("weak reset()", "$w.reset()", "reset"),
    does("weak swap()", "$w.swap($v)", "swap"),
  ]),
]);

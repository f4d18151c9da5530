/** The statements of weak pointers. */
import * as effects from "./effects.ts";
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
  makes("Weak", WEAK, "constant($p)", effects.copy, { needs: [COPY] }),
  makes("Weak", WEAK, "$p", effects.copy, { needs: [COPY] }),
  ...needing(WEAK, [
    does("weak destructor", "drop($w)", effects.end),
    makes("Ptr", "lock()", "$w.lock()", effects.lock),
    makes("Ptr", "constructor from a weak pointer", "constant($w)", effects.lockOrThrow, {
      optional: true,
      unless: TAKES_ANYTHING,
    }),
    reads(
      "expired()",
      "$w.expired()",
      (w) => w.owners === undefined ? undefined : Number(w.owners === 0),
    ),
    reads("weak use_count()", "$w.use_count()", (w) => w.owned ? w.owners : undefined),
    makes("Weak", "empty weak pointer", "", effects.empty),
    makes("Weak", "weak copy constructor", "constant($w)", effects.copy),
    makes("Weak", "weak move constructor", "std::move($w)", effects.move),
    does("weak copy assignment", "$w = constant($v)", effects.assign),
    does("weak move assignment", "$w = std::move($v)", effects.moveAssign),
    does("weak assignment from an owner", "$w = constant($p)", effects.assign),
    does("weak reset()", "$w.reset()", effects.empty),
    does("weak swap()", "$w.swap($v)", effects.swap),
  ]),
]);

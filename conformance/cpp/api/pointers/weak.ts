/** The operations of weak pointers. */
import type { Operation } from "../operation.ts";
import { COPY, does, makes, needing, onlyFor, reads, TAKES_ANYTHING, WEAK } from "./define.ts";

export const weakPointers: Operation[] = onlyFor(["shared"], [
  makes("Weak", WEAK, "constant($p)", "copy", { needs: [COPY] }),
  makes("Weak", WEAK, "$p", "copy", { needs: [COPY] }),
  ...needing(WEAK, [
    does("weak destructor", "$w", "end"),
    makes("Ptr", "lock()", "$w.lock()", "lock"),
    makes("Ptr", "constructor from a weak pointer", "constant($w)", "lock or throw", {
      optional: true,
      unless: TAKES_ANYTHING,
    }),
    reads("expired()", "$w.expired()", "is expired"),
    reads("weak use_count()", "$w.use_count()", "use count"),
    makes("Weak", "empty weak pointer", "", "empty"),
    makes("Weak", "weak copy constructor", "constant($w)", "copy"),
    makes("Weak", "weak move constructor", "std::move($w)", "copy"),
    does("weak copy assignment", "$w = constant($v)", "assign"),
    does("weak move assignment", "$w = std::move($v)", "assign"),
    does("weak assignment from an owner", "$w = constant($p)", "assign"),
    does("weak reset()", "$w.reset()", "empty"),
    does("weak swap()", "$w.swap($v)", "swap"),
  ]),
]);

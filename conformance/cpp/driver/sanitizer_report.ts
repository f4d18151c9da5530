/** Reads what a sanitizer wrote when it ended a program. */
import type { Check, CHECKS } from "./checks.ts";

export type Cause =
  | typeof CHECKS[Check][0]
  | "assertion"
  | "use-after-free"
  | "double-free"
  | "bad-free"
  | "mismatch"
  | "overflow"
  | "wild-pointer"
  | "misaligned-element"
  | "other";

/** Why a process ended. An "assertion" is any end on purpose, such as `abort` or `std::terminate`. */
export interface Diagnosis {
  cause: Cause;
  /** The second half of "expected X, but ...". */
  message: string;
  /** Whether a pointer may never have been set. */
  mayBeUnset?: boolean;
  /** For a bad free, what the address was, if the sanitizer knows. */
  freed?: "lent memory" | "a global" | "the inside of a block";
}

const MEANINGS: Record<string, [Cause, string]> = {
  "heap-use-after-free": ["use-after-free", "it used memory that had been freed"],
  "double-free": ["double-free", "it freed memory twice"],
  "bad-free": ["bad-free", "it freed an address that was never allocated"],
  "alloc-dealloc-mismatch": ["mismatch", "it freed memory with the wrong form of delete or free"],
  "new-delete-type-mismatch": ["mismatch", "it deleted an object as another type"],
  "heap-buffer-overflow": ["overflow", "it used memory past the end of a block"],
  "stack-overflow": ["other", "it overflowed the stack"],
  "SEGV": ["wild-pointer", "it used a null or wild pointer"],
  "data race": ["other", "two threads used the same memory with nothing to order them"],
};

function freedIn(log: string): Diagnosis["freed"] {
  const global = log.match(/global variable '([^']*)/)?.[1];
  if (global !== undefined) {
    return /lent|\.LC|\.str|string literal|text/.test(global) ? "lent memory" : "a global";
  }
  return /is located [1-9]\d* bytes inside of/.test(log) ? "the inside of a block" : undefined;
}

/** What went wrong, or `undefined` if the log does not say. */
export function diagnose(log: string): Diagnosis | undefined {
  const assertion = log.match(/Assertion [`'](.*)' failed/)?.[1];
  if (assertion) return { cause: "assertion", message: `an assertion failed: ${assertion}` };
  // AddressSanitizer fills new heap blocks with this.
  const isUnset = log.includes("0xbebebebe");
  const undefinedBehaviour = log.match(/runtime error: (.*)/)?.[1];
  if (undefinedBehaviour) {
    const isOfElement = /misaligned.*testing::(Element|Tracked)/.test(undefinedBehaviour);
    const report = undefinedBehaviour.replaceAll("ownbench_harness::", "")
      .replace(/ (address )?0x\w+/g, " an address");
    return {
      cause: isOfElement && !isUnset ? "misaligned-element" : "other",
      message: `UndefinedBehaviorSanitizer reports: ${report}`,
      mayBeUnset: isUnset || undefinedBehaviour.includes("misaligned"),
    };
  }
  if (/^terminate called/m.test(log)) {
    return { cause: "assertion", message: "it called std::terminate" };
  }
  const [, tool, kind] = log.match(
    /(?:ERROR|WARNING): (\w+Sanitizer): (?:attempting )?(data race|free on|[^(\n]*mutex|[\w-]+)/,
  ) ?? [];
  if (kind === undefined) return undefined;
  if (kind === "ABRT") return { cause: "assertion", message: "it aborted" };
  const name = kind === "free on" ? "bad-free" : kind;
  const [cause, meaning] = MEANINGS[name] ?? ["other", "it was stopped"];
  return {
    cause,
    message: `${meaning} (${tool}: ${name})`,
    mayBeUnset: isUnset || cause === "wild-pointer" || cause === "bad-free",
    freed: cause === "bad-free" ? freedIn(log) : undefined,
  };
}

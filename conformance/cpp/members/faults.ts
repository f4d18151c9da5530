/** Tells a fault of ownership from the other ways in which a program can end, which may be a broken precondition. */
import type { ProgramEnded } from "../driver/driver.ts";
import { linesIn } from "../driver/sanitizer_report.ts";

/** Each rule that generated calls are judged by, and what it expects. */
export const RULES = {
  "leak": "all that the class acquired to be released",
  "second-free": "nothing to be freed or closed twice",
  "use-after-free": "no memory to be used once it is freed",
  "wrong-free": "memory to be freed as it was allocated",
  "element-lifetime": "each element to be built once and destroyed once",
  "block": "the blocks of a pool to be aligned, and not to overlap",
  "contents": "a sequence to hold the elements that it was given",
} as const;

export type Rule = keyof typeof RULES;

/** The rule that the end of a program breaks, and whether a precondition of the class may excuse it. */
export function ruleBrokenBy(
  { kind, log, message }: ProgramEnded,
  binary: string,
  passesPointers: boolean,
): [Rule, isDoubtful: boolean] | undefined {
  if (kind !== "crashed") return undefined;
  if (/bit by bit/.test(message)) return ["element-lifetime", true];
  if (/^an element/.test(message)) return ["element-lifetime", false];
  if (/^(a|two) block/.test(message)) return ["block", /outside/.test(message)];
  if (/a second time|double-free/.test(message)) return ["second-free", false];
  if (/heap-use-after-free/.test(message)) return ["use-after-free", false];
  if (/misaligned.*testing::(Element|Tracked)/.test(message) && !log.includes("0xbebebebe")) {
    return ["block", false];
  }
  if (!/bad-free|mismatch/.test(message)) return undefined;
  // The class may have taken a pointer that we only lent it, or that we allocated in another way than it expects.
  if (/global variable/.test(log)) {
    return /global variable '[^']*(lent|\.LC|\.str|string literal|text)/.test(log)
      ? undefined
      : ["wrong-free", false];
  }
  const isInsideBlock = /bad-free/.test(message) && /is located [1-9]\d* bytes inside of/.test(log);
  const { allocatedAt } = linesIn(log, binary);
  return allocatedAt || isInsideBlock && !passesPointers ? ["wrong-free", false] : undefined;
}

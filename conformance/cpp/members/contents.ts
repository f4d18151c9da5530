/** A model of a sequence: what a member with one of the standard's names makes of its elements. */
import type { Call } from "./call.ts";
import { plain } from "./names.ts";

/**
 * The values that the receiver, or the new object, should hold after the call, if the model knows.
 * `before` gives those of any operand that is an object of the class.
 */
export function contentsAfter(
  { verb, arguments: all, hasReceiver, makes, code }: Call,
  operands: readonly number[],
  before: (operand: number) => number[] | undefined,
): number[] | undefined {
  // One letter for each operand after the receiver: an object, a place, a number or an element.
  const given = all.map((argument, index) => ({ ...argument, number: operands[index]! })).slice(
    hasReceiver ? 1 : 0,
  );
  const letters = { object: "o", index: "p", position: "p", end: "p", number: "n", value: "e" };
  const shape = given.map(({ role, isElement }) => isElement ? "e" : letters[role as "end"] ?? "?")
    .join("");
  const old = hasReceiver ? before(operands[0]!) : [];
  if (!old || /initializer_list|\.begin\(\)|Callable/.test(code)) return undefined;
  const [first = 0, second = 0] = given.map(({ number }) => number);
  const last = given.at(-1);
  const value = last?.isElement ? old[last.number]! : last?.number ?? 0;
  const many = (count: number): number[] => Array(count).fill(value);
  if (makes) return shape === "o" && !hasReceiver ? before(first) : undefined;
  const effects: Record<string, () => number[] | undefined> = {
    "pushback e": () => [...old, value],
    "pushfront e": () => [value, ...old],
    "popback ": () => old.slice(0, -1),
    "popfront ": () => old.slice(1),
    "insert pe": () => old.toSpliced(first, 0, value),
    "insert pne": () => old.toSpliced(first, 0, ...many(second)),
    "erase p": () => old.toSpliced(first, 1),
    "erase pp": () => old.toSpliced(first, second - first),
    "clear ": () => [],
    "resize ne": () => [...old, ...many(first)].slice(0, first),
    "assign ne": () => many(first),
    "reserve n": () => old,
    "shrinktofit ": () => old,
    "operator= o": () => before(first),
    "swap o": () => before(first),
  };
  const name = plain(verb).replace(/^emplace(?=back|front)/, "push").replace(/^emplace$/, "insert");
  return effects[`${name} ${shape}`]?.();
}

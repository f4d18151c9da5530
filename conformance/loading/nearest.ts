import { closest, distance } from "fastest-levenshtein";
import { UsageError } from "../../sandbox/usage_error.ts";

const fold = (word: string): string => word.toLowerCase().replace(/[-_]/g, "");
const letters = (word: string): string => [...word].sort().join("");

/** Whether `word` is so close to `valid` that it can hardly be a name of its own. */
export function isMisspelling(word: string, valid: string): boolean {
  const [typed, meant] = [fold(word), fold(valid)];
  const slips = distance(typed, meant);
  const swapped = slips === 2 && letters(typed) === letters(meant);
  return swapped || slips <= (meant.length >= 8 ? 2 : 1);
}

/** `unknown workload "aloc" (nearest: alloc); choose from alloc, copy, release` */
export function unknownChoice(what: string, given: string, choices: readonly string[]): string {
  const nearest = closest(given, [...choices]);
  return `unknown ${what} "${given}" (nearest: ${nearest}); choose from ${choices.join(", ")}`;
}

/** `given`, if it is one of the choices. */
export function oneOf<T extends string>(what: string, given: string, choices: readonly T[]): T {
  if (choices.includes(given as T)) return given as T;
  throw new UsageError(unknownChoice(what, given, choices));
}

import type { Ledger } from "./ledger.ts";
import { TooLarge, ViolationError } from "./violation.ts";
import type { Steps } from "./steps.ts";

/** Every order of `items`. */
export function orders(items: number[]): number[][] {
  if (items.length === 0) return [[]];
  return items.flatMap((first) =>
    orders(items.filter((item) => item !== first)).map((rest) => [first, ...rest])
  );
}

/**
 * The results of `count` calls of `make`. Once there are `least`, the implementation may refuse
 * more by throwing: a stated capacity is no fault, so long as it keeps what it holds.
 */
export function* asManyAs(
  ledger: Ledger,
  count: number,
  make: (index: number) => unknown,
  least: number = 1000,
): Steps<unknown[]> {
  const made: unknown[] = [];
  try {
    while (made.length < count) {
      const next = make(made.length);
      made.push(next instanceof Promise ? yield next : next);
    }
  } catch (error) {
    if (made.length < least || error instanceof ViolationError || error instanceof TooLarge) {
      throw error;
    }
    ledger.refusedAt = made.length;
  }
  return made;
}

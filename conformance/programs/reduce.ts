export interface Reduction<T> {
  /** If the program still fails, the part of it that ran. */
  attempt(items: T[]): Promise<T[] | undefined> | T[] | undefined;
  hasTime(): boolean;
  /** The default is that any item can be left out. */
  canDrop?(item: T): boolean;
  /** What to try in place of an item. Doing that again and again must come to an end. */
  simpler?(item: T): T[];
}

/**
 * Shrinks a failing program. It leaves items out, in ever smaller runs, and tries simpler ones in
 * place of the rest, until neither helps or the time is up.
 */
export async function reduce<T>(items: T[], reduction: Reduction<T>): Promise<T[]> {
  const { attempt, hasTime, canDrop = () => true, simpler = () => [] } = reduction;
  let shrunk = true;
  const tryInstead = async (candidate: T[]): Promise<boolean> => {
    const failing = hasTime() && await attempt(candidate);
    if (!failing || failing.length > items.length) return false;
    items = failing;
    shrunk = true;
    return true;
  };
  while (shrunk && hasTime()) {
    shrunk = false;
    for (let size = items.length; size > 0; size = size > 4 ? size >> 1 : size - 1) {
      for (
        let end = items.length;
        end > 0;
        end = Math.min(end - (size > 3 ? size : 1), items.length)
      ) {
        const fewer = items.filter((item, at) => at < end - size || at >= end || !canDrop(item));
        if (fewer.length < items.length) await tryInstead(fewer);
      }
    }
    for (let at = 0; at < items.length; at++) {
      for (const item of simpler(items[at]!)) if (await tryInstead(items.with(at, item))) break;
    }
  }
  return items;
}

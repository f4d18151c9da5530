/**
 * Ranks for items that are in order, the fastest first, such as `1, 2=, 2=, 4`. An item shares the
 * rank of the one that opened its group unless it is clearly slower, so the ranks never go back.
 */
export function ranksOf<T>(
  items: readonly T[],
  isClearlySlower: (item: T, than: T) => boolean,
): string[] {
  const ranks: number[] = [];
  for (const [index, item] of items.entries()) {
    const rank = ranks.at(-1);
    ranks.push(rank && !isClearlySlower(item, items[rank - 1]!) ? rank : index + 1);
  }
  return ranks.map((rank) => `${rank}${ranks.indexOf(rank) < ranks.lastIndexOf(rank) ? "=" : ""}`);
}

/** One step of a generated program, as plain data: what to do, and its arguments. */
export type ProgramStep = readonly [type: string, ...args: unknown[]];

/** A random choice: a kind of command, and two numbers that pick its operands among those that fit. */
export type Choice = [kind: string, first: number, second: number];

/** Counts from the newest, so that shrinking can drop earlier steps and keep the same operands. */
export function pick<T>(items: readonly T[], index: number): T {
  return items.at(-1 - index % items.length)!;
}

/** `kind`, `weight` times over, for a list to pick from. */
export function weighted(weight: number, kind: string): string[] {
  return Array(weight).fill(kind);
}

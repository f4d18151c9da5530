/** A seeded source of random numbers. A child process may import no package, so fast-check's is out of reach. */
export class Random {
  constructor(private state: number) {}

  /** A whole number from 0 to below `limit`, by the 32-bit generator of Numerical Recipes. */
  below(limit: number): number {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) >>> 0;
    return Math.floor(this.state / 2 ** 32 * limit);
  }

  oneIn(count: number): boolean {
    return this.below(count) === 0;
  }

  pick<T>(items: readonly T[]): T | undefined {
    return items[this.below(items.length)];
  }
}

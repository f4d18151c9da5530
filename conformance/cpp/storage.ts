/** Finds leaks of heap blocks, descriptors, mappings and elements, by repeating a program and watching what it keeps. */
import { CannotDecide } from "../../scenarios/support/violation.ts";
import type { Driver } from "./driver/driver.ts";
import type { Statement } from "./statements/statement.ts";

/** What a program can leak. */
export const MEASURES = ["bytes", "descriptors", "pages", "elements"] as const;
export type Measure = typeof MEASURES[number];

/** The heap must grow over each of these numbers of repeats to count as a leak. A free list stops growing. */
export const REPEATS = {
  brief: [1, 4, 16],
  quick: [1, 4, 400, 4000],
  thorough: [5000, 10_000, 20_000],
};
/** A cache whose blocks can all be reached gets this much longer to stop growing. */
const CACHE_REPEATS = [100_000, 200_000, 800_000, 20_000];
const OTHER_REPEATS = [1, 2, 8, 60];
/** A large leak is plain after fewer repeats, and must not use up what there is. */
const MOST = { bytes: 64 * 2 ** 20, descriptors: 60, pages: 2 ** 18, elements: 600 };

/** A slow program is repeated less often. */
const MOST_MS = 2500;

export interface Leak {
  of: Measure;
  repeats: readonly number[];
  /** How many repeats the last measurement took. */
  times: number;
}

/** By how much the measure grew for each run of `body`, or 0 if it stopped growing. */
function growthOf(
  driver: Driver,
  body: Statement[],
  leak: Leak,
  repeats: readonly number[],
): number {
  let [before, growth, most] = [driver.measure(leak.of), 0, Infinity];
  for (const [index, wanted] of repeats.entries()) {
    leak.times = Math.min(wanted, most, Math.ceil(MOST[leak.of] / Math.max(1, growth)));
    if (leak.of === "bytes" && index === repeats.length - 1) driver.measure("track");
    const start = performance.now();
    driver.repeat(leak.times, body);
    most = Math.max(16, Math.floor(MOST_MS * leak.times / (performance.now() - start)));
    const now = driver.measure(leak.of);
    growth = (now - before) / leak.times;
    before = now;
    if (growth <= 0) return 0;
  }
  return growth;
}

/** The bytes that each run loses. Blocks that the class can still reach are a cache, unless they grow without end. */
function lostBytes(driver: Driver, body: Statement[], leak: Leak): number {
  const growth = growthOf(driver, body, leak, leak.repeats);
  if (growth === 0 || driver.measure("lost", leak.times)) return growth;
  if (
    leak.repeats.at(-1)! < REPEATS.thorough.at(-1)! || !growthOf(driver, body, leak, CACHE_REPEATS)
  ) return 0;
  throw new CannotDecide(
    "the heap was still growing at the end, but the class can reach every block, so this may be a cache with a very large bound",
  );
}

/** Repeats `body`, a program that ends all that it makes, and says which of `suspects` it leaks. */
export function findLeak(
  driver: Driver,
  body: Statement[],
  suspects: readonly Measure[],
  repeats: readonly number[],
): { expected: string; happened: string; leak: Leak } | undefined {
  // An element, a file or a mapping may take heap blocks with it, and says more than they do.
  for (const of of suspects.toReversed()) {
    const leak: Leak = { of, repeats, times: 0 };
    const growth = of === "bytes"
      ? lostBytes(driver, body, leak)
      : growthOf(driver, body, leak, OTHER_REPEATS);
    if (growth === 0) continue;
    const amount = +growth.toPrecision(2);
    const more = (noun: string): string => `${amount} more ${noun}${amount === 1 ? "" : "s"}`;
    const [expected, happened] = {
      bytes: ["the class to free or reuse its own storage", `the heap grew by ${amount} bytes`],
      descriptors: ["each descriptor to be closed", `${more("descriptor")} stayed open`],
      pages: ["each mapping to be unmapped", `${more("page")} stayed mapped`],
      elements: ["each element to be destroyed", `${more("element")} stayed alive`],
    }[of];
    return { expected: expected!, happened: `${happened} each time`, leak };
  }
  return undefined;
}

/** Finds leaks of heap blocks and descriptors, by repeating a program and watching what it keeps. */
import { CannotDecide } from "../../scenarios/support/violation.ts";
import { type Driver, ProgramEnded, StatementThrew } from "./driver/driver.ts";
import { formOf } from "./forms/mod.ts";
import { none } from "./statements/effects.ts";
import type { Statement } from "./statements/statement.ts";

/** The heap must grow over each of these numbers of repeats to count as a leak. A free list stops growing. */
export const REPEATS = { quick: [1, 4, 400, 4000], thorough: [5000, 10_000, 20_000] };
/** A cache whose blocks can all be reached gets this much longer to stop growing. */
const CACHE_REPEATS = [100_000, 200_000, 800_000, 20_000];
const DESCRIPTOR_REPEATS = [1, 2, 8];
/** A large leak is plain after fewer repeats, and must not use up the memory. */
const MOST_BYTES = 64 * 2 ** 20;

export interface Leak {
  of: "bytes" | "descriptors";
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
  let [before, growth] = [driver.measure(leak.of), 0];
  for (const [index, wanted] of repeats.entries()) {
    leak.times = Math.min(wanted, Math.ceil(MOST_BYTES / Math.max(1, growth)));
    if (index === repeats.length - 1) driver.measure("track");
    driver.repeat(leak.times, body);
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
  if (leak.repeats === REPEATS.quick || !growthOf(driver, body, leak, CACHE_REPEATS)) return 0;
  throw new CannotDecide(
    "the heap was still growing at the end, but the class can reach every block, so this may be a cache with a very large bound",
  );
}

/** For a program that has ended all that it made. */
export function findLeak(
  driver: Driver,
  repeats: readonly number[],
): { expected: string; happened: string; leak: Leak } | undefined {
  const { trace } = driver;
  if (!trace || trace.some(({ during, times }) => during || times)) return undefined;
  const body = trace
    .filter(({ threw, failAt, name }) =>
      (!threw || failAt) && (trace.length < 100 || driver.typeOf(name)!.effect !== none)
    )
    .map((statement) => statement.threw ? statement : { ...statement, failAt: 0 });
  const { seesObjects } = formOf(driver.build);
  const leak: Leak = { of: "descriptors", repeats, times: 0 };
  try {
    const open = !seesObjects && driver.measure("descriptors") > 0 &&
      growthOf(driver, body, leak, DESCRIPTOR_REPEATS);
    if (open) {
      const happened = `${+open.toPrecision(2)} more stayed open each time`;
      return { expected: "each descriptor to be closed", happened, leak };
    }
    leak.of = "bytes";
    const lost = lostBytes(driver, body, leak);
    return lost === 0 ? undefined : {
      expected: `the ${seesObjects ? "pointer" : "class"} to free or reuse its own storage`,
      happened: `the heap grew by ${+lost.toPrecision(2)} bytes each time`,
      leak,
    };
  } catch (error) {
    if (!(error instanceof ProgramEnded || error instanceof StatementThrew)) throw error;
    // Where storage is reused, a repeat may fail at a later allocation, in a noexcept function.
    if (error instanceof ProgramEnded && error.kind === "terminated") throw error;
    return {
      expected: "the same statements to work any number of times",
      happened: error.message,
      leak,
    };
  }
}

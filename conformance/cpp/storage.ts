/** Finds leaks of heap blocks and descriptors, by repeating a program and watching what it keeps. */
import { type Driver, ProgramEnded, StatementThrew } from "./driver/driver.ts";
import type { CheckedStatement } from "./program.ts";

/** The heap must grow over each of these numbers of repeats to count as a leak. A free list stops growing. */
export const REPEATS = { quick: [1, 4, 400, 4000], thorough: [5000, 10_000, 20_000] };
const DESCRIPTOR_REPEATS = [1, 2, 8];
/** A large leak is plain after fewer repeats, and must not use up the memory. */
const MOST_BYTES = 64 * 2 ** 20;

export interface Leak {
  of: "bytes" | "descriptors";
  repeats: readonly number[];
  /** How many repeats the last measurement took. */
  times: number;
}

/** For a program that has ended all that it made. */
export function findLeak(
  driver: Driver,
  repeats: readonly number[],
): { expected: string; happened: string; leak: Leak } | undefined {
  const trace: CheckedStatement[] | undefined = driver.trace;
  if (!trace || trace.some(({ during, times }) => during || times)) return undefined;
  const body = trace
    .filter(({ threw, failAt, name }) =>
      (!threw || failAt) && (trace.length < 100 || driver.typeOf(name)!.effect !== "none")
    )
    .map((statement) => statement.threw ? statement : { ...statement, failAt: 0 });
  const isClass = driver.build.form.name === "class";
  for (const of of isClass ? ["descriptors", "bytes"] as const : ["bytes"] as const) {
    if (of === "descriptors" && driver.measure(of) === 0) continue;
    const leak = { of, repeats, times: 0 };
    let before = of === "bytes" && !isClass ? -1 : driver.measure(of);
    let growth = 0;
    try {
      for (const wanted of of === "bytes" ? repeats : DESCRIPTOR_REPEATS) {
        leak.times = Math.min(wanted, Math.ceil(MOST_BYTES / Math.max(1, growth)));
        driver.repeat(leak.times, body);
        const now = driver.measure(of);
        growth = before < 0 ? 1 : (now - before) / leak.times;
        before = now;
        if (growth <= 0) break;
      }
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
    if (growth <= 0) continue;
    const amount = +growth.toPrecision(2);
    return of === "bytes"
      ? {
        expected: `the ${isClass ? "class" : "pointer"} to free or reuse its own storage`,
        happened: `the heap grew by ${amount} bytes each time`,
        leak,
      }
      : {
        expected: "each descriptor to be closed",
        happened: `${amount} more stayed open each time`,
        leak,
      };
  }
  return undefined;
}

/**
 * Keeps the samples of a round on one core. Each core has slow spells of its own, when the host or
 * its other hardware thread is busy, and only those who share a spell can cancel it in a ratio.
 * It needs Linux's `taskset`. Without it, the system chooses.
 */
import { runTool } from "../../sandbox/children.ts";

/** A few milliseconds of work. */
const PROBE = "i=0; while [ $i -lt 2500 ]; do i=$((i + 1)); done";

const taskset = (...args: (string | number)[]): ReturnType<typeof runTool> =>
  runTool("taskset", args.map(String), { env: { LC_ALL: "C" } });

/** The cores that a process may run on, or none if that cannot be told. */
export async function coresOf(pid: number): Promise<number[]> {
  const mask = Deno.build.os === "linux" &&
    (await taskset("-p", pid))?.stdout.match(/: ([0-9a-f]+)$/)?.[1];
  const bits = [...BigInt(`0x${mask || 0}`).toString(2)].reverse();
  return bits.flatMap((bit, core) => bit === "1" ? [core] : []);
}

async function probeMs(core: number): Promise<number> {
  const start = performance.now();
  const ran = await taskset("-c", core, "sh", "-c", PROBE);
  return ran?.ok ? performance.now() - start : Infinity;
}

let queue: number[] | undefined;

/** The faster, just now, of the last choice and the next core in line. */
export async function quietCore(): Promise<number | undefined> {
  const [held, next, ...rest] = queue ??= await coresOf(Deno.pid);
  if (held === undefined || next === undefined) return undefined;
  const changes = await probeMs(next) < 0.9 * await probeMs(held);
  queue = changes ? [next, ...rest, held] : [held, ...rest, next];
  return queue[0];
}

/** Holds the main thread of a process to `core`, or all of its threads. */
export async function pin(pid: number, core: number, threads: "main" | "all"): Promise<void> {
  await taskset(threads === "all" ? "-apc" : "-pc", core, pid);
}

/** How a workload waits for deferred and async disposal, with the work on the clock and no idle time. */
import { cpuMs, noteProgress } from "../../sandbox/progress.ts";
import { eventLoopTurn, fireNext, sleep } from "../../sandbox/fake_clock.ts";

const now = performance.now.bind(performance);

/** Time in which this process waited and did nothing. */
export const idle = { ms: 0 };

/** Real waits of a millisecond or more, after which what has not come is taken for lost. */
const MOST_SLEEPS = 3000;
/** A timer that sets itself again must not keep a real wait from ever starting. */
const TIMERS_IN_A_ROW = 64;

/**
 * Runs microtasks, `settle` and timers until `isDone`. Timers run early. Returns false if it never
 * is: `progress` is a count that changes whenever some of the work gets done.
 */
export async function waitUntil(
  isDone: () => boolean,
  progress: () => number,
  settle?: () => unknown,
): Promise<boolean> {
  for (
    let [seen, idleRounds] = [progress(), 0];
    idleRounds < TIMERS_IN_A_ROW + MOST_SLEEPS;
    idleRounds++
  ) {
    await settle?.();
    if (isDone()) return true;
    await eventLoopTurn();
    if (isDone()) return true;
    noteProgress();
    if (progress() !== seen) {
      // No timer is run while the work goes on without one, since it may be a time-out.
      [seen, idleRounds] = [progress(), 0];
      continue;
    }
    if (fireNext() === undefined) idleRounds = Math.max(idleRounds, TIMERS_IN_A_ROW - 2);
    if (idleRounds < TIMERS_IN_A_ROW) continue;
    const [start, busy] = [now(), cpuMs()];
    await sleep(1);
    idle.ms += Math.max(0, now() - start - (cpuMs() - busy));
  }
  return false;
}

/** Replaces each promise in `results` with its value. `progress` counts the work behind them. */
export async function awaitAll(
  results: unknown[],
  progress: () => number = () => 0,
): Promise<void> {
  let [arrived, failure] = [0, undefined as { error: unknown } | undefined];
  const all = (async () => {
    for (; arrived < results.length; arrived++) results[arrived] = await results[arrived];
  })().catch((error) => failure = { error });
  if (!await waitUntil(() => arrived === results.length || !!failure, () => arrived + progress())) {
    throw new Error("the workload waited for a promise that never settled");
  }
  await all;
  if (failure) throw failure.error;
}

import {
  bytesInUse,
  collect,
  collectAndFinalize,
  watchForFinalizers,
} from "../../sandbox/garbage_collector.ts";
import { spentMs } from "../../sandbox/progress.ts";
import { describeThrown } from "../../sandbox/thrown.ts";
import {
  eventLoopTurn,
  fireAll,
  installClock,
  sleep,
  stopClock,
} from "../../sandbox/fake_clock.ts";
import { onUncaught } from "../../sandbox/uncaught.ts";
import { Ledger } from "../../scenarios/support/ledger.ts";
import {
  CannotDecide,
  NotApplicable,
  TooLarge,
  ViolationError,
} from "../../scenarios/support/violation.ts";
import type { CallOptions, Limit } from "../../scenarios/support/call_tracker.ts";
import type { SearchOptions } from "../../scenarios/support/scenario.ts";
import { drive, type Steps } from "../../scenarios/support/steps.ts";
import type { RunResult } from "../verdict/outcome.ts";
import type { Runnable, Subject } from "../kinds/subject.ts";

export interface RunOptions extends Omit<CallOptions, "limitReached"> {
  /** The time that a large scenario may spend, before `timeScale`. */
  largeMs?: number;
  /** Up to this size it has the usual time, even if `largeMs` is less. */
  atLeast?: number;
  /** Leaves out the collection at the end. */
  skipCollection?: boolean;
  search?: SearchOptions;
}

/** The sizes of a large scenario. Each is just past a power of two at which a field could wrap. */
const SIZES = [300, 1100, 5000, 17_500, 70_000, 280_000, 1_100_000];
export const LARGE_MS = 5000;
const LARGE_BYTES = 400 * 2 ** 20;

/** `using`, for Node.js 20. */
async function within<T>(held: (Disposable | undefined)[], body: () => Promise<T>): Promise<T> {
  try {
    return await body();
  } finally {
    for (const each of held) each?.[Symbol.dispose]();
  }
}

async function runAtSize(
  scenario: Runnable,
  subject: Subject,
  ledger: Ledger,
  size: number,
  { skipCollection, search }: RunOptions,
): Promise<RunResult> {
  const { calls } = ledger;
  const note = (thrown: unknown, expected: string, happened: string): void => {
    if (thrown instanceof ViolationError) ledger.violation ??= thrown;
    if (!(thrown instanceof TooLarge)) {
      ledger.note(expected, `${happened} ${describeThrown(thrown)}`, "unexpected-error");
    }
  };
  const stopped = subject.stopsClock && stopClock();
  const finalizers = watchForFinalizers(subject.impl);
  const errors = onUncaught((error, where) => {
    if (subject.mayThrowLater && calls.throws > 0 && !(error instanceof ViolationError)) return;
    // Where the error of a dispose goes has rules of its own, and says nothing about a hazard.
    if ((scenario.hazard || !ledger.throwsErrors) && calls.isFromDispose(error)) return;
    note(error, "every error to have a caller", `it threw later, ${where}:`);
  });
  const excuse = await within(
    [errors, finalizers, stopped],
    async (): Promise<RunResult | undefined> => {
      try {
        const result = drive(subject.run(scenario, { impl: ledger.impl, ledger, size, search }));
        if (result instanceof Promise) await calls.runUntilSettled(result);
      } catch (thrown) {
        if (thrown instanceof CannotDecide) return { undecided: thrown.message };
        if (thrown instanceof NotApplicable) return { skipped: thrown.message };
        note(thrown, "every call to return", "one threw");
      }
      ledger.over = true;
      const { overdue } = ledger;
      await fireAll();
      if (overdue && ledger.disposal === "immediate") {
        await calls.waitForDisposals();
        if (!ledger.isAlive(overdue)) ledger.violation!.undeclared = "deferred";
      }
      if (finalizers.seen && !skipCollection) await collectAndFinalize();
    },
  );
  if (excuse) return excuse;
  if (ledger.violation === undefined || calls.limitReached) {
    return { covered: ledger.covered, details: ledger.details };
  }
  const { expected, happened, undeclared, rule, timedOut, evidence } = ledger.violation;
  const advice = {
    async: `; if that is meant, declare disposal: "async"`,
    deferred: ` until later; if that is meant, declare disposal: "deferred"`,
  };
  return {
    violation: {
      expected,
      happened: happened + (undeclared ? advice[undeclared] : ""),
      undeclared,
      rule,
    },
    steps: ledger.steps?.lines,
    // Two failures are known to have one cause only if the very same steps led to both.
    cause: undeclared ?? (ledger.steps?.whole && `${rule ?? expected}: ${ledger.steps.whole}`),
    stopped: timedOut && "timed out",
    evidence,
    details: ledger.details,
  };
}

/** Runs a large scenario at growing sizes, for as long as the implementation can afford them. */
async function runAtGrowingSizes(
  scenario: Runnable,
  subject: Subject,
  options: RunOptions,
): Promise<RunResult> {
  const { largeMs = LARGE_MS, atLeast = 0, timeScale = 1 } = options;
  const began = spentMs();
  const deadline = (size: number): number =>
    began + Math.max(largeMs, size <= atLeast ? LARGE_MS : 0) * timeScale;
  const ceiling = bytesInUse() + LARGE_BYTES;
  const limitReached = (size: number, calls: number): Limit | undefined => {
    if (spentMs() > deadline(size)) return "time";
    if (calls % 1024 !== 0 || bytesInUse() < ceiling) return undefined;
    collect();
    return bytesInUse() > ceiling - LARGE_BYTES / 5 ? "memory" : undefined;
  };
  const of = scenario.upTo!;
  for (let size = SIZES[0]!, done = 0;;) {
    const start = spentMs();
    // The smallest size is always run to its end: with less there would be no verdict.
    const ledger = new Ledger(subject.impl, subject.remote, {
      ...options,
      // Logging doubles the time, so past the smallest size it is done only when a failure is run again.
      log: done === 0 ? options.log : options.log?.tell && { ...options.log, isBrief: true },
      limitReached: done > 0 ? (calls) => limitReached(size, calls) : undefined,
    });
    const result = await runAtSize(scenario, subject, ledger, size, {
      skipCollection: options.skipCollection || done > 0,
    });
    if (result.violation) return { ...result, failedAt: size };
    const limit = ledger.calls.limitReached;
    if (limit) return { reached: { size: done, of, limit } };
    if (ledger.refusedAt) return { reached: { size: ledger.refusedAt, of, limit: "capacity" } };
    if (size === of) return { reached: { size, of } };
    const end = spentMs();
    const affordable = (n: number): boolean => end + (end - start) * n / size <= deadline(n);
    // If the cost grows with the size, too long a stride would use up the time and give no verdict.
    const stride = of < 100_000 ? 5 : 17;
    const next = SIZES.findLast((n) =>
      n > size && n <= Math.min(of, stride * size) && affordable(n)
    );
    if (next === undefined) return { reached: { size, of, limit: "time" } };
    done = size;
    size = next;
  }
}

/** Runs one scenario in this process, and gives the first rule that was broken, if any. */
export async function runScenario(
  scenario: Runnable,
  subject: Subject,
  options: RunOptions = {},
): Promise<RunResult> {
  // A test runner's own timers are set by now, and must not be run early.
  await eventLoopTurn();
  return await within(
    [installClock()],
    () =>
      scenario.upTo ? runAtGrowingSizes(scenario, subject, options) : runAtSize(
        scenario,
        subject,
        new Ledger(subject.impl, subject.remote, options),
        0,
        options,
      ),
  );
}

/**
 * How long to wait in real time for deferred disposal. A module that was loaded before the fake
 * clock may dispose from an interval that the clock has not seen, and so cannot run early.
 */
export async function measureRealWait(subject: Subject): Promise<number> {
  if (subject.impl.disposal !== "deferred") return 0;
  let realWaitMs = 0;
  await runScenario(
    {
      *run({ impl, ledger }): Steps<void> {
        // The second waits for a whole period.
        for (const resource of ledger.resources("probe", 2)) {
          yield impl.release(impl.adopt(resource));
          const start = performance.now();
          let ticks = 0;
          for (; ledger.isAlive(resource) && ticks < 300; ticks++) yield sleep(4);
          if (ledger.isAlive(resource)) return;
          if (ticks > 0) realWaitMs = Math.ceil(performance.now() - start) + 4;
        }
      },
    },
    subject,
    { skipCollection: true },
  );
  return realWaitMs;
}

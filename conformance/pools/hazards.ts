/** What published pools do differently. None of these is a failure. */
import { getEventListeners, setMaxListeners } from "node:events";
import type { BoundedPool, BoundedPoolOptions, Resource } from "../../impls/contract.ts";
import { ignoringErrors } from "../../scenarios/support/violation.ts";
import { SETTINGS } from "./operations.ts";
import { arrive, fill, poolRule } from "./scenarios.ts";
import { excessGrowth, startTiming } from "../../scenarios/support/growth.ts";
import { PooledResource } from "./resources.ts";
import type { Scenario } from "../../scenarios/support/scenario.ts";
import { sources } from "../../scenarios/support/sources.ts";
import type { PoolContext } from "./monitor.ts";

const hazard = { hazard: {} };

/** For a pool of one, whose calls all succeed at once. */
const quickOptions: BoundedPoolOptions = {
  max: 1,
  create: () => Promise.resolve(new PooledResource("a resource")),
  destroy: () => Promise.resolve(),
  validate: () => Promise.resolve(true),
};

/** The time for `count` callers to queue at a full pool, for every other one to abort, and for the rest to be served. */
async function costOfQueue(
  { ledger, design }: PoolContext,
  count: number,
  repeats: number,
): Promise<number> {
  const pool: BoundedPool = design.open({ ...quickOptions });
  const giveBack = (
    resource: Resource,
  ): unknown => (ledger.calls.beforeCall(), pool.release(resource));
  let ms = 0;
  while (repeats-- > 0) {
    const held = await pool.acquire();
    const controllers = Array.from({ length: count }, () => new AbortController());
    const elapsed = startTiming();
    const callers = controllers.map(({ signal }) => {
      ledger.calls.beforeCall();
      return (pool.acquireOrAbort?.(signal) ?? pool.acquire()).then(giveBack, () => {});
    });
    const all = Promise.all(callers);
    if (pool.acquireOrAbort) {
      for (let i = count - 1; i >= 0; i -= 2) controllers[i]!.abort("gave up");
    }
    pool.release(held);
    await all;
    ms += elapsed();
  }
  await pool.close();
  return ms;
}

const CALLS = 300;

/** Makes that many calls with one signal: some that are served at once, some that wait, and some that fail. */
async function listenersAfter({ ledger, design }: PoolContext, calls: number): Promise<number> {
  const { signal } = new AbortController();
  setMaxListeners(0, signal);
  for (const fails of [false, true]) {
    const pool = design.open({
      ...quickOptions,
      create: () => fails ? Promise.reject(new Error("the create failed")) : quickOptions.create(),
    });
    ledger.calls.log?.add(`a pool is opened, whose create ${fails ? "fails" : "succeeds"}`);
    const borrow = (): Promise<unknown> => {
      ledger.calls.beforeCall();
      ledger.calls.log?.addCall("acquireOrAbort", ["the one signal"]);
      return pool.acquireOrAbort!(signal).then((resource) => {
        ledger.calls.log?.addCall("release", ["the resource"]);
        return pool.release(resource);
      }, () => {});
    };
    // Some pools try a create again for as long as the caller waits.
    const isAnswered = await Promise.race([borrow().then(() => true), ledger.calls.wait(1000)]);
    for (let done = 0; isAnswered && done < calls / 2; done += 2) {
      await Promise.all([borrow(), borrow()]);
    }
    ignoringErrors(() => pool.close());
  }
  await ledger.calls.wait(1000);
  return getEventListeners(signal, "abort").length;
}

export const poolHazards: Scenario<PoolContext>[] = [
  poolRule(
    "pool-acquire-after-close",
    "A caller comes after close has been called",
    [2],
    async (pool, { ledger }) => {
      pool.acquire("the borrower");
      await pool.finishAll();
      pool.close();
      pool.acquireAfterClose("the latecomer");
      await pool.run();
      if (pool.stateOf("the latecomer") !== "rejected") {
        ledger.fail(
          "the latecomer to be rejected at once",
          "it was not",
        );
      }
    },
    hazard,
  ),
  poolRule("pool-double-release", "A borrower releases its resource twice", [2], async (pool) => {
    pool.acquire("the borrower");
    await pool.finishAll();
    pool.release("the borrower");
    pool.releaseAgain("the borrower");
    await pool.finishAll();
    arrive(pool, 3);
    await pool.finishAll();
  }, hazard),
  poolRule(
    "pool-serves-in-order",
    "A program relies on callers being served in the order in which they came",
    [1],
    async (pool, { ledger }) => {
      await fill(pool);
      const waiters = arrive(pool, 4, "waiter");
      await pool.run();
      for (const [index] of waiters.entries()) {
        for (const name of pool.having("served")) pool.release(name);
        if (index === 1) pool.acquire("a latecomer");
        await pool.finishAll();
      }
      const inOrder = [...waiters, "a latecomer"].filter((name) =>
        pool.stateOf(name) !== "rejected"
      );
      const served = pool.served.slice(1);
      ledger.expectEqual(
        "the order of service",
        served.join(", "),
        inOrder.slice(0, served.length).join(", "),
      );
    },
    hazard,
  ),
  poolRule(
    "pool-abort-races-validate",
    "A caller aborts within a few microtasks of the end of its resource's validation",
    [1],
    async (pool) => {
      for (const ticks of [0, 1, 2, 3, 4]) {
        pool.acquire(`borrower ${ticks}`);
        await pool.finishAll();
        pool.release(`borrower ${ticks}`);
        const [caller] = arrive(pool, 1, `caller ${ticks}`);
        await pool.run();
        pool.finish("validate");
        await pool.ticks(ticks);
        pool.abort(caller!);
        await pool.finishAll();
        pool.release(caller!);
      }
    },
    { ...hazard, requires: ["acquireOrAbort"] },
  ),
  poolRule(
    "pool-close-meets-failing-destroy",
    "Of two destroys that were under way when close was called, one fails",
    [2],
    async (pool) => {
      for (const name of await fill(pool)) pool.release(name);
      await pool.finishAll();
      arrive(pool, 2);
      await pool.run();
      for (const _ of [1, 2]) pool.invalidate();
      await pool.run();
      pool.close();
      await pool.wait(300);
      for (const _ of [1, 2]) pool.finish("create");
      await pool.wait(300);
      pool.fail("destroy");
      await pool.wait(300);
    },
    hazard,
  ),
  poolRule(
    "pool-call-never-settles",
    "One create or validate never settles, while a resource is idle or a place is free",
    [3],
    async (pool, { ledger }) => {
      for (const call of ["create", "validate"] as const) {
        if (call === "validate") await pool.warmUp();
        const [first] = arrive(pool, 1, `caller whose ${call} hangs`);
        await pool.run();
        const [stuck] = pool.resources.awaited(call);
        const finishOthers = async (): Promise<void> => {
          for (let rounds = 0; rounds < 10; rounds++) {
            await pool.wait(20);
            pool.resources.finishAll(stuck);
            await pool.run();
            for (const name of pool.having("served")) pool.release(name);
          }
        };
        // If the first caller cannot leave, then one of all the callers may be left waiting.
        pool.abort(first!);
        await pool.pass(1.3 * (pool.settings.acquireTimeout ?? 0));
        const mayWait = pool.stateOf(first!) === "waiting" ? 1 : 0;
        const later = [1, 2, 3].map((number) => `caller ${number} after the ${call}`);
        for (const name of later) {
          pool.acquire(name);
          await finishOthers();
        }
        const unserved = later.filter((name) => !pool.served.includes(name));
        if (unserved.length > mayWait) {
          ledger.fail(
            `later callers to be served while one ${call} hangs`,
            `${unserved.length} of 3 were not`,
          );
        }
        await pool.finishAll();
        for (const name of pool.having("served")) pool.release(name);
      }
    },
    {
      hazard: { promisedBy: "pool-call-never-settles" },
      settings: [{ acquireTimeout: SETTINGS.acquireTimeout }],
    },
  ),
  {
    id: "pool-keeps-abort-listener",
    title: "One signal is used for a great many calls that have all settled",
    source: sources.contract,
    semantics: ["pool"],
    requires: ["acquireOrAbort"],
    hazard: { promisedBy: "pool-keeps-abort-listener" },
    *run(context) {
      const left = (yield listenersAfter(context, CALLS)) as number;
      if (left < CALLS / 10) return;
      context.ledger.fail(
        "a call that has settled to stop listening to its signal",
        `${left} listeners were left after ${CALLS} calls`,
      );
    },
  },
  {
    ...hazard,
    id: "pool-cost-grows-with-queue",
    title: "There come to be a hundred times as many callers waiting",
    source: sources.contract,
    semantics: ["pool"],
    upTo: 70_000,
    atLeast: 5000,
    *run(context) {
      const growth = yield* excessGrowth(context.size, function* (count, repeats) {
        return [(yield costOfQueue(context, count, repeats)) as number];
      });
      if (growth === undefined) return;
      context.ledger.fail(
        `a caller to cost about the same among ${growth.many} as among ${growth.few}`,
        `it took ${growth.times} times as long`,
      );
    },
  },
];

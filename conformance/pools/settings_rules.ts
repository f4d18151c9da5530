/** The rules of a pool that lists `settings`. The monitor checks them throughout; each story provokes one. */
import type { PoolSettings } from "../../impls/contract.ts";
import type { Scenario } from "../../scenarios/support/scenario.ts";
import { SWEEPS } from "./deadlines.ts";
import type { PoolContext, PoolMonitor } from "./monitor.ts";
import { SETTING_NAMES, SETTINGS } from "./operations.ts";
import { arrive, fill, poolRule } from "./scenarios.ts";

const { idleTimeout, acquireTimeout, createTimeout, validateTimeout } = SETTINGS;
const LONG_MS = (SWEEPS + 2) * idleTimeout;

/** A rule that needs the settings in `requires`, and is tried with each of `settings`. */
function withSettings(
  requires: (keyof PoolSettings)[],
  ...settings: PoolSettings[]
): Partial<Scenario> & { settings: PoolSettings[] } {
  return { listedWith: "settings", requires, settings };
}

const anySetting = { ...withSettings([], SETTINGS), requiresOneOf: SETTING_NAMES };
const refilling = { ...withSettings(["min"], { min: 2 }), hazard: {} };

async function expectRefill(pool: PoolMonitor, after: string): Promise<void> {
  await pool.passBusily(LONG_MS);
  pool.ledger.expectEqual(
    `the number of resources ${after}`,
    pool.resources.alive().length,
    pool.settings.min,
  );
}

export const settingRules: Scenario<PoolContext>[] = [
  poolRule(
    "pool-idle-counts-from-release",
    "A resource is kept for the idle time-out after its last release, however old it is",
    [1, 2],
    async (pool) => {
      for (const loanMs of [0, 0.7 * idleTimeout, 3 * idleTimeout]) {
        pool.acquire(`a borrower for ${loanMs} ms`);
        await pool.passBusily(loanMs);
        pool.release(`a borrower for ${loanMs} ms`);
        await pool.passBusily(0.9 * idleTimeout);
      }
    },
    withSettings(["idleTimeout"], { idleTimeout }),
  ),
  poolRule(
    "pool-idle-expires-beside-traffic",
    "An idle resource expires while others are on loan, or are lent again and again",
    [3],
    async (pool) => {
      await pool.warmUp();
      await pool.traffic(1, LONG_MS);
      await pool.warmUp();
      pool.acquire("a long borrower");
      await pool.passBusily(LONG_MS);
    },
    withSettings(["idleTimeout"], { idleTimeout }, { idleTimeout, min: 1 }),
  ),
  poolRule(
    "pool-sweep-spares-the-busy",
    "A sweep takes no resource that is on loan or being validated",
    [1, 2],
    async (pool) => {
      await pool.warmUp();
      await pool.passBusily(0.9 * idleTimeout);
      arrive(pool, 1);
      await pool.pass(3 * idleTimeout);
      await pool.passBusily(3 * idleTimeout);
    },
    withSettings(["idleTimeout"], { idleTimeout }),
  ),
  poolRule(
    "pool-keeps-its-minimum",
    "When several resources expire together, the pool keeps its minimum or replaces them",
    [3, 4],
    async (pool) => {
      await pool.warmUp();
      await pool.passBusily(2 * LONG_MS);
      // Again, with the destroys still pending at the next sweeps.
      await pool.warmUp();
      await pool.pass(4 * idleTimeout);
      await pool.passBusily(LONG_MS);
    },
    withSettings(["min", "idleTimeout"], { idleTimeout, min: 1 }, { idleTimeout, min: 2 }),
  ),
  poolRule(
    "pool-refill-keeps-to-the-limit",
    "A refill never passes the limit, and stops at close",
    [2],
    async (pool) => {
      await pool.run();
      const [first] = arrive(pool, 3);
      await pool.pass(idleTimeout / 4);
      await pool.finishAll();
      pool.discard(first!);
      await pool.run();
      pool.fail("create");
      pool.close();
      await pool.run();
      for (const name of pool.having("served")) pool.discard(name);
      await pool.passBusily(3 * idleTimeout);
    },
    withSettings(["min"], { min: 2 }, { min: 2, idleTimeout }),
  ),
  poolRule(
    "pool-caller-times-out",
    "A caller is rejected when it has waited its time, no sooner, and no other is touched",
    [1, 2],
    async (pool) => {
      const [borrower] = await fill(pool);
      for (const name of ["the first waiter", "the second waiter", "the third waiter"]) {
        pool.acquire(name);
        await pool.pass(0.45 * acquireTimeout);
      }
      pool.release(borrower!);
      await pool.finishAll();
      await pool.pass(2 * acquireTimeout);
    },
    withSettings(["acquireTimeout"], { acquireTimeout }),
  ),
  poolRule(
    "pool-caller-leaves-nothing-behind",
    "What was being made or validated for a caller that timed out is kept or destroyed",
    [1],
    async (pool) => {
      for (const name of ["the first caller", "the second caller"]) {
        pool.acquire(name);
        await pool.pass(2 * acquireTimeout);
        await pool.finishAll();
        pool.release(name);
        await pool.warmUp();
      }
    },
    withSettings(["acquireTimeout"], { acquireTimeout }),
  ),
  poolRule(
    "pool-create-times-out",
    "A create that takes too long frees its place, and what it gives later is kept within the limit or destroyed",
    [1, 2],
    async (pool) => {
      for (const othersFirst of [true, false]) {
        pool.acquire(`an unlucky caller ${Number(othersFirst)}`);
        await pool.pass(1.2 * createTimeout);
        if (othersFirst) {
          arrive(pool, pool.max, "later caller");
          await pool.run();
          for (let left = pool.max; left > 0; left--) pool.finish("create", 1);
          await pool.run();
        }
        await pool.finishAll();
        for (let rounds = 0; rounds < 3; rounds++) {
          for (const name of pool.having("served")) pool.discard(name);
          await pool.finishAll();
        }
      }
    },
    withSettings(["createTimeout"], { createTimeout }),
  ),
  poolRule(
    "pool-validate-times-out",
    "A validate that takes too long counts as having given false, whatever it gives later",
    [1, 2],
    async (pool) => {
      await pool.warmUp();
      const [caller] = arrive(pool, 1);
      await pool.pass(1.3 * validateTimeout);
      // The pool needs nothing but this to serve the caller.
      for (const call of ["destroy", "create"] as const) {
        pool.finish(call);
        await pool.run();
      }
      await pool.finishAll();
      pool.release(caller!);
    },
    withSettings(["validateTimeout"], { validateTimeout }),
  ),
  poolRule(
    "pool-create-outlives-close",
    "A create that has timed out and succeeds after close is still destroyed",
    [1],
    async (pool) => {
      arrive(pool, 1);
      await pool.pass(1.2 * createTimeout);
      pool.close();
      await pool.pass(3 * createTimeout);
    },
    withSettings(["createTimeout"], { createTimeout }),
  ),
  poolRule(
    "pool-timers-stop-at-close",
    "Once close has settled, no timer that the pool set keeps repeating",
    [2],
    async (pool) => {
      await pool.warmUp();
      await pool.passBusily(idleTimeout / 2);
      pool.close();
    },
    anySetting,
  ),

  poolRule(
    "pool-fills-to-minimum",
    "A program relies on the pool making its minimum when it opens",
    [3],
    (pool) => expectRefill(pool, "with no caller yet"),
    refilling,
  ),
  poolRule(
    "pool-refills-after-loss",
    "A program relies on the pool making up for a discard or a failed validate",
    [2],
    async (pool) => {
      const [first, second] = await fill(pool);
      pool.discard(first!);
      pool.release(second!);
      await expectRefill(pool, "after a discard");
      arrive(pool, 1);
      await pool.run();
      pool.invalidate();
      await expectRefill(pool, "after a failed validate");
    },
    refilling,
  ),
  poolRule(
    "pool-leaves-no-timer",
    "A program relies on no timer at all being pending after close",
    [2],
    async (pool) => {
      const borrowers = await fill(pool);
      arrive(pool, 1);
      await pool.run();
      for (const name of borrowers) pool.release(name);
      await pool.finishAll();
      pool.release("the caller");
      pool.close();
      await pool.finishAll();
      pool.ledger.expectEqual("the number of pending timers", Math.max(0, pool.timersLeft), 0);
    },
    { ...anySetting, hazard: {} },
  ),
];

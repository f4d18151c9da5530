/** The rules of a pool with a limit. Each tells the story of a bug; the monitor checks every rule throughout. */
import { type PoolContext, PoolMonitor } from "./monitor.ts";
import type { PoolSettings } from "../../impls/contract.ts";
import { honoured } from "./operations.ts";
import type { Scenario } from "../../scenarios/support/scenario.ts";
import { sources } from "../../scenarios/support/sources.ts";

type Story = (pool: PoolMonitor, context: PoolContext) => Promise<void>;

/** A rule whose `story` is told once for each of `limits`, with each of `settings`. The pool is then drained and closed. */
export function poolRule(
  id: string,
  title: string,
  limits: number[],
  story: Story,
  { settings = [undefined], ...more }: Partial<Scenario> & {
    settings?: (PoolSettings | undefined)[];
  } = {},
): Scenario<PoolContext> {
  return {
    id,
    title,
    source: sources.contract,
    semantics: ["pool"],
    ...more,
    *run(context) {
      for (
        const [max, wanted] of limits.flatMap((max) => settings.map((each) => [max, each] as const))
      ) {
        const pool = (yield PoolMonitor.open(
          context,
          max,
          wanted && honoured(context.design, wanted),
        )) as PoolMonitor;
        yield story(pool, context);
        yield pool.end();
      }
    },
  };
}

/** Has that many more callers acquire at once, and gives their names. */
export function arrive(pool: PoolMonitor, count: number, role: string = "caller"): string[] {
  const names = Array.from(
    { length: count },
    (_, i) => count === 1 ? `the ${role}` : `${role} ${i + 1}`,
  );
  for (const name of names) pool.acquireOrAbort(name);
  return names;
}

/** Lends all that the pool may, and gives the borrowers' names. */
export async function fill(pool: PoolMonitor): Promise<string[]> {
  const names = Array.from({ length: pool.max }, (_, i) => `borrower ${i + 1}`);
  for (const name of names) pool.acquire(name);
  await pool.finishAll();
  return names;
}

/** Leaves the pool with as many idle resources as it will keep. */
async function warmUp(pool: PoolMonitor): Promise<void> {
  for (const name of await fill(pool)) pool.release(name);
  await pool.finishAll();
}

const aborting = { requires: ["acquireOrAbort"] };
const discarding = { requires: ["discard"] };

export const poolScenarios: Scenario<PoolContext>[] = [
  poolRule(
    "pool-lends-and-takes-back",
    "Callers come and go, and each resource has one borrower at a time",
    [1, 3],
    async (pool) => {
      await warmUp(pool);
      arrive(pool, pool.max);
      await pool.finishAll();
    },
  ),
  poolRule(
    "pool-limit-counts-creates",
    "A burst of callers comes while the first resources are still being made",
    [1, 2, 5],
    async (pool) => {
      arrive(pool, 3 * pool.max);
      await pool.wait(20);
      pool.acquire("a latecomer");
      pool.finish("create", pool.max - 1);
      await pool.wait(20);
    },
  ),
  poolRule(
    "pool-limit-counts-validations",
    "More callers come while idle resources are being validated",
    [1, 2],
    async (pool) => {
      await warmUp(pool);
      arrive(pool, 2 * pool.max);
      await pool.run();
      pool.acquire("a latecomer");
      await pool.wait(20);
    },
  ),
  poolRule(
    "pool-release-wakes-waiter",
    "A resource comes back to a full pool, and a caller who waits is served",
    [1, 2],
    async (pool) => {
      const borrowers = await fill(pool);
      arrive(pool, 4, "waiter");
      await pool.run();
      for (const name of borrowers) pool.release(name);
      await pool.finishAll();
    },
  ),
  poolRule(
    "pool-release-races-acquire",
    "A new caller comes just as a resource is being handed to one who waits",
    [1],
    async (pool) => {
      await fill(pool);
      for (const ticks of [0, 1, 2, 3, 5]) {
        pool.acquire(`waiter ${ticks}`);
        await pool.run();
        for (const name of pool.having("served")) pool.release(name);
        await pool.ticks(ticks);
        pool.acquire(`newcomer ${ticks}`);
        await pool.finishAll();
      }
    },
  ),
  poolRule(
    "pool-failed-create-frees-place",
    "The server is down for a while, and the pool has all its places afterwards",
    [1, 2],
    async (pool) => {
      for (const attempt of [1, 2, 3]) {
        pool.acquire(`caller ${attempt}`);
        await pool.run();
        pool.fail("create");
        await pool.run();
      }
    },
  ),
  poolRule(
    "pool-failed-create-wakes-next",
    "A create fails while others queue behind it, and none is left waiting",
    [1, 2],
    async (pool) => {
      arrive(pool, pool.max + 3);
      await pool.run();
      for (let left = pool.max; left > 0; left--) pool.fail("create");
    },
  ),
  poolRule(
    "pool-invalid-resource-is-replaced",
    "An idle resource has gone bad: it is not lent, and its caller gets another",
    [1, 2],
    async (pool) => {
      await warmUp(pool);
      arrive(pool, pool.max + 1);
      await pool.run();
      for (let left = pool.max; left > 0; left--) pool.invalidate();
    },
  ),
  poolRule(
    "pool-validate-throws",
    "A validate rejects, and costs neither a place nor a caller's answer",
    [1, 2],
    async (pool) => {
      await warmUp(pool);
      arrive(pool, pool.max + 1);
      await pool.run();
      pool.fail("validate");
    },
  ),
  poolRule(
    "pool-discard-wakes-waiter",
    "A borrower discards its resource, and a caller who waits gets a new one",
    [1, 2],
    async (pool) => {
      const [borrower] = await fill(pool);
      arrive(pool, 1, "waiter");
      await pool.run();
      pool.discard(borrower!);
      await pool.finishAll();
    },
    discarding,
  ),
  poolRule(
    "pool-failed-destroy-frees-place",
    "A destroy fails, and the place is free all the same",
    [1, 2],
    async (pool) => {
      const [borrower] = await fill(pool);
      arrive(pool, 1, "waiter");
      pool.discard(borrower!);
      await pool.run();
      pool.invalidate();
      await pool.run();
      pool.fail("destroy");
      await pool.finishAll();
    },
  ),
  poolRule(
    "pool-abort-touches-no-other",
    "One of several waiters gives up: it is rejected, and the others are served",
    [1],
    async (pool) => {
      const [borrower] = await fill(pool);
      const waiters = arrive(pool, 5, "waiter");
      await pool.run();
      for (const index of [2, 0, 4]) pool.abort(waiters[index]!);
      await pool.run();
      pool.release(borrower!);
    },
    aborting,
  ),
  poolRule(
    "pool-abort-during-create",
    "A caller gives up while its resource is being made or validated, and that is not lost",
    [1, 2],
    async (pool) => {
      for (const role of ["first caller", "second caller"]) {
        const [caller] = arrive(pool, 1, role);
        await pool.run();
        pool.abort(caller!);
        await pool.finishAll();
        pool.release(caller!);
      }
    },
    aborting,
  ),
  poolRule(
    "pool-abort-after-service",
    "A signal aborts just as its caller is served, or later, and changes nothing else",
    [1],
    async (pool) => {
      await fill(pool);
      for (const ticks of [0, 1, 2, 3, 5, 100]) {
        const [waiter] = arrive(pool, 2, `waiter ${ticks},`);
        await pool.run();
        for (const name of pool.having("served")) pool.release(name);
        await (ticks < 100 ? pool.ticks(ticks) : pool.finishAll());
        pool.abort(waiter!);
        await pool.finishAll();
        while (pool.having("waiting").length > 0) {
          for (const name of pool.having("served")) pool.release(name);
          await pool.finishAll();
        }
      }
    },
    aborting,
  ),
  poolRule(
    "pool-close-answers-waiters",
    "The pool closes while callers wait, and each is served or rejected",
    [1, 2],
    async (pool) => {
      await fill(pool);
      arrive(pool, 3, "waiter");
      await pool.run();
      pool.close();
    },
  ),
  poolRule(
    "pool-close-waits-for-loans",
    "The pool closes while resources are on loan, and waits for each to come back and be destroyed",
    [1, 3],
    async (pool) => {
      const [first, ...others] = await fill(pool);
      for (const name of others) pool.release(name);
      await pool.run();
      pool.close();
      await pool.wait(300);
      await pool.finishAll();
      await pool.wait(300);
      pool.release(first!);
      await pool.wait(300);
    },
  ),
  poolRule(
    "pool-close-waits-for-destroys",
    "An idle pool closes, and waits until each of its resources has been destroyed",
    [2],
    async (pool) => {
      await warmUp(pool);
      pool.close();
      await pool.wait(300);
      pool.finish("destroy");
      await pool.wait(300);
    },
  ),
  poolRule(
    "pool-close-during-create",
    "The pool closes while a resource is being made, and destroys that one too",
    [1, 2],
    async (pool) => {
      arrive(pool, pool.max + 1);
      await pool.run();
      pool.close();
      await pool.wait(300);
      if (pool.max > 1) pool.fail("create");
    },
  ),
  poolRule(
    "pool-close-during-validate",
    "The pool closes while a resource is being validated, and destroys it",
    [1, 2],
    async (pool) => {
      await warmUp(pool);
      arrive(pool, pool.max);
      await pool.run();
      pool.close();
      await pool.wait(300);
      if (pool.max > 1) pool.invalidate();
    },
  ),
  poolRule(
    "pool-close-survives-failed-destroy",
    "One destroy fails during a close, which still waits for the others",
    [3],
    async (pool) => {
      await warmUp(pool);
      pool.close();
      await pool.run();
      pool.fail("destroy");
      await pool.wait(300);
    },
  ),
  poolRule(
    "pool-time-out-loses-nothing",
    "Callers wait at a full pool for minutes, and resources idle as long, and the pool still works",
    [1, 2],
    async (pool) => {
      const borrowers = await fill(pool);
      arrive(pool, 2, "waiter");
      await pool.rest();
      for (const name of borrowers) pool.release(name);
      await pool.finishAll();
      for (const name of pool.having("served")) pool.release(name);
      await pool.rest();
    },
  ),
];

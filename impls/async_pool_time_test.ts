import assert from "node:assert/strict";
import { succeed } from "../dev/testing/run.ts";
import {
  advance,
  eventLoopTurn,
  installClock,
  skippedTime,
  stopClock,
} from "../sandbox/fake_clock.ts";
import { AsyncPool } from "./async_pool.ts";

async function pass(ms) {
  const until = skippedTime() + ms;
  do await eventLoopTurn(); while (advance(until - skippedTime()));
}

/** A test on the fake clock. `open` makes a pool of numbers, which is closed afterwards. */
function timed(name, body) {
  Deno.test(`AsyncPool: ${name}`, async () => {
    await eventLoopTurn();
    using _clock = installClock();
    using _stopped = stopClock();
    const [freed, errors] = [[], []];
    let made = 0;
    const usual = {
      limit: 2,
      create: () => made++,
      deleter: (n) => freed.push(n),
      onError: (error) => errors.push(error),
    };
    await body((options) => new AsyncPool({ ...usual, ...options }), freed, errors);
  });
}

const countsOf = ({ idle, lent, creating, waiting }) => [idle, lent, creating, waiting];

timed(
  "each refusal has an error of its own, and the counts say who has what",
  async (open, freed) => {
    const late = Promise.withResolvers();
    const creates = [0, late.promise];
    const pool = open({
      create: () => creates.shift() ?? new Promise(() => {}),
      acquireTimeout: 300,
      createTimeout: 200,
      maxWaiting: 1,
    });
    const loan = await pool.acquire();
    const refusals = [1, 2, 3].map(() => pool.acquire().catch(({ name }) => name));
    assert.deepEqual(countsOf(pool), [0, 1, 1, 2]);
    await pass(301);
    assert.deepEqual(await Promise.all(refusals), [
      "CreateTimeoutError",
      "AcquireTimeoutError",
      "QueueFullError",
    ]);
    late.resolve(1);
    loan.release();
    await Promise.all([pool.close(), pass(200)]);
    assert.deepEqual(freed.sort(), [0, 1]);
  },
);

timed(
  "a value past its lifetime is replaced when it is idle, and never during a loan",
  async (open, freed) => {
    await using pool = open({ min: 2, maxLifetime: 1000 });
    await pass(0);
    const loan = await pool.acquire();
    await pass(1500);
    assert.deepEqual([freed, countsOf(pool)], [[0], [1, 1, 0, 0]]);
    loan.release();
    await pass(0);
    assert.deepEqual([freed, countsOf(pool)], [[0, 1], [2, 0, 0, 0]]);
  },
);

timed(
  "refills back off, their errors go to the handler, and the minimum comes back",
  async (open, _, errors) => {
    const [start, tries] = [skippedTime(), []];
    const create = () =>
      tries.push(skippedTime() - start) <= 5 ? Promise.reject("down") : tries.length;
    await using pool = open({ min: 2, create });
    await pass(5000);
    assert.deepEqual(tries.map((ms) => Math.round(ms / 100)), [0, 0, 1, 3, 7, 15, 15]);
    assert.deepEqual([errors, pool.idle], [Array(5).fill("down"), 2]);
  },
);

timed(
  "the errors of a deleter and of validate go to the handler, and not to close",
  async (open, _, errors) => {
    const pool = open({
      validate: () => Promise.reject("unfit"),
      deleter: () => Promise.reject("stuck"),
    });
    for (const _ of [1, 2]) (await pool.acquire()).release();
    await pool.close();
    assert.deepEqual(errors, ["unfit", "stuck", "stuck"]);
  },
);

timed(
  "a change of date, and a time beyond what a timer takes, disturb nothing",
  async (open, freed) => {
    await using pool = open({ idleTimeout: 2 ** 33 });
    (await pool.acquire()).release();
    const { now } = Date;
    Date.now = () => now() + 2 ** 40;
    await pass(2 ** 32).finally(() => Date.now = now);
    assert.deepEqual(freed, []);
    await pass(2 ** 33);
    assert.deepEqual(freed, [0]);
  },
);

Deno.test("AsyncPool: a bad setting is refused when the pool is made", () => {
  const times = ["idleTimeout", "acquireTimeout", "createTimeout", "maxLifetime"].flatMap((name) =>
    [0, -1, NaN, "5", null].map((bad) => [name, bad])
  );
  for (
    const [name, bad] of [...times, ["min", 3], ["min", -1], ["min", 0.5], ["maxWaiting", -1], [
      "onError",
      1,
    ]]
  ) {
    assert.throws(
      () => new AsyncPool({ limit: 2, create() {}, [name]: bad }),
      new RegExp(`: ${name} must`),
    );
  }
});

Deno.test("AsyncPool: its timers keep a process alive while a caller waits, and no longer", async () => {
  const script = `import { AsyncPool } from "${import.meta.resolve("./async_pool.ts")}";
    const open = (acquireTimeout) => new AsyncPool({ limit: 1, min: 1, create: () => 1, deleter() {}, idleTimeout: 1e8, maxLifetime: 1e8, createTimeout: 1e8, acquireTimeout });
    const [short, long] = [open(30), open(1e8)];
    await short.acquire(), await long.acquire();
    console.log(await short.acquire().catch(({ name }) => name));
    console.log(await long.acquire(AbortSignal.timeout(5)).catch(({ name }) => name));`;
  assert.equal(
    await succeed(Deno.execPath(), ["eval", script]),
    "AcquireTimeoutError\nTimeoutError\n",
  );
});

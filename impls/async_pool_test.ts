import assert from "node:assert/strict";
import { AsyncPool } from "./async_pool.ts";

function numbers(options = {}) {
  const freed = [];
  let made = 0;
  return {
    freed,
    pool: new AsyncPool({
      limit: 1,
      create: () => made++,
      deleter: (n) => freed.push(n),
      ...options,
    }),
  };
}

Deno.test("AsyncPool: a loan ends once, by release, discard or its scope", async () => {
  const { pool, freed } = numbers();
  {
    await using loan = await pool.acquire();
    assert.equal(loan.get(), 0);
    loan.release();
    for (const misuse of [() => loan.release(), () => loan.get()]) {
      assert.throws(misuse, { name: "ReleasedError" });
    }
    await assert.rejects(loan.discard(), { name: "ReleasedError" });
  }
  assert.equal(pool.idle, 1);
  await (await pool.acquire()).discard();
  {
    using loan = await pool.acquire();
    assert.equal(loan.get(), 1);
  }
  await pool[Symbol.asyncDispose]();
  assert.deepEqual([freed, pool.size], [[0, 1], 0]);
  await assert.rejects(pool.acquire(), { name: "ReleasedError" });
});

Deno.test("AsyncPool: 100,000 waiters share one listener, and those that do not abort are served in order", async () => {
  const { pool } = numbers();
  const [held, controller, served] = [await pool.acquire(), new AbortController(), []];
  const { signal } = controller;
  let listeners = 0;
  signal.addEventListener = (
    ...args
  ) => (listeners++, EventTarget.prototype.addEventListener.apply(signal, args));
  const callers = Array.from(
    { length: 100_000 },
    (_, i) =>
      pool.acquire(i % 2 ? { signal } : undefined).then(
        (loan) => (served.push(i), loan.release()),
        () => {},
      ),
  );
  controller.abort();
  assert.deepEqual([listeners, pool.waiting], [1, 50_000]);
  held.release();
  await Promise.all(callers);
  assert.ok(served.length === 50_000 && served.every((caller, i) => caller === 2 * i));
  await assert.rejects(pool.acquire(signal), { name: "AbortError" });
});

Deno.test("AsyncPool: callbacks may throw at once, and close reports the errors that had no caller", async () => {
  const error = new Error("no");
  const fail = () => {
    throw error;
  };
  const callers = Array.from(
    { length: 20_000 },
    ((pool) => () => pool.acquire().catch((e) => e))(numbers({ create: fail }).pool),
  );
  assert.ok((await Promise.all(callers)).every((each) => each === error));

  const { pool } = numbers({ validate: fail, deleter: fail });
  (await pool.acquire()).release();
  const loan = await pool.acquire();
  assert.equal(loan.get(), 1);
  loan.release();
  await assert.rejects(pool.close(), { errors: [error, error] });
});

Deno.test("AsyncPool: bad options, and a value that could not be freed, are refused", async () => {
  for (const limit of [0, NaN, 1.5, "2", undefined]) {
    assert.throws(() => numbers({ limit }), RangeError);
  }
  for (const name of ["create", "deleter", "validate"]) {
    assert.throws(() => numbers({ [name]: 1 }), TypeError);
  }
  const { pool } = numbers({ deleter: undefined });
  await assert.rejects(pool.acquire(), TypeError);
  assert.equal(pool.size, 0);
});

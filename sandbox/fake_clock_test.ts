import assert from "node:assert/strict";
import { fireAll, fireNext, installClock, sleep, stopClock } from "./fake_clock.ts";

const HOUR = 3_600_000;

Deno.test("timers run early, in their order, and the clocks move with them", () => {
  const RealDate = Date;
  {
    using _clock = installClock();
    const [start, fired] = [Date.now(), []];
    for (const hours of [2, 1, 3]) {
      const timer = setTimeout(() => fired.push(hours), hours * HOUR);
      if (hours === 3) clearTimeout(timer);
    }
    assert.equal(fireNext(1000), undefined);
    assert.deepEqual([fireNext(), fireNext(), fireNext()], [HOUR, HOUR, undefined]);
    assert.deepEqual([fired, Math.floor((Date.now() - start) / HOUR)], [[1, 2], 2]);
    assert.ok(new Date() instanceof Date && new Date(5).getTime() === 5);
  }
  assert.equal(Date, RealDate);
});

Deno.test("fireAll runs an interval once each time, until it is cleared", async () => {
  using _clock = installClock();
  let ticks = 0;
  const interval = setInterval(() => ticks++, 60_000);
  assert.deepEqual([await fireAll(), await fireAll(), ticks], [true, true, 2]);
  clearInterval(interval);
  assert.equal(await fireAll(), false);
});

Deno.test("while the clock is stopped, real time runs no timer and moves no clock", async () => {
  using _clock = installClock();
  using _stopped = stopClock();
  let fired = 0;
  setTimeout(() => fired++, 1);
  const start = [Date.now(), performance.now()];
  await sleep(20);
  assert.deepEqual([fired, Date.now(), performance.now()], [0, ...start]);
  assert.deepEqual([fireNext(), fired, Date.now() - start[0]], [1, 1, 1]);
});

Deno.test("timers that pile up under a stopped clock are dropped, and one that is shared goes on", async () => {
  using _clock = installClock();
  const fired = { shared: 0, leftover: 0 };
  const timers = [];
  for (let pool = 0; pool < 50; pool++) {
    using _stopped = stopClock();
    timers.push(setInterval(() => fired.leftover++, HOUR));
    if (pool === 25) timers.push(setInterval(() => fired.shared++, HOUR));
    await undefined;
  }
  await fireAll();
  timers.forEach(clearInterval);
  assert.deepEqual(fired, { shared: 1, leftover: 2 });
});

Deno.test("while the clock is stopped, a timer that is cleared later does not run, and no other runs by itself", async () => {
  using _clock = installClock();
  using _stopped = stopClock();
  const ran = [];
  const timers = [
    setTimeout(() => ran.push("cleared"), 1),
    setInterval(() => ran.push("interval"), 1),
  ];
  setTimeout(() => ran.push("kept"), 2);
  await sleep(10);
  clearTimeout(timers[0]);
  clearInterval(timers[1]);
  assert.deepEqual(ran, []);
  await fireAll();
  assert.deepEqual(ran, ["kept"]);
});

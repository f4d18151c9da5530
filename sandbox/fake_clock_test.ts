import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { join } from "node:path";
import { otherEngines } from "../dev/testing/engines.ts";
import { folderWith, ROOT, succeed, testWith } from "../dev/testing/run.ts";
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

const WAITS_AND_READS = `
import { setTimeout as classic } from "node:timers";
import { scheduler, setInterval as every, setTimeout as delay } from "node:timers/promises";
import { performance as hooks } from "node:perf_hooks";
import process from "node:process";
import { promisify } from "node:util";
const ms = ${HOUR};
export const waits = () => [
  new Promise((go) => setTimeout(go, ms, 0)),
  new Promise((go) => classic(go, ms)),
  new Promise((go) => AbortSignal.timeout(ms).addEventListener("abort", go)),
  delay(ms), promisify(setTimeout)(ms), scheduler.wait(ms),
  (async () => { for await (const _ of every(ms)) break; })(),
];
export const read = () => [
  Date.now(), +new Date(), Date.parse(Date()) + 999, performance.now(), hooks.now(), 1e3 * process.uptime(),
  Number(process.hrtime.bigint()) / 1e6, 1e3 * process.hrtime()[0],
  ...globalThis.Temporal ? [Temporal.Now.instant().epochMilliseconds, Temporal.Now.zonedDateTimeISO().epochMilliseconds] : [],
];`;

testWith(
  ["npm"],
  "every way to wait and to read the time is on the clock, on each engine",
  async () => {
    using folder = folderWith({
      "plug_in.mjs": WAITS_AND_READS,
      "main.ts": `import { eventLoopTurn, fireAll, installClock } from "${
        pathToFileURL(join(ROOT, "sandbox/fake_clock.ts"))
      }";
      import process from "node:process";
      installClock();
      const { read, waits } = await import(new URL("plug_in.mjs", import.meta.url).href);
      const [before, done] = [read(), []];
      waits().forEach((wait, index) => wait.then(() => done.push(index)));
      await fireAll();
      await eventLoopTurn();
      console.log(done.sort().join(""), new Set(read().map((ms, i) => Math.round((ms - before[i]) / ${HOUR}))));
      process.exit(0);`,
    });
    const cwd = folder.path;
    await succeed("deno", ["bundle", "--quiet", "-o", "main.mjs", "main.ts"], { cwd });
    const { node20, bun } = await otherEngines();
    for (
      const [engine, ...args] of [["deno", "run", "-A"], [join(node20, "node")], [join(bun, "bun")]]
    ) {
      assert.match(
        await succeed(engine, [...args, "main.mjs"], { cwd }),
        /^0123456 Set\(1\) \{\s*1,?\s*\}/,
        engine,
      );
    }
  },
);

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

import { join } from "node:path";
import { pathToFileURL } from "node:url";
import assert from "node:assert/strict";
import { ROOT } from "../../../cli/invocation.ts";
import { otherEngines } from "../../testing/engines.ts";
import { folderWith, succeed, testWith } from "../../testing/run.ts";

const HOUR = 3_600_000;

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

import assert from "node:assert/strict";
import { profileOf } from "../../dev/testing/failures.ts";
import { whySkipped } from "../../conformance/verdict/profile.ts";
import { poolWith } from "../../dev/testing/pools.ts";
import { arena, asyncPool, controlBlock, cycleCollecting, Pool, unique, value } from "../../mod.ts";
import { counted } from "../../dev/testing/sound.ts";
import { THREAD_DESIGNS } from "../../impls/registry.ts";
import { DisposalCounter } from "../workload.ts";
import { containers } from "./containers.ts";
import { workloads } from "./mod.ts";

async function twoBatches(workload, impl) {
  const prepared = await workload.prepare(impl, new DisposalCounter(impl.semantics !== "value"));
  for (let batch = workload.heavy ? 1 : 0; batch < 2; batch++) {
    prepared.setUp?.();
    await prepared.run();
    prepared.tearDown?.();
  }
  return prepared.finish();
}

const everyone = [controlBlock, unique, value, arena, cycleCollecting];
const fits = (workload, impl) =>
  workload.only?.includes(impl.name) ?? !whySkipped(workload, profileOf(impl));

const leaky = () =>
  counted({
    _free() {},
    cycles: { link() {}, collect() {} },
    openRegion: () => ({ adopt: (resource) => resource, close() {} }),
  });

const others = workloads.filter(({ id }) => !/1000000$|^loan|^container/.test(id));

for (const workload of [...others, ...containers(3000)]) {
  Deno.test(`${workload.id} accepts sound work`, async () => {
    const impls = workload.only === THREAD_DESIGNS
      ? THREAD_DESIGNS.map((name) => ({ name }))
      : everyone.filter((impl) => fits(workload, impl)).slice(0, workload.heavy ? 3 : undefined);
    assert.ok(impls.length > 0);
    for (const impl of impls) await assert.doesNotReject(twoBatches(workload, impl), impl.name);
  });

  if (!workload.only || workload.only.includes("control-block")) {
    Deno.test(`${workload.id} refuses a leak`, () =>
      assert.rejects(twoBatches(workload, leaky()), /expected \d+ disposals, and saw 0/));
  } else if (!/^(pool|threads)\//.test(workload.id)) {
    Deno.test(`${workload.id} refuses a batch that did no work`, async () => {
      const prepared = await workload.prepare(value, new DisposalCounter(false));
      assert.throws(() => prepared.tearDown(), /as the sum, and saw 0/);
    });
  }
}

Deno.test("the pool workloads refuse a pool that does not blank its objects", async () => {
  using restore = new DisposableStack();
  const { get } = Pool.prototype;
  restore.defer(() => Pool.prototype.get = get);
  Pool.prototype.get = function () {
    return Object.assign(get.call(this), { a: 1, 0: 1 });
  };
  const pooled = workloads.filter(({ id }) => /^pool\/.*-pooled$/.test(id));
  assert.equal(pooled.length, 3);
  for (const workload of pooled) await assert.rejects(twoBatches(workload, value), /expected/);
});

Deno.test("the loan workloads accept a sound pool, and refuse one that passes its limit or loses resources", async () => {
  const [idle, waiting] = workloads.filter(({ id }) => id.startsWith("loan/"));
  for (const workload of [idle, waiting]) {
    await assert.doesNotReject(twoBatches(workload, asyncPool));
  }
  await assert.rejects(
    twoBatches(waiting, poolWith({}, "counts a create when it has finished")),
    /beyond the limit/,
  );
  const forgetful = { open: (options) => ({ ...asyncPool.open(options), close() {} }) };
  await assert.rejects(twoBatches(idle, forgetful), /resources destroyed/);
});

import assert from "node:assert/strict";
import { skipReason } from "../../conformance/profile.ts";
import { shapeOf } from "../../conformance/shape.ts";
import { validate } from "../../conformance/validate.ts";
import { arena, controlBlock, cycleCollecting, unique, value } from "../../mod.ts";
import { counted } from "../../dev/testing/sound.ts";
import { THREAD_DESIGNS } from "../catalogue.ts";
import { DisposalCounter } from "../workload.ts";
import { workloads } from "./mod.ts";

async function twoBatches(workload, impl) {
  const prepared = await workload.prepare(impl, new DisposalCounter(impl.semantics !== "value"));
  for (let batch = workload.heavy ? 1 : 0; batch < 2; batch++) {
    prepared.setUp?.();
    prepared.run();
    prepared.tearDown?.();
  }
  return prepared.finish();
}

const everyone = [controlBlock, unique, value, arena, cycleCollecting];
const fits = (workload, impl) =>
  workload.only?.includes(impl.name) ?? !skipReason(workload, validate(shapeOf(impl)));

for (const workload of workloads.filter(({ id }) => !id.endsWith("1000000"))) {
  Deno.test(`${workload.id} accepts sound work, and refuses a leak`, async () => {
    const impls = workload.only === THREAD_DESIGNS
      ? THREAD_DESIGNS.map((name) => ({ name }))
      : everyone.filter((impl) => fits(workload, impl)).slice(0, workload.heavy ? 3 : undefined);
    assert.ok(impls.length > 0);
    for (const impl of impls) await twoBatches(workload, impl);
    if (workload.only) return;
    const leaky = counted({
      _free() {},
      cycles: { link() {}, collect() {} },
      openRegion: () => ({ adopt: (resource) => resource, close() {} }),
    });
    await assert.rejects(twoBatches(workload, leaky), /expected \d+ disposals, and saw 0/);
  });
}

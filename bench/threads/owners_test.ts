import assert from "node:assert/strict";
import { THREAD_DESIGNS } from "../../impls/registry.ts";
import { openOwners, ownersBuffer } from "./owners.ts";

const words = (length) => new Int32Array(new SharedArrayBuffer(4 * length));

for (const design of THREAD_DESIGNS) {
  Deno.test(`${design} disposes exactly once under 4,000,000 operations from two Workers`, async () => {
    const [resources, pairs] = [2000, 500];
    const buffer = ownersBuffer(resources, 4 * resources);
    const owners = openOwners(design, buffer, resources);
    for (let resource = 0; resource < resources; resource++) {
      owners.adopt(resource, 4 * resource);
      owners.copy(resource, 4 * resource, 4 * resource + 2);
    }
    const job = {
      design,
      buffer,
      resources,
      pairs,
      disposals: words(resources),
      arrivals: words(1),
    };
    await Promise.all([0, 1].map(async (side) => {
      const worker = new Worker(import.meta.resolve("../../dev/testing/stress_worker.ts"), {
        type: "module",
      });
      worker.postMessage({ ...job, side });
      await new Promise((resolve) => worker.onmessage = resolve);
      worker.terminate();
    }));
    assert.deepEqual(new Set(job.disposals), new Set([1]));
  });
}

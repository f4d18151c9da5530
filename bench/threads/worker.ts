/**
 * Internal. The second thread of the thread workloads.
 *
 * @module
 */
import { openOwners } from "./owners.ts";
import { type Assignment, copyAndRelease, HAS_WORK, RESULT } from "./partner.ts";
import { parentPort, workerData } from "node:worker_threads";

if (workerData?.signal) {
  const { design, buffer, resources, task, signal }: Assignment & { signal: Int32Array } =
    workerData;
  const owners = openOwners(design, buffer, resources);
  parentPort!.postMessage("ready");
  let idleSince = -Infinity;
  for (let signalled; (signalled = Atomics.load(signal, HAS_WORK)) !== -1;) {
    if (signalled === 1) {
      Atomics.store(signal, RESULT, copyAndRelease(owners, task));
      Atomics.store(signal, HAS_WORK, 0);
      idleSince = performance.now();
      // It spins between batches, since waking takes long enough to let the other thread run alone.
      // It sleeps between samples, since another process is being timed.
    } else if (performance.now() - idleSince > 0.2) Atomics.wait(signal, HAS_WORK, 0);
  }
}

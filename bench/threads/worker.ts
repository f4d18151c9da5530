/**
 * Internal. The second thread of the thread workloads.
 *
 * @module
 */
import { openOwners } from "./owners.ts";
import { type Assignment, copyAndRelease, RESULT, TURN } from "./partner.ts";

if ("WorkerGlobalScope" in globalThis) {
  const worker = globalThis as unknown as Worker;
  worker.onmessage = ({ data }: MessageEvent<Assignment & { signal: Int32Array }>) => {
    const { design, buffer, resources, task, signal } = data;
    const owners = openOwners(design, buffer, resources);
    worker.postMessage("ready");
    // Sleeps until its first turn, since another process may be under the clock.
    Atomics.wait(signal, TURN, 0);
    // Spins between turns: waking from a wait takes long enough to let the other thread run alone.
    for (let turn; (turn = Atomics.load(signal, TURN)) !== -1;) {
      if (turn === 0) {
        Atomics.pause();
        continue;
      }
      Atomics.store(signal, RESULT, copyAndRelease(owners, task));
      Atomics.store(signal, TURN, 0);
    }
  };
}

import { once } from "node:events";
import type { Worker } from "node:worker_threads";
import { siblingModule } from "../../sandbox/protocol.ts";
import type { Owners, ThreadDesign } from "./owners.ts";

export interface Task {
  resource: number;
  /** A live owner. The copies use the number after it. */
  owner: number;
  pairs: number;
}

export interface Assignment {
  design: ThreadDesign;
  buffer: SharedArrayBuffer;
  resources: number;
  task: Task;
}

/** Words of the signal buffer. `HAS_WORK` is 1 while the worker has work. */
export const HAS_WORK = 0;
export const RESULT = 1;

/** Returns how many of the releases claimed to be the last. */
export function copyAndRelease(owners: Owners, { resource, owner, pairs }: Task): number {
  let last = 0;
  for (let pair = 0; pair < pairs; pair++) {
    owners.copy(resource, owner, owner + 1);
    if (owners.release(resource, owner + 1)) last++;
  }
  return last;
}

/** A second thread that performs its task once for each `begin`. */
export class Partner implements Disposable {
  readonly #worker: Worker;
  readonly #signal: Int32Array;

  private constructor(worker: Worker, signal: Int32Array) {
    [this.#worker, this.#signal] = [worker, signal];
  }

  static async start(assignment: Assignment): Promise<Partner> {
    const { Worker } = await import("node:worker_threads");
    const signal = new Int32Array(new SharedArrayBuffer(8));
    // In a bundle, this code is in a chunk at the top.
    const place = import.meta.url.includes("/threads/partner.")
      ? "./worker"
      : "./bench/threads/worker";
    const worker = new Worker(new URL(siblingModule(import.meta.url, place)), {
      workerData: { ...assignment, signal },
    });
    await once(worker, "message");
    return new Partner(worker, signal);
  }

  begin(): void {
    Atomics.store(this.#signal, HAS_WORK, 1);
    Atomics.notify(this.#signal, HAS_WORK);
  }

  /** Waits for the task, and returns its result. */
  join(): number {
    while (Atomics.load(this.#signal, HAS_WORK) === 1) Atomics.pause?.();
    return Atomics.load(this.#signal, RESULT);
  }

  [Symbol.dispose](): void {
    Atomics.store(this.#signal, HAS_WORK, -1);
    Atomics.notify(this.#signal, HAS_WORK);
    this.#worker.terminate();
  }
}

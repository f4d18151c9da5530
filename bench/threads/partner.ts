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

/** Words of the signal buffer. `TURN` is 1 while the worker has work. */
export const TURN = 0;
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
  readonly #worker = new Worker(siblingModule(import.meta.url, "./worker"), { type: "module" });
  readonly #signal = new Int32Array(new SharedArrayBuffer(8));

  static async start(assignment: Assignment): Promise<Partner> {
    const partner = new Partner();
    partner.#worker.postMessage({ ...assignment, signal: partner.#signal });
    await new Promise((resolve) => partner.#worker.onmessage = resolve);
    return partner;
  }

  begin(): void {
    Atomics.store(this.#signal, TURN, 1);
    Atomics.notify(this.#signal, TURN);
  }

  /** Waits for the task, and returns its result. */
  join(): number {
    while (Atomics.load(this.#signal, TURN) === 1) Atomics.pause();
    return Atomics.load(this.#signal, RESULT);
  }

  [Symbol.dispose](): void {
    Atomics.store(this.#signal, TURN, -1);
    Atomics.notify(this.#signal, TURN);
    this.#worker.terminate();
  }
}

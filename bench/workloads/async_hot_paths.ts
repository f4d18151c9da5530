import type { Complete } from "../../scenarios/support/scenario.ts";
import { awaitAll, waitUntil } from "../worker/wait.ts";
import {
  type DisposalCounter,
  disposals,
  Item,
  type PreparedWorkload,
  WINDOW,
} from "../workload.ts";

/** A handle's life has two halves, of which one is timed. It is a first owner, or a further one. */
export interface Path {
  owner: "first" | "further";
  timed: "making" | "releasing";
}

class AsyncItem extends Item implements AsyncDisposable {
  [Symbol.asyncDispose](): Promise<void> {
    disposals.count++;
    return Promise.resolve();
  }
}

/**
 * A hot path under deferred or async disposal. The calls of a batch overlap, and the batch ends
 * when its promises have settled and its disposals have run.
 */
export async function prepareAsync(
  impl: Complete,
  counter: DisposalCounter,
  { owner, timed }: Path,
  sharedAmong: number,
): Promise<PreparedWorkload> {
  const isAsync = impl.disposal === "async";
  const Resource = isAsync ? AsyncItem : Item;
  const owners = Array.from(
    { length: owner === "first" ? 1 : sharedAmong },
    (_, i) => impl.adopt(new Resource(i)),
  );
  if (isAsync) await awaitAll(owners);
  const window = Array.from({ length: WINDOW }, () => owners[0]);
  const due = owner === "first" ? WINDOW : 0;

  const make = (): Promise<void> | undefined => {
    if (owner === "first") {
      for (let i = 0; i < WINDOW; i++) window[i] = impl.adopt(new Resource(i));
    } else for (let i = 0; i < WINDOW; i++) window[i] = impl.copy(owners[i % sharedAmong]);
    return isAsync ? awaitAll(window) : undefined;
  };
  const release = async (handles: unknown[], gone: number): Promise<void> => {
    const target = disposals.count + (counter.disposes ? gone : 0);
    for (let i = 0; i < handles.length; i++) {
      const result = impl.release(handles[i]);
      handles[i] = isAsync ? result : owners[0];
    }
    if (isAsync) await awaitAll(handles);
    else {await waitUntil(() =>
        disposals.count >= target, () =>
        disposals.count, () =>
        impl.settle?.());}
  };
  return {
    operations: WINDOW,
    async setUp() {
      if (timed === "releasing") await make();
      counter.expect(0);
    },
    run: timed === "making" ? make : () => release(window, due),
    async tearDown() {
      if (timed === "making") {
        counter.expect(0);
        await release(window, due);
      }
      counter.expect(due);
    },
    async finish() {
      await release(owners, owners.length);
      counter.expect(owners.length);
    },
  };
}

/** A user's workload module, inside a child process. */
import { load, type Target } from "../../conformance/loading/load.ts";
import { ServiceError } from "../../sandbox/serve.ts";
import type { Complete } from "../../scenarios/support/scenario.ts";
import { disposals, Item, type PreparedWorkload, type Workload } from "../workload.ts";
import { awaitAll, waitUntil } from "./wait.ts";

/** What a module exports. It is a built-in workload without the fields that only we need. */
export type UserWorkload =
  & Partial<Pick<Workload, "operation" | "requires">>
  & Pick<Workload, "prepare">;

type Part = (() => unknown) | undefined;

/**
 * Under deferred or async disposal, a call of `part` ends when the work that it started has run.
 * Otherwise that work would fall off the clock. A pool runs on the real clock, and needs no help.
 */
function withItsWork(impl: Complete, part: Part): Part {
  const { disposal = "immediate", semantics } = impl as { disposal?: string; semantics: string };
  if (!part || disposal === "immediate" || semantics === "pool") return part;
  return async () => {
    await awaitAll([part()], () => disposals.count);
    await impl.settle?.();
  };
}

/** Whether an async design gives a promise in place of a handle, as the contract lets it. */
export async function givesPromises(impl: Complete): Promise<boolean> {
  if (impl.disposal !== "async" || !["shared", "unique"].includes(impl.semantics)) return false;
  const made = [impl.adopt(new Item(0))];
  const isPromise = (value: unknown): boolean => typeof Object(value).then === "function";
  let gives = isPromise(made[0]);
  await awaitAll(made);
  if (impl.semantics === "shared") gives ||= isPromise(made[made.push(impl.copy(made[0])) - 1]);
  await awaitAll(made);
  await awaitAll(made.map((handle) => impl.release(handle)));
  return gives;
}

export async function loadUserWorkload(module: Target): Promise<UserWorkload> {
  const exported = await load(module) as unknown as UserWorkload | undefined;
  if (typeof exported?.prepare !== "function") {
    throw new ServiceError(
      "does not export by default an object with a function prepare(impl, { newResource })",
    );
  }
  return {
    operation: exported.operation,
    requires: exported.requires,
    async prepare(impl, counter) {
      let given: Partial<PreparedWorkload> | undefined;
      await withItsWork(impl, async () => given = await exported.prepare(impl, counter))!();
      if (typeof given?.run !== "function") {
        throw new ServiceError("has a prepare that returns no function run");
      }
      const { operations = 1 } = given;
      if (!(typeof operations === "number" && operations > 0 && operations < Infinity)) {
        throw new ServiceError("gives operations that is not a number above 0");
      }
      const [setUp, run, tearDown, finish] = [given.setUp, given.run, given.tearDown, given.finish]
        .map((part) => withItsWork(impl, part?.bind(given)));
      return {
        operations,
        setUp,
        run: run!,
        tearDown,
        async finish() {
          await finish?.();
          // A pool's resources end as the workload's own destroy says.
          if (Object(impl).semantics === "pool") return;
          if (counter.disposes && (impl.disposal ?? "immediate") !== "immediate") {
            const settle = (): unknown => impl.settle?.();
            await waitUntil(() => counter.since >= counter.made, () => disposals.count, settle);
          }
          counter.expect(counter.made);
        },
      };
    },
  };
}

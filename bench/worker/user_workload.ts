/** A user's workload module, inside a child process. */
import { load, type Target } from "../../conformance/load.ts";
import { ServiceError } from "../../sandbox/serve.ts";
import type { PreparedWorkload, Workload } from "../workload.ts";

/** What a module exports. It is a built-in workload without the fields that only we need. */
export type UserWorkload =
  & Partial<Pick<Workload, "operation" | "requires">>
  & Pick<Workload, "prepare">;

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
      const given: Partial<PreparedWorkload> | undefined = await exported.prepare(impl, counter);
      if (typeof given?.run !== "function") {
        throw new ServiceError("has a prepare that returns no function run");
      }
      const { operations = 1 } = given;
      if (!(typeof operations === "number" && operations > 0 && operations < Infinity)) {
        throw new ServiceError("gives operations that is not a number above 0");
      }
      const [setUp, run, tearDown] = [given.setUp, given.run, given.tearDown].map((part) =>
        part?.bind(given)
      );
      return {
        operations,
        setUp,
        run: run!,
        tearDown,
        async finish() {
          await given.finish?.();
          counter.expect(counter.made);
        },
      };
    },
  };
}

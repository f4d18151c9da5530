import type { AnyImplementation } from "../impls/contract.ts";
import { installClock } from "../sandbox/fake_clock.ts";
import { runTask, type Task } from "./executor.ts";
import { load, type Target } from "./load.ts";
import { shapeOf } from "./shape.ts";

let impl: AnyImplementation;

/** What the parent may ask of a checking process. */
export const service = {
  async load(target: Target): Promise<unknown> {
    // Before the import, so that a timer that the module sets at once is seen too.
    installClock();
    if (!target.cpp) return shapeOf(impl = await load(target));
    const { cppImplementation } = await import("./cpp/implementation.ts");
    return shapeOf(impl = cppImplementation(target.cpp.name, target.cpp.build));
  },
  run: (task: Task): unknown => runTask(task, impl),
};

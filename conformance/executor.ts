import type { AnyImplementation } from "../impls/contract.ts";
import { fireAll, sleep } from "../sandbox/fake_clock.ts";
import { collectAndFinalize } from "../sandbox/garbage_collector.ts";
import { noteProgress, spentMs } from "../sandbox/progress.ts";
import type { Limits } from "../sandbox/protocol.ts";
import { scenarios } from "../scenarios/mod.ts";
import { cppPointerOf } from "../scenarios/support/cpp_pointer.ts";
import type { RunResult } from "./outcome.ts";
import { execute } from "./programs/execute.ts";
import { measureRealWait, type RunOptions, runScenario } from "./run_scenario.ts";

/** One piece of a check, as plain data that can go to another process. */
export type Task =
  & TaskOptions
  & ({ scenario: string } | { program: string[] } | { leftovers: true });

interface TaskOptions extends RunOptions {
  /** What to add to a failure of a C++ pointer. Each takes time, so it is asked for only if it is shown. */
  explain?: "location" | "program";
}

/** Runs tasks on one implementation: in this process for a test runner, or in a child for a command. */
export interface Executor {
  run(task: Task, limits: Required<Limits>): Promise<RunResult & { spentMs: number }>;
  /** Makes the next task start from a freshly loaded implementation, where that is possible. */
  reset?(): Promise<void>;
}

export async function runTask(task: Task, impl: AnyImplementation): Promise<RunResult> {
  const [result, cpp] = [await runPlainTask(task, impl), cppPointerOf(impl)];
  if (!cpp || !result.violation || !task.explain) return result;
  return (await import("./cpp/reproduce.ts")).explainFailure(
    cpp,
    result,
    task.explain === "program",
  );
}

async function runPlainTask(task: Task, impl: AnyImplementation): Promise<RunResult> {
  if ("program" in task) return await execute(task.program, impl, task);
  if ("scenario" in task) {
    return await runScenario(scenarios.find(({ id }) => id === task.scenario)!, impl, task);
  }
  // Runs whatever the module has left for later. A fault in that ends the process.
  for (let round = 0; round < 10 && await fireAll(); round++) noteProgress();
  await collectAndFinalize();
  await sleep(20);
  return {};
}

/** Nothing can stop a task in this process, so the limits do not apply. */
export function inThisProcess(impl: AnyImplementation): Executor {
  let realWait: Promise<number> | undefined;
  return {
    async run(task) {
      const realWaitMs = await (realWait ??= measureRealWait(impl));
      const start = spentMs();
      return { ...await runTask({ ...task, realWaitMs }, impl), spentMs: spentMs() - start };
    },
  };
}

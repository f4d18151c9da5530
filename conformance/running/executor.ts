import { fireAll, sleep } from "../../sandbox/fake_clock.ts";
import { collectAndFinalize } from "../../sandbox/garbage_collector.ts";
import { noteProgress, spentMs } from "../../sandbox/progress.ts";
import type { Limits } from "../../sandbox/protocol.ts";
import { tellSteps } from "../../sandbox/serve.ts";
import type { RunResult } from "../verdict/outcome.ts";
import { execute } from "../programs/execute.ts";
import { measureRealWait, type RunOptions, runScenario } from "./run_scenario.ts";
import type { SearchOptions } from "../../scenarios/support/scenario.ts";
import type { ProgramStep } from "../programs/step.ts";
import type { Subject } from "../kinds/subject.ts";

/** One piece of a check, as plain data that can go to another process. */
export type Task =
  & TaskOptions
  & ({ scenario: string } | { program: readonly ProgramStep[] } | { generate: SearchOptions } | {
    leftovers: true;
  });

interface TaskOptions extends RunOptions {
  /** The rules that other programs have been found to break. */
  ignores?: readonly string[];
  /** What the subject is to add to a failure. That takes time, so we ask only for what will be shown. */
  explain?: "location" | "program";
  /** Whether to log at every size, and tell the parent of each step in case the process dies. */
  tellsSteps?: boolean;
}

/** Runs tasks on one implementation: in this process for a test runner, or in a child for a command. */
export interface Executor {
  run(task: Task, limits: Required<Limits>): Promise<RunResult & { spentMs: number }>;
  /** Makes the next task start from a freshly loaded implementation, where that is possible. */
  reset?(): Promise<void>;
}

export async function runTask(task: Task, subject: Subject): Promise<RunResult> {
  const result = await runPlainTask(task, subject);
  if (!subject.explain || !result.violation || !task.explain) return result;
  return await subject.explain(result, task.explain, task.timeScale ?? 1);
}

async function runPlainTask(task: Task, subject: Subject): Promise<RunResult> {
  if ("program" in task) {
    return await (subject.runProgram?.(task.program, task) ?? execute(task.program, subject, task));
  }
  if ("generate" in task) return await subject.search?.(task.generate) ?? {};
  if ("scenario" in task) {
    const scenario = subject.scenarios.find(({ id }) => id === task.scenario)!;
    // A subject that explains its failures has a whole program to show.
    const isLogged = task.explain === "program" && !subject.explain;
    const log = isLogged ? { tell: task.tellsSteps ? tellSteps : undefined } : undefined;
    return await runScenario(scenario, subject, { ...task, log });
  }
  // Runs whatever the module has left for later. A fault in that ends the process.
  for (let round = 0; round < 10 && await fireAll(); round++) noteProgress();
  await collectAndFinalize();
  await sleep(20);
  return {};
}

/** Nothing can stop a task in this process, so the limits do not apply. */
export function inThisProcess(subject: Subject): Executor {
  let realWait: Promise<number> | undefined;
  return {
    async run(task) {
      const realWaitMs = await (realWait ??= measureRealWait(subject));
      const start = spentMs();
      return { ...await runTask({ ...task, realWaitMs }, subject), spentMs: spentMs() - start };
    },
  };
}

import { onDeno } from "../../sandbox/deno.ts";
import { type Limits, loadLimits, siblingModule } from "../../sandbox/protocol.ts";
import { Crash, Sandbox } from "../../sandbox/sandbox.ts";
import type { Executor, Task } from "./executor.ts";
import type { LoadedImplementation } from "../loading/loaded_implementation.ts";
import type { RunResult } from "../verdict/outcome.ts";
import { LARGE_MS } from "./run_scenario.ts";
import type { Shape } from "../loading/shape.ts";

const MEMORY_MB = 640;
/** How long to wait for a scenario that has hung once already. */
const KNOWN_HANG_MS = 500;
const SLOWER_WITH_LOG = 4;

/** Runs tasks in a child process, which is started on demand and replaced on `reset`. */
export class ChildExecutor implements Executor, AsyncDisposable {
  /** The first line that the implementation printed. */
  printed: string | undefined;
  #sandbox: Sandbox | undefined;

  constructor(
    readonly implementation: Pick<LoadedImplementation, "target" | "grants">,
    readonly timeScale: number,
    readonly watchdog: boolean = true,
    /** Ends the task that is running, and leaves it and all later ones undecided, with its reason. */
    readonly deadline?: AbortSignal,
  ) {
    deadline?.addEventListener("abort", () => this.#sandbox?.[Symbol.asyncDispose]());
  }

  /** Starts a fresh child. Throws {@linkcode Crash} if the implementation does not load. */
  load(): Promise<Shape> {
    return this.#start("load");
  }

  /** The paths of the modules that importing the implementation brings in. */
  listModules(): Promise<string[]> {
    return this.#start("listModules");
  }

  /** The classes with a dispose that the module exports. */
  survey<T>(): Promise<T> {
    return this.#start("survey");
  }

  async #start<T>(call: string): Promise<T> {
    await this.reset();
    const { implementation: { target, grants }, watchdog } = this;
    this.#sandbox = new Sandbox(onDeno({
      entry: siblingModule(import.meta.url, "../child"),
      module: target,
      // With one thread, the processor time does not depend on how many cores are free.
      v8Flags: [`--max-old-space-size=${MEMORY_MB}`, "--expose-gc", "--single-threaded-gc"],
      grants,
      memoryMb: MEMORY_MB,
      watchdog,
    }));
    return await this.#sandbox.ask(
      call,
      { ...target, timeScale: this.timeScale },
      loadLimits(this.timeScale),
    );
  }

  /** The child's result. If the child ends instead of answering, that is the violation. */
  async run(task: Task, limits: Required<Limits>): ReturnType<Executor["run"]> {
    // Where the implementation has a process of its own, that has its own limits, and this one only waits for it.
    const stallMs = this.implementation.target.data ? 0 : limits.stallMs * this.timeScale;
    const totalMs = limits.totalMs * this.timeScale;
    const isLate = (): boolean => !!this.deadline?.aborted;
    const late = (): ReturnType<Executor["run"]> =>
      Promise.resolve({ undecided: this.deadline!.reason, spentMs: 0 });
    if (isLate()) return late();
    try {
      if (this.#sandbox === undefined) await this.load();
      const before = this.#sandbox!.spentMs;
      const result = await this.#sandbox!.ask<RunResult>("run", task, { stallMs, totalMs });
      const spentMs = this.#sandbox!.spentMs - before;
      const needsSteps = result.failedAt && !result.steps && !this.implementation.target.data;
      return { ...result, ...needsSteps && { steps: await this.#stepsOf(task, limits) }, spentMs };
    } catch (error) {
      await this.reset();
      if (!(error instanceof Crash)) throw error;
      if (isLate()) return late();
      const happened = `it ${error.message}`;
      if (error.alarm === "slow") return { undecided: happened, spentMs: totalMs };
      // Such an implementation runs in a process of its own, so the fault in this one is ours.
      if (this.implementation.target.data) {
        return { undecided: `ownbench's own process ${error.message}`, spentMs: 1000 };
      }
      const hung = error.alarm === "spinning" || error.alarm === "blocked";
      const expected = "the implementation to return, and the process to go on";
      return {
        violation: { expected, happened, rule: hung ? "hang" : "crash" },
        steps: error.steps ??
          await this.#stepsOf(task, {
            ...limits,
            stallMs: Math.min(limits.stallMs, KNOWN_HANG_MS),
          }),
        stopped: hung ? "hung" : "crashed",
        spentMs: hung ? stallMs : 1000,
      };
    }
  }

  /** A child that died took its steps with it, and a large scenario logs none. So a new child runs it again, and tells of each. */
  async #stepsOf(task: Task, limits: Required<Limits>): Promise<string[] | undefined> {
    if (!("scenario" in task) || task.explain !== "program" || task.tellsSteps) return undefined;
    await this.reset();
    const { steps } = await this.run(
      { ...task, tellsSteps: true, largeMs: SLOWER_WITH_LOG * LARGE_MS },
      { ...limits, totalMs: SLOWER_WITH_LOG * limits.totalMs },
    );
    await this.reset();
    return steps;
  }

  async reset(): Promise<void> {
    this.printed ??= this.#sandbox?.printed;
    await this.#sandbox?.[Symbol.asyncDispose]();
    this.#sandbox = undefined;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.reset();
  }
}

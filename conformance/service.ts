import type { AnyImplementation } from "../impls/contract.ts";
import { collectAndFinalize } from "../sandbox/garbage_collector.ts";
import { noteProgress } from "../sandbox/progress.ts";
import { fireAll, sleep, trackTimers } from "../sandbox/fake_clock.ts";
import { scenarios } from "../scenarios/mod.ts";
import { load, type Target } from "./load.ts";
import { execute } from "./programs/execute.ts";
import { type RunOptions, runScenario } from "./run_scenario.ts";
import { shapeOf } from "./shape.ts";

let impl: AnyImplementation;

/** What the parent may ask of a checking process. */
export const service = {
  async load(target: Target): Promise<unknown> {
    // For good, so that a timer that is set at import is seen too.
    trackTimers();
    return shapeOf(impl = await load(target));
  },
  scenario: ({ id, ...options }: RunOptions & { id: string }): unknown =>
    runScenario(scenarios.find((scenario) => scenario.id === id)!, impl, options),
  program: ({ lines, ...options }: RunOptions & { lines: string[] }): unknown =>
    execute(lines, impl, options),
  /** Runs what the module has left for later. */
  async finish(): Promise<void> {
    for (let round = 0; round < 10 && await fireAll(); round++) noteProgress();
    await collectAndFinalize();
    await sleep(20);
  },
};

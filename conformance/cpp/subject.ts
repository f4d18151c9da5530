import { CPP } from "../../sandbox/runtimes.ts";
import { handleSubject } from "../handles/subject.ts";
import type { Choice } from "../programs/step.ts";
import type { Shape } from "../shape.ts";
import type { Subject } from "../subject.ts";
import { Driver, type DriverBuild } from "./driver/driver.ts";
import { cppImplementation } from "./implementation.ts";
import { runChoices } from "./random_programs.ts";
import { explainFailure } from "./reproduce.ts";
import { CPP_TOPICS } from "./scenarios/mod.ts";
import type { CppContext } from "./scenarios/states.ts";

export interface CppShape extends Shape {
  /** The statements that the class offers. */
  statements?: string[];
}

export function cppSubject(build: DriverBuild): Subject {
  const driver = new Driver(build);
  const { impl, adapter } = cppImplementation(driver);
  const handles = handleSubject(impl);
  return {
    impl,
    remote: adapter,
    scenarios: [...handles.scenarios, ...Object.values(CPP_TOPICS).flat()],
    shape: (): CppShape => ({
      ...handles.shape(),
      runtime: CPP,
      statements: [...driver.offered, ...build.threads ? ["thread_safe"] : []],
    }),
    *run(scenario, context) {
      const restart = (): void => adapter.begin(context.ledger.calls, context.size);
      restart();
      yield* handles.run(scenario, { ...context, driver, restart } as CppContext);
      adapter.flush();
    },
    *runSteps(steps, context, taken) {
      if (steps[0]?.[0] !== "pick") return yield* handles.runSteps(steps, context, taken);
      runChoices(context as CppContext, steps.map(([, ...choice]) => choice as Choice));
    },
    explain: (failure, wanted, timeScale) => explainFailure(driver, failure, wanted, timeScale),
  };
}

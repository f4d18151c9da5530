import { CPP } from "../../sandbox/runtimes.ts";
import { handleSubject } from "../handles/subject.ts";
import type { Choice } from "../programs/step.ts";
import type { Shape } from "../loading/shape.ts";
import type { Subject } from "../kinds/subject.ts";
import type { CppBuild } from "./build/mod.ts";
import { Driver } from "./driver/driver.ts";
import { cppImplementation } from "./implementation.ts";
import { searchCalls } from "./members/search.ts";
import type { Evidence } from "./evidence.ts";
import { formOf } from "./forms/mod.ts";
import { runChoices } from "./random_programs.ts";
import { explainFailure } from "./reproduce.ts";
import { CPP_TOPICS } from "./scenarios/mod.ts";
import type { CppContext } from "./scenarios/states.ts";

export interface CppShape extends Shape {
  build: CppBuild;
}

/** Whether the scenarios of the contract run on the class. It must own an object that we can see. */
export function meetsContract({ drivers: [main] }: CppBuild): boolean {
  return formOf(main!).meetsContract;
}

export function shapeOf(build: CppBuild): CppShape {
  using driver = new Driver(build.drivers[0]!);
  return {
    ...handleSubject(cppImplementation(build.name, driver).impl).shape(),
    runtime: CPP,
    build,
  };
}

export function subjectFor(build: CppBuild, timeScale: number = 1): Subject {
  const driver = new Driver(build.drivers[0]!, timeScale, { tellsOfPrinting: true });
  const drivers = new Map([[driver.build.form.name, driver]]);
  const driverFor: CppContext["driverFor"] = (name) => {
    const other = drivers.getOrInsertComputed(
      name,
      () => new Driver(build.drivers.find(({ form }) => form.name === name)!, timeScale, {}),
    );
    other.hangMs = driver.hangMs;
    return other;
  };
  let callers: Driver[] | undefined;
  const search: CppContext["searchCalls"] = (settings) =>
    searchCalls(callers ??= build.callers.map((each) => new Driver(each, timeScale, {})), settings);
  const { impl, adapter } = cppImplementation(build.name, driver);
  const handles = handleSubject(impl);
  return {
    impl,
    remote: adapter,
    scenarios: [...handles.scenarios, ...Object.values(CPP_TOPICS).flat()],
    shape: (): CppShape => ({ ...handles.shape(), runtime: CPP, build }),
    *run(scenario, context) {
      const restart = (): void => adapter.begin(context.ledger.calls, context.size);
      const cppContext: CppContext = {
        ...context,
        build,
        driver,
        driverFor,
        restart,
        searchCalls: search,
      };
      restart();
      yield* meetsContract(build)
        ? handles.run(scenario, cppContext)
        : scenario.run(cppContext) ?? [];
      adapter.flush();
    },
    *runSteps(steps, context, taken) {
      const [[type, form] = [], ...picks] = steps;
      if (type !== "form") return yield* handles.runSteps(steps, context, taken);
      const inForm = { ...context as CppContext, driver: driverFor(form as "object") };
      runChoices(inForm, picks.map(([, ...choice]) => choice as Choice));
    },
    async search({ seed, runs }) {
      if (build.callers.length === 0) return {};
      const { failures, coverage } = await search({
        seed,
        programs: 2 * runs,
        timeScale,
        wanted: "faults",
      });
      return { failures, details: { coverage } };
    },
    explain(failure, wanted, timeScale) {
      const { form }: Evidence = failure.evidence ?? {};
      return explainFailure(
        form ? driverFor(form) : driver,
        build.explorer,
        failure,
        wanted,
        timeScale,
      );
    },
  };
}

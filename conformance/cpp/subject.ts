import { CPP } from "../../sandbox/runtimes.ts";
import { CannotDecide } from "../../scenarios/support/violation.ts";
import { handleSubject } from "../handles/subject.ts";
import type { Subject } from "../kinds/subject.ts";
import type { Shape } from "../loading/shape.ts";
import type { CppBuild } from "./build/mod.ts";
import type { DriverBuild } from "./driver/build.ts";
import { Driver } from "./driver/driver.ts";
import { formOf } from "./forms/mod.ts";
import { type Found, search, type SearchSettings } from "./program/search.ts";
import { cppImplementation } from "./scenarios/contract.ts";
import { CPP_TOPICS } from "./scenarios/mod.ts";
import type { CppContext } from "./scenarios/states.ts";
import { Explainer } from "./verdict/explain.ts";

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

export function subjectFor(build: CppBuild, timeScale: number = 1): Subject & Disposable {
  const driver = new Driver(build.drivers[0]!, timeScale, { tellsOfPrinting: true });
  const others = new Map<DriverBuild, Driver>();
  /** A driver beside the main one, whose prints are not shown. */
  const another = (each: DriverBuild): Driver =>
    others.getOrInsertComputed(
      each,
      () => new Driver(each, timeScale, {}),
    );
  const driverFor: CppContext["driverFor"] = (name) => {
    if (name === driver.build.form.name) return driver;
    const other = another(build.drivers.find(({ form }) => form.name === name)!);
    other.hangMs = driver.hangMs;
    return other;
  };
  const searchIn = (forms: DriverBuild[], settings: SearchSettings): Promise<Found> =>
    search(forms.map(another), build.callers.map(another), settings);
  const { impl, adapter } = cppImplementation(build.name, driver);
  const handles = handleSubject(impl);
  const explainer = new Explainer(driver, build.explorer, () => adapter.calls);
  return {
    impl,
    remote: adapter,
    scenarios: [...handles.scenarios, ...Object.values(CPP_TOPICS).flat()],
    shape: (): CppShape => ({ ...handles.shape(), runtime: CPP, build }),
    *run(scenario, context) {
      const restart = (): void => adapter.begin(context.ledger.calls, context.size);
      const searchMembers: CppContext["searchMembers"] = (settings) => searchIn([], settings);
      const cppContext: CppContext = {
        ...context,
        build,
        driver,
        driverFor,
        restart,
        searchMembers,
      };
      restart();
      yield* meetsContract(build)
        ? handles.run(scenario, cppContext)
        : scenario.run(cppContext) ?? [];
      adapter.flush();
    },
    runSteps: handles.runSteps,
    async search(options) {
      try {
        const { failures, tried } = await searchIn(build.drivers, {
          ...options,
          timeScale,
          wanted: "faults",
        });
        return { failures, details: { tried } };
      } catch (error) {
        if (error instanceof CannotDecide) return { undecided: error.message };
        throw error;
      }
    },
    explain: (...failure) => explainer.explain(...failure),
    [Symbol.dispose]() {
      for (const each of [driver, ...others.values()]) each[Symbol.dispose]();
    },
  };
}

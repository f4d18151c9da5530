import { scenarios } from "../../scenarios/mod.ts";
import type { AnyImplementation } from "../../impls/contract.ts";
import { shapeOf } from "../loading/shape.ts";
import type { Subject } from "../kinds/subject.ts";
import { HELPER_NAMES, helpersFor } from "./helpers.ts";

const GeneratorFunction = function* () {}.constructor as FunctionConstructor;

export function handleSubject(impl: AnyImplementation): Subject {
  return {
    impl,
    scenarios,
    mayThrowLater: impl?.disposal === "deferred",
    shape: () => shapeOf(impl),
    *run(scenario, context) {
      const { ledger } = context;
      yield* scenario.run(context) ?? [];
      for (const action of ledger.atEnd.splice(0)) yield action();
      // If the scenario has broken the implementation, it should get the blame, and not the next one.
      if (!scenario.hazard) yield ledger.expectWorking("a resource that is adopted afterwards");
    },
    // The lines run as they will be printed, so that a pasted program fails in the same way.
    runSteps(lines, context, taken) {
      const text = lines.map(([, code], index) => `begin(${index}); ${code}`).join("\n");
      const body = new GeneratorFunction(
        "helpers",
        "begin",
        `"use strict"; const { ${HELPER_NAMES} } = helpers;\n${text}`,
      );
      return body(helpersFor(context), (index: number) => taken.push(lines[index]!));
    },
    helpers: helpersFor,
  };
}

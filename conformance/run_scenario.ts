import type { AnyImplementation } from "../impls/contract.ts";
import { describeThrown, Ledger, Mismatch } from "../scenarios/ledger.ts";
import type { Complete, Scenario } from "../scenarios/scenario.ts";
import type { Breach } from "./outcome.ts";
import { watch } from "./watch.ts";

/** Runs one scenario in this process, and returns the first rule that was broken, if any. */
export function runScenario(scenario: Scenario, impl: AnyImplementation): Breach | undefined {
  const watched = watch(impl);
  const ledger = new Ledger(watched);
  try {
    scenario.run({ impl: watched as Complete, ledger });
  } catch (thrown) {
    if (thrown instanceof Mismatch) ledger.note(thrown.expected, thrown.happened);
    else ledger.note("every call to return", `one threw ${describeThrown(thrown)}`);
  }
  const { mismatch } = ledger;
  return mismatch && { expected: mismatch.expected, happened: mismatch.happened };
}

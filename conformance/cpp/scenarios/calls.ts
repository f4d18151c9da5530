/** The hazards that generated calls of members look for. Their faults proper are part of `generated-programs`. */
import { sources } from "../../../scenarios/support/sources.ts";
import { CppViolation } from "../evidence.ts";
import type { SearchSettings } from "../members/search.ts";
import { cppRule } from "./members.ts";
import type { CppScenario } from "./states.ts";

const PROGRAMS = 120;

function hazard(id: string, title: string, wanted: SearchSettings["wanted"]): CppScenario {
  return {
    ...cppRule,
    id,
    title,
    source: sources.contract,
    requires: ["calls"],
    hazard: {},
    limitsItself: true,
    *run({ searchCalls, ledger }) {
      const search = searchCalls({
        seed: 1,
        programs: PROGRAMS,
        wanted,
        timeScale: ledger.calls.timeScale,
      });
      const { failures: [shown], coverage } = (yield search) as Awaited<typeof search>;
      ledger.details = { coverage };
      if (shown) throw new CppViolation(shown.expected, shown.happened, { shown });
    },
  };
}

export const cppCallHazards: CppScenario[] = [
  hazard(
    "unknown-precondition",
    "Members are called that may have a precondition which only the class's documentation knows",
    "doubtful faults",
  ),
  hazard(
    "copy-differs",
    "A program relies on a copy being equal to its source, or on a sequence keeping the standard's order",
    "differences",
  ),
];

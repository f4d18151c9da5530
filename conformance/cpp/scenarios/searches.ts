/** The hazards that generated calls of members look for. Their faults proper are part of `generated-programs`. */
import { sources } from "../../../scenarios/support/sources.ts";
import { EXCEPTION_SAFETY } from "../../verdict/rule.ts";
import type { Found, SearchSettings } from "../program/search.ts";
import { CppViolation } from "../verdict/evidence.ts";
import { cppRule } from "./members.ts";
import type { CppContext, CppScenario } from "./states.ts";

function hazard(
  id: string,
  title: string,
  settingsFor: (context: CppContext) => Omit<SearchSettings, "timeScale">,
): CppScenario {
  return {
    ...cppRule,
    id,
    title,
    source: sources.contract,
    requires: ["calls"],
    hazard: {},
    limitsItself: true,
    *run(context) {
      const { searchMembers, ledger } = context;
      const settings = { ...settingsFor(context), timeScale: ledger.calls.timeScale };
      const { failures, tried } = (yield searchMembers(settings)) as Found;
      const found = failures.map((each) => ({ ...each, id: `${id}/${each.id}` }));
      ledger.details = { tried };
      if (found[0]) throw new CppViolation(found[0].expected, found[0].happened, { found });
    },
  };
}

const SHORT = { seed: 1, runs: 80, isBrief: true };

export const cppSearchHazards: CppScenario[] = [
  {
    ...hazard(
      EXCEPTION_SAFETY,
      "An allocation or an element throws in the middle of a member",
      ({ search: { seed, runs } = { seed: 1, runs: 300 }, build: { isStrict } }) => ({
        wanted: "faults after exceptions",
        seed,
        runs: runs / 2,
        isBrief: !isStrict,
      }),
    ),
    requires: ["calls", "exceptions"],
    hazard: { promisedBy: "--strict" },
  },
  hazard(
    "unknown-precondition",
    "Members are called that may have a precondition which only the class's documentation knows",
    () => ({ ...SHORT, wanted: "doubtful faults" }),
  ),
  hazard(
    "copy-differs",
    "A program relies on a copy being equal to its source, or on a sequence keeping the standard's order",
    () => ({ ...SHORT, wanted: "differences" }),
  ),
];

import type { Disposal, Guarantee, Semantics } from "../impls/contract.ts";
import type { Scenario } from "../scenarios/support/scenario.ts";

/** What a valid implementation says of itself. */
export interface Profile {
  name: string;
  semantics: Semantics;
  disposal: Disposal;
  guarantees: Guarantee[];
  /** What it offers, with a group's members as `weak.lock`. */
  operations: string[];
}

/** Why a scenario or a workload does not apply, or `undefined` if it does. */
export function whySkipped(
  needs: Pick<Scenario, "semantics" | "disposal"> & { requires?: readonly string[] },
  profile: Profile,
): { reason: string; missing?: string[] } | undefined {
  const { semantics = ["shared"], requires = [] } = needs;
  if (!semantics.includes(profile.semantics)) {
    return { reason: `only for ${semantics.join(" and ")} semantics` };
  }
  if ((needs.disposal ?? profile.disposal) !== profile.disposal) {
    return { reason: `only for ${needs.disposal} disposal` };
  }
  const missing = requires.filter((operation) => !profile.operations.includes(operation));
  if (missing.length > 0) return { reason: `does not offer ${missing.join(" or ")}`, missing };
  return undefined;
}

/** Whether breaking the scenario's rule is a failure: always, unless it is an unpromised hazard. */
export function isBinding({ hazard }: Pick<Scenario, "hazard">, profile: Profile): boolean {
  if (hazard === undefined) return true;
  return [...profile.guarantees, ...profile.operations].some((name) => name === hazard.promisedBy);
}

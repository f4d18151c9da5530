import type { Disposal, Guarantee } from "../../impls/contract.ts";
import { JAVASCRIPT, type Runtime, RUNTIMES } from "../../sandbox/runtimes.ts";
import type { AnySemantics } from "../../scenarios/support/operations.ts";
import type { Scenario } from "../../scenarios/support/scenario.ts";

/** What a valid implementation says of itself. */
export interface Profile {
  name: string;
  runtime: Runtime;
  semantics: AnySemantics;
  disposal: Disposal;
  disposeErrors?: "thrown" | "reported";
  guarantees: Guarantee[];
  /** What it offers, with a group's members as `weak.lock`. A kind may add names of its own. */
  operations: string[];
  /** What it was found to be, in words, where it does not say so itself. */
  kind?: string;
  /** Set if different handles to one resource may be used on different threads. */
  threadSafe?: true;
}

export type Needs = Pick<
  Scenario,
  "runtime" | "semantics" | "disposal" | "requires" | "requiresOneOf" | "listedWith"
>;

/** Whether a rule or a workload is about the plug-in's kind at all, which has the semantics `ofKind`. A verdict leaves the others out. */
export function isAbout(
  { runtime, semantics = ["shared"], listedWith }: Needs,
  profile: Profile,
  ofKind: readonly AnySemantics[],
): boolean {
  if (listedWith && !profile.operations.includes(listedWith)) return false;
  return (runtime ?? profile.runtime) === profile.runtime &&
    semantics.some((each) => ofKind.includes(each));
}

/** Why a scenario or a workload does not apply, or `undefined` if it does. */
export function whySkipped(
  needs: Needs,
  profile: Profile,
): { reason: string; missing?: string[] } | undefined {
  const { semantics = ["shared"], requires = [], requiresOneOf, runtime } = needs;
  if (runtime && runtime !== profile.runtime) {
    return { reason: `only for ${RUNTIMES[runtime].language}` };
  }
  if (!semantics.includes(profile.semantics)) {
    return { reason: `only for ${semantics.join(" and ")} semantics` };
  }
  if ((needs.disposal ?? profile.disposal) !== profile.disposal) {
    return { reason: `only for ${needs.disposal} disposal` };
  }
  const lacks = (operation: string): boolean => !profile.operations.includes(operation);
  const missing = requiresOneOf?.every(lacks) ? [...requiresOneOf] : requires.filter(lacks);
  if (missing.length > 0) return { reason: `does not offer ${missing.join(" or ")}`, missing };
  return undefined;
}

/** Whether breaking the scenario's rule is a failure: always, unless it is an unpromised hazard. */
export function isBinding({ hazard }: Pick<Scenario, "hazard">, profile: Profile): boolean {
  if (hazard === undefined) return true;
  return [...profile.guarantees, ...profile.operations].some((name) => name === hazard.promisedBy);
}

/** The profile of an implementation that is timed without being checked, such as a baseline. */
export function bareProfile(
  name: string,
  runtime: Runtime = JAVASCRIPT,
  semantics: Profile["semantics"] = "shared",
): Profile {
  return { name, runtime, semantics, disposal: "immediate", guarantees: [], operations: [] };
}

/** Names a fault that calls of members have shown, after the member that is most likely to blame. */
import {
  CHECKED,
  isConstMember,
  type Operation,
  typeMadeBy,
  variablesTakenBy,
} from "../api/operation.ts";
import type { DriverBuild } from "../driver/build.ts";
import { SITUATIONS, slug, wordFor } from "../findings/names.ts";
import type { FaultKind, TracedCall } from "./program.ts";
import type { Faulty } from "./shrink.ts";

const EXPECTED: Partial<Record<FaultKind, string>> = {
  "leak": "all that the class acquired to be released",
  "second-free": "nothing to be freed or closed twice",
  "use-after-free": "no memory to be used once it is freed",
  "wrong-free": "memory to be freed as it was allocated",
  "element-lifetime": "each element to be built once and destroyed once",
  "block": "the blocks of a pool to be aligned, and not to overlap",
  "contents": "a sequence to hold the elements that it was given",
  "copy-differs": "the contents to be as the standard's classes would have them",
};

/** The call that is most likely to blame: the one that was made to fail, or else the last that changes an object. */
export function culpritOf(
  { operations }: DriverBuild,
  { trace, fault }: Faulty,
): TracedCall | undefined {
  const having = (calls: TracedCall[], test: (operation: Operation) => unknown): TracedCall[] =>
    calls.filter(({ name }) => test(operations[name]!));
  // The function that ends an owner is in every program, as a destructor is.
  const own = having(
    trace,
    (each) =>
      each.member && each.member.lifetime !== "ends" &&
      (each.member.hasReceiver || typeMadeBy(each) === CHECKED),
  );
  const changing = having(
    own,
    (each) => !isConstMember(each) && each.result?.child?.how !== "finds",
  );
  const withObjects = having(changing, (each) => variablesTakenBy(each).length > 0);
  // A copy that shares what it should not is to blame for a fault in a later call.
  const copies = having(
    withObjects,
    (each) => variablesTakenBy(each).length > Number(typeMadeBy(each) !== CHECKED),
  );
  const isStale = fault.kind === "second-free" || fault.kind === "use-after-free";
  // Most programs need a call that adds something, so such a call is to blame only if there is no other.
  const unusual = having(withObjects, ({ member }) => member!.fills !== "adds");
  return own.findLast(({ fails, threw }) => fails || threw) ??
    (fault.check && changing.at(-1)) ??
    (isStale ? copies.at(-1) : undefined) ??
    unusual.at(-1) ?? withObjects.at(-1) ??
    // If a leak needs a const member, that member has caused it.
    (fault.kind === "leak" ? undefined : changing.at(-1)) ?? own.at(-1);
}

/** The id of the failure, and what it says was expected. */
export function blame(
  { operations }: DriverBuild,
  { fault }: Faulty,
  culprit: TracedCall,
): { id: string; expected: string } {
  const { name, special } = operations[culprit.name]!.member!;
  const when = culprit.fails ? ` ${SITUATIONS[culprit.fails.what]}` : "";
  return {
    id: slug(`${fault.kind}-in-${special ?? wordFor(name)}${when}`),
    expected: `${EXPECTED[fault.kind]}, after ${special ?? name}${when}`,
  };
}

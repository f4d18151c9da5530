/** Names a fault that calls of members have shown, after the member that is most likely to blame. */
import {
  CHECKED,
  isConstMember,
  type Operation,
  type SpecialMember,
  typeMadeBy,
  variablesTakenBy,
} from "../api/operation.ts";
import type { DriverBuild } from "../driver/build.ts";
import { type Lines, locationOf } from "../driver/sanitizer_report.ts";
import type { Fallible, FaultKind, TracedCall } from "./program.ts";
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

const WHEN: Record<Fallible, string> = {
  allocation: " when an allocation throws",
  construction: " when an element throws",
  close: " when close fails",
  malloc: " when an allocation or a file fails",
};

/** What an id calls each operator. */
const OPERATORS: Record<string, string> = {
  "operator=": "assignment",
  "operator[]": "index",
  "operator()": "call",
  "operator*": "dereference",
  "operator->": "arrow",
  "operator+=": "append",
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

export interface Blame {
  id: string;
  expected: string;
  location: string | undefined;
  /** Equal for faults that the search takes for one. */
  key: string;
  /** The special member to mend, if it is one. */
  special?: SpecialMember;
  /** Equal for the faults of special members that one change mends. */
  cause?: string;
}

/** A move that the class does not declare is a copy, and the compiler's copies are one fault. */
function toMend({ operations }: DriverBuild, special: SpecialMember): SpecialMember {
  if (special === "constructor") return special;
  const declared = Object.values(operations).flatMap(({ member }) =>
    member?.overloads.length ? member.special : []
  );
  const copy = special === "move assignment" ? "copy assignment" : "copy constructor";
  return ([special, copy] as const).find((each) => declared.includes(each)) ?? "copy constructor";
}

export function blame(
  build: DriverBuild,
  { trace, fault }: Faulty,
  culprit: TracedCall,
  lines: Lines,
): Blame {
  const operation = build.operations[culprit.name]!;
  const { name, special, place, fills } = operation.member!;
  const declared = place && `${place.file}:${place.line}`;
  const isCopyOrMove = special && special !== "constructor";
  const isBasic = variablesTakenBy(operation).length === 0 && !!culprit.result ||
    operation.member!.lifetime === "starts" || fills === "adds";
  const isLeak = fault.kind === "leak";
  const when = culprit.fails ? WHEN[culprit.fails.what] : "";
  const word = special ?? OPERATORS[name] ?? (/^operator\W+$/.test(name) ? "operator" : name);
  // One fault in a private function or in the destructor shows through many members.
  const where = trace.at(-1) === culprit && lines.at && !isLeak && !isCopyOrMove
    ? lines.at
    : isBasic
    ? `${fault.kind} ${fault.symptom} ${lines.at ?? lines.allocatedAt}`
    : special ?? name;
  const mended = special && toMend(build, special);
  return {
    id: `${fault.kind}-in-${word}${when}`.replace(/[^\w-]+/g, "-"),
    expected: `${EXPECTED[fault.kind]}, after ${special ?? name}${when}`,
    location: isLeak && !isBasic ? declared ?? lines.allocatedAt : locationOf(lines) ?? declared,
    key: `${!!culprit.fails} ${where}`,
    special: mended,
    cause: isCopyOrMove ? mended + when : undefined,
  };
}

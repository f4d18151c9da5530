/**
 * Gives all the failures that have one cause one finding. `mistake.ts` has looked at each failing
 * program by itself, with the help of `frames.ts`. This file compares them, `fields.ts` names the data
 * members, and `wording.ts` writes the sentences.
 *
 * @module
 */
import type { Failure, Finding } from "../../verdict/outcome.ts";
import { EXCEPTION_SAFETY, isFailureId } from "../../verdict/rule.ts";
import { fieldAt } from "./fields.ts";
import type { Mistake } from "./mistake.ts";
import { SITUATIONS, slug, wordFor } from "./names.ts";
import { wordsFor } from "./wording.ts";

export type Explained = Failure & { mistake?: Mistake };
type Known = Explained & { mistake: Mistake };

/** An id has only names in it, so that it survives edits, seeds and compilers. */
function idOf(
  { kind, subject, situation, loss, resource }: Mistake,
  field: string | undefined,
): string {
  if (situation === "allocation" || situation === "construction") {
    return `${EXCEPTION_SAFETY}/${slug(`${kind}-in-${wordFor(subject)} ${SITUATIONS[situation]}`)}`;
  }
  const what = loss?.how === "owner ended"
    ? field
    : kind === "leak" && !["bytes", "objects"].includes(resource) && resource;
  const when = situation === "malloc" || situation === "close" ? `failed ${situation}` : situation;
  return [kind, wordFor(subject.replace("~", "destructor of ")), what, when].flatMap((each) =>
    each ? slug(each).replace(/-$/, "") : []
  ).join("/");
}

/** A wrong count or a crash is one more way in which a leak or a dangling pointer shows. */
const isVague = ({ kind }: Mistake): boolean => kind === "wrong-result" || kind === "crash";

/** Whether the program of one failure has only run into the mistake of another. */
function follows({ id, mistake: later }: Known, { id: firstId, mistake: first }: Known): boolean {
  const isSimpler = first.uses.length < later.uses.length;
  if (
    later.kind === "crash" && first.kind === "crash" && later.crashesAt &&
    later.crashesAt === first.crashesAt
  ) {
    return isSimpler || first.uses.length === later.uses.length && first.subject < later.subject;
  }
  // A call that makes and ends a temporary object loses what the destructor always loses.
  if (first.isAtEnd && first.loss && later.loss?.how === "never stored") {
    return later.allocated?.line === first.allocated?.line ||
      later.subject.endsWith("constructor") && !later.situation;
  }
  // A pointer's members are also called as any class's are: with our elements, and with one name for all constructors.
  if (first.isModelled !== later.isModelled) {
    return first.isModelled &&
      (first.kind === "missing"
        ? later.uses.includes(first.subject)
        : first.subject.endsWith(later.subject) &&
          (first.kind === later.kind || first.shows === later.shows));
  }
  if (later.subject !== first.subject && !later.uses.includes(first.subject)) return false;
  if (first.kind === "missing" || later.kind === "missing") return later.kind !== "missing";
  // A pointer's scenarios try each of its operations, and do not depend on the seed.
  if (first.isModelled && later.isModelled && isFailureId(id) && !isFailureId(firstId)) return true;
  if (first.situation && !later.uses.includes(first.situation)) return false;
  const isSame = first.kind === later.kind && first.subject === later.subject;
  if (isSame && later.situation && !first.situation) {
    return later.allocated?.line === first.allocated?.line;
  }

  // Only a program of specified calls may be longer than it need be.
  if (!later.isSpecified || later.loss || first.loss) return false;
  return isVague(later) && !isVague(first) && (isSimpler || first.subject === later.subject) ||
    isSimpler && (first.kind === later.kind || isVague(first));
}

/** A class that holds another, or derives from it, runs into that one's mistakes. */
function siteOf(
  { kind, location, isAtEnd, loss, allocated, situation }: Mistake,
): string | undefined {
  const line = loss && isAtEnd ? allocated?.line : location;
  return line && [kind, line, situation].join();
}

const simplestFirst = (a: Known, b: Known): number =>
  a.mistake.uses.length - b.mistake.uses.length ||
  (a.excerpt?.length ?? 0) - (b.excerpt?.length ?? 0);

export interface Subject {
  name: string;
  declaredAt?: string;
  hasDestructor: boolean;
  /** The offset of each data member. It takes a run of the compiler. */
  offsets(): Promise<ReadonlyMap<string, number>>;
}

/** Sets the `finding` of each failure. One that has no program to go by joins another that was seen at the same line. */
export async function addFindings(all: readonly Explained[], subject: Subject): Promise<void> {
  const explained = all.filter((each): each is Known => !!each.mistake);
  const needsOffsets = explained.some(({ mistake }) => mistake.loss?.offset !== undefined);
  const offsets = needsOffsets ? await subject.offsets() : new Map();
  const rootOf = (failure: Known, seen: Known[] = []): Known => {
    const [first] = explained.filter((each) =>
      each !== failure && !seen.includes(each) && follows(failure, each)
    )
      .sort(simplestFirst);
    return first ? rootOf(first, [...seen, failure]) : failure;
  };
  const findings = new Map<string, Finding>();
  // The simplest program of a finding is the one that its words are about.
  for (
    const failure of explained.toSorted(simplestFirst)
  ) {
    const { mistake, expected, happened, id: shownBy } = rootOf(failure);
    const { offset } = mistake.loss ?? {};
    const field = offset === undefined ? undefined : fieldAt(offsets, offset);
    const id = idOf(mistake, field);
    failure.finding = findings.getOrInsert(id, {
      id,
      ...wordsFor(mistake, { ...subject, owner: subject.name, field, expected, happened }),
      location: mistake.location ?? subject.declaredAt,
      site: siteOf(mistake),
      shownBy,
    });
  }
  for (const failure of all.filter(({ mistake }) => !mistake)) {
    const { id, cause, expected, happened, location } = failure;
    failure.finding = all.find((each) => each.finding && cause && each.cause === cause)?.finding ??
      {
        id,
        summary: `\`${subject.name}\` breaks a rule: we expected ${expected}, but ${happened}`,
        location,
        shownBy: id,
      };
  }
  for (const each of all) each.cause = each.finding!.id;
}

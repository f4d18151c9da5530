/**
 * Gives all the failures that have one cause one finding. `mistake.ts` has looked at each failing
 * program by itself, with the help of `frames.ts`. This file compares them, `fields.ts` names the data
 * members, and `wording.ts` writes the sentences.
 *
 * @module
 */
import type { Failure, Finding } from "../../verdict/outcome.ts";
import { EXCEPTION_SAFETY } from "../../verdict/rule.ts";
import { fieldAt } from "./fields.ts";
import type { Mistake } from "./mistake.ts";
import { SITUATIONS, slug, wordFor } from "./names.ts";
import { wordsFor } from "./wording.ts";

export type Explained = Failure & { mistake?: Mistake };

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
    each ? slug(each) : []
  ).join("/");
}

/** Whether the program of `later` has run into the mistake of `first`. */
function follows(later: Mistake, first: Mistake): boolean {
  if (
    later.kind === "crash" && first.kind === "crash" && later.crashesAt &&
    later.crashesAt === first.crashesAt
  ) {
    return first.uses.length < later.uses.length ||
      first.uses.length === later.uses.length && first.subject < later.subject;
  }
  if (
    !later.uses.includes(first.subject) && later.subject !== first.subject ||
    first.situation && !later.uses.includes(first.situation)
  ) return false;
  if (first.kind === "missing") return later.kind !== "missing";
  // A wrong count is one more way in which a leak or a dangling pointer shows.
  const isVague = ({ kind }: Mistake): boolean => kind === "wrong-result" || kind === "crash";
  const isSame = first.kind === later.kind && first.subject === later.subject;
  if (isSame && later.situation && !first.situation) {
    return later.allocated?.line === first.allocated?.line;
  }
  // A pointer's members have our elements where its rules have objects, so one leak looks like two.
  if (first.isModelled && !later.isModelled) {
    return first.subject === later.subject &&
      (first.kind === later.kind || first.shows === later.shows);
  }
  if (!later.isSpecified || later.kind === "missing" || later.loss || first.loss) return false;
  const isSimpler = first.uses.length < later.uses.length;
  return isVague(later) && !isVague(first) && (isSimpler || first.subject === later.subject) ||
    isSimpler && (first.kind === later.kind || isVague(first));
}

export interface Subject {
  name: string;
  declaredAt?: string;
  hasDestructor: boolean;
  /** The offset of each data member. It takes a run of the compiler. */
  offsets(): Promise<ReadonlyMap<string, number>>;
}

/** Sets the `finding` of each failure. One that has no program to go by joins another that was seen at the same line. */
export async function addFindings(all: readonly Explained[], subject: Subject): Promise<void> {
  const explained = all.filter(({ mistake }) => mistake);
  const needsOffsets = explained.some(({ mistake }) => mistake!.loss?.offset !== undefined);
  const offsets = needsOffsets ? await subject.offsets() : new Map();
  const rootOf = (failure: Explained, seen: Explained[] = []): Explained => {
    const [first] = explained.filter((each) =>
      each !== failure && !seen.includes(each) && follows(failure.mistake!, each.mistake!)
    )
      .sort((a, b) => a.mistake!.uses.length - b.mistake!.uses.length);
    return first ? rootOf(first, [...seen, failure]) : failure;
  };
  const findings = new Map<string, Finding>();
  // The simplest program of a finding is the one that its words are about.
  for (
    const failure of explained.toSorted((a, b) => a.mistake!.uses.length - b.mistake!.uses.length)
  ) {
    const { mistake, expected, happened, id: shownBy } = rootOf(failure);
    const { offset } = mistake!.loss ?? {};
    const field = offset === undefined ? undefined : fieldAt(offsets, offset);
    const id = idOf(mistake!, field);
    failure.finding = findings.getOrInsert(id, {
      id,
      ...wordsFor(mistake!, { ...subject, owner: subject.name, field, expected, happened }),
      location: mistake!.location ?? subject.declaredAt,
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

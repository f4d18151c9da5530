/**
 * Works out from a shrunk program which function has made a mistake, and of what sort. The answer must
 * not depend on the program, so that every way to one bug gives one finding, with any seed.
 *
 * - A leak belongs to the function that loses the last pointer. We run the program again to see that.
 * - A use after free belongs to the function that frees too early, or that keeps the pointer.
 * - If a copy leaves two owners of one block, it belongs to that copy.
 */
import { CHECKED, isOnItself, isRead, type Operation } from "../api/operation.ts";
import type { DriverBuild } from "../driver/build.ts";
import type { Driver } from "../driver/driver.ts";
import { type Frame, type Stacks, stacksIn } from "../driver/stacks.ts";
import { culpritOf } from "../program/blame.ts";
import {
  CALLBACK,
  type FaultKind,
  type Loss,
  type Measure,
  type TracedCall,
} from "../program/program.ts";
import type { RunOptions } from "../program/runner.ts";
import { type Faulty, replay } from "../program/shrink.ts";
import type { Situation } from "./names.ts";
import { faultIn } from "../oracles/sanitizers.ts";
import {
  fromAllocating,
  fromFreeing,
  fromRelease,
  innermostShared,
  pointerFreedAt,
} from "./frames.ts";

export interface Mistake {
  /** A "dangling-pointer" shows as a use after free or as a second free. With "missing", the compiler has written the subject. */
  kind: "missing" | "dangling-pointer" | Exclude<FaultKind, Stale>;
  shows: FaultKind;
  /** What was seen, without the places. */
  happened: string;
  /** A function by its name, or as in "destructor" and "copy constructor". */
  subject: string;
  /** The class that has it, if that is not the one being checked. A free function has "". */
  owner?: string;
  situation?: Situation;
  /** A line of the subject, unless the class itself has to change. */
  location?: string;
  /** What the source calls the pointer, and where its block is allocated. */
  pointer?: string;
  allocated?: Frame;
  /** What is lost or released twice. */
  resource: Measure | "objects";
  loss?: Pick<Loss, "how" | "offset">;
  /** Whether it shows as an object ends. */
  isAtEnd?: boolean;
  /**
   * How a pointer comes to dangle. The subject is called "on itself", with its "own element" or with an "own part" that
   * it frees. Or it frees and then uses the block "within" one call, has "kept" the pointer to what it freed, or has "shared" what another call frees.
   */
  dangles: "on itself" | "own element" | "own part" | "within" | "kept" | "shared";
  crashesAt?: string;
  /** All the subjects and situations of its program. */
  uses: string[];
  /** Whether its program has specified operations only. Such a one may be longer than it need be. */
  isSpecified: boolean;
  isModelled: boolean;
}

/** Whether one change would mend both. A destructor may forget several blocks, and each is a mistake of its own. */
export const isSameMistake = (a: Mistake, b: Mistake): boolean =>
  a.kind === b.kind && a.subject === b.subject && a.situation === b.situation &&
  a.location === b.location && a.resource === b.resource &&
  (a.loss?.how !== "owner ended" ||
    a.loss.offset === b.loss?.offset && a.allocated?.line === b.allocated?.line);

const STALE = ["second-free", "use-after-free", "second-dispose", "early-dispose"] as const;
type Stale = typeof STALE[number];
const isStale = (kind: FaultKind): kind is Stale => STALE.includes(kind as Stale);

const IS_COPY_OR_MOVE = /^(copy|move) (constructor|assignment)$/;

/** The operations that are made of copies and moves. */
const MADE_OF: Record<string, string[]> = {
  "swap(a, b)": ["move constructor", "move assignment"],
  "std::vector by moves": ["move constructor", "move assignment"],
  "standard containers by copies": [
    "copy constructor",
    "copy assignment",
    "move constructor",
    "move assignment",
  ],
  "many copies": ["copy constructor"],
};

/** A move that the class does not declare is a copy, and the compiler's two copies are mended together. */
function toMend({ declared: { places, family }, copying }: DriverBuild, subject: string): string {
  if (copying === "none") return subject;
  if (!IS_COPY_OR_MOVE.test(subject) || places[subject] || family.length === 0) return subject;
  const copy = subject.replace("move", "copy");
  return places[copy] || places["copy constructor"] ? copy : "copy constructor";
}

function subjectOf(build: DriverBuild, { name, member, effect }: Operation): string {
  if (member?.lifetime === "ends" || member?.lifetime === "starts") return member.name;
  if (effect === "end") return name.includes("weak") ? name : "destructor";
  const plain = name === "adopt" || name === "empty pointer"
    ? "constructor"
    : name.replace(/ from a non-const| that hands over| for Derived|(?<=^\w+)\(.*/g, "");
  return toMend(build, member ? member.special ?? member.name : plain);
}

/** Of specified calls, the last that does more than make, copy or end a pointer, or else the last copy. */
function specifiedCulprit({ operations }: DriverBuild, trace: readonly TracedCall[]): TracedCall {
  const rankOf = (call: TracedCall): number => {
    const operation = operations[call.name]!;
    if (call.fails) return 7;
    if (isRead(operation)) return call === trace.at(-1) && operation.parameters.length > 1 ? 6 : 0;
    if (operation.effect === "end" || operation.effect === "create") return 1;
    const takesOne = operation.parameters.some(({ type }) => type);
    if (!takesOne) return call.name === "adopt" ? 0 : 2;
    return !operation.result?.type
      ? 5
      : operation.effect === "copy" || operation.effect === "lock"
      ? 3
      : 4;
  };
  return trace.reduce((best, each) => rankOf(each) >= rankOf(best) ? each : best);
}

function situationsIn(trace: readonly TracedCall[]): Situation[] {
  return [
    ...trace.flatMap(({ fails }) => fails?.what ?? []),
    ...trace.some(({ times }) => times) ||
        trace.length > 200 && !trace.some(({ repeats }) => repeats)
      ? ["many owners" as const]
      : [],
    ...trace.some(({ during }) => during && during !== CALLBACK)
      ? ["in a destructor" as const]
      : [],
    ...trace.some(({ inside }) => inside) ? ["own member" as const] : [],
  ];
}

/** The frame in which a block is lost, unless it is the call itself that loses it. */
function losingFrame({ how }: Loss, { allocated, replaced, freed }: Stacks): Frame | undefined {
  if (how === "holder freed") return fromRelease(freed)[0];
  return fromAllocating(how === "never stored" ? allocated : replaced)[0];
}

function resourceOf({ fault, diagnosis }: Faulty, isModelled: boolean): Mistake["resource"] {
  if (diagnosis?.cause === "second-close") return "descriptors";
  if (diagnosis?.cause === "second-unmap") return "pages";
  return fault.repetition?.of ?? (isModelled ? "objects" : "bytes");
}

/** One failing program, and the call in it that is to blame. */
class Inquiry {
  readonly build: DriverBuild;
  readonly isSpecified: boolean;
  /** Our model of a pointer knows which call is wrong, and a stack does not. */
  readonly isModelled: boolean;
  readonly shows: FaultKind;
  readonly resource: Mistake["resource"];
  readonly loss: Loss | undefined;
  readonly stacks: Stacks;
  readonly call: TracedCall;
  readonly operation: Operation;
  readonly called: string;
  /** The destructor, or the function that does its work. */
  readonly ender: string;

  constructor(driver: Driver, readonly faulty: Faulty, options: RunOptions) {
    const { operations, binary, form } = this.build = driver.build;
    const { trace, fault, diagnosis, log = "" } = faulty;
    this.isSpecified = trace.every(({ name }) => !operations[name]!.member);
    this.isModelled = this.isSpecified && !form.members;
    this.shows = fault.kind === "crash" && faultIn(diagnosis?.cause) || fault.kind;
    this.resource = resourceOf(faulty, this.isModelled);
    this.loss = this.shows === "leak" && this.resource === "bytes" && !this.isModelled
      ? replay(driver, trace, { ...options, followsBlocks: true }).loss
      : undefined;
    this.stacks = stacksIn(this.loss?.log ?? log, binary);
    const culprit = !this.isSpecified && culpritOf(this.build, faulty) ||
      specifiedCulprit(this.build, trace);
    this.call = culprit.fails ? culprit : this.loss?.call ?? culprit;
    this.operation = operations[this.call.name]!;
    this.called = subjectOf(this.build, this.operation);
    this.ender =
      Object.values(operations).find(({ member }) => member?.lifetime === "ends")?.member?.name ??
        "destructor";
  }

  subjectAt({ path, moves }: Frame): string {
    const [name = "", owner = ""] = path.toReversed();
    if (!this.build.declared.family.includes(owner)) return name;
    if (name[0] === "~") return "destructor";
    const what = name === owner ? "constructor" : name === "operator=" ? "assignment" : undefined;
    return !what
      ? name
      : this.called.endsWith(what)
      ? this.called
      : what === "assignment"
      ? `${moves ? "move" : "copy"} assignment`
      : what;
  }

  frameOf(subject: string, ...stacks: Frame[][]): Frame | undefined {
    return stacks.flat().find((each) => this.subjectAt(each) === subject);
  }

  /** Whether the call is given an object of the class, beside any that it is called on. */
  get takesAnother(): boolean {
    const { parameters, member, result } = this.operation;
    const hasReceiver = member ? member.hasReceiver : !result;
    return parameters.filter(({ type }) => type === CHECKED).length > Number(!!hasReceiver);
  }

  /** Such a fault shows in one way or another, as the element happens to lie on the heap or not. */
  get takesOwnElement(): boolean {
    return this.shows !== "leak" && !this.call.fails &&
      this.operation.parameters.some(({ isElement }) => isElement);
  }

  /** The frame that has to change, if the stacks tell more than the call does. */
  get frame(): Frame | undefined {
    const { stacks, stacks: { at, freed, allocated, failed }, call: { fails }, loss, shows } = this;
    if (this.isModelled || this.takesOwnElement) return undefined;
    if (fails) {
      return fails.what === "malloc"
        ? innermostShared(fromAllocating(failed), shows === "leak" ? allocated : freed)
        : undefined;
    }
    if (loss) return losingFrame(loss, stacks);
    const freeing = fromFreeing(freed);
    // If an object frees its block as it ends, or another call than the copy does, the mistake was made earlier.
    const isFreedRightly = freeing.length === 0 || this.subjectAt(freeing.at(-1)!) === this.ender ||
      this.takesAnother && !this.frameOf(this.called, freeing);
    if (!isStale(shows) || isFreedRightly) return undefined;
    return this.faulty.trace.some(({ during }) => during === CALLBACK)
      ? at.at(-1)
      : innermostShared(freeing, at);
  }

  get subject(): string {
    const { frame, called, ender, shows, stacks: { at }, operation: { member } } = this;
    if (frame) return this.subjectAt(frame);
    // Most programs need a call that makes an object or adds to it, so what goes wrong after only those is the destructor's.
    const isBasic = !this.loss && !this.call.fails && !this.takesAnother &&
      (called === "constructor" || member?.lifetime === "starts" || member && !member.hasReceiver ||
        shows === "leak" && member?.fills === "adds");
    const showsAtEnd = shows === "leak" || this.frameOf(ender, at) || shows === "second-dispose";
    return called === "destructor" || isBasic && showsAtEnd ? ender : called;
  }

  /** The class that has the subject, if that is not the one being checked. A free function has "". */
  ownerOf(subject: string): string | undefined {
    const { build: { form, declared }, operation: { member, parameters: [first] } } = this;
    const frame = this.frameOf(subject, ...Object.values(this.stacks));
    const owner = frame
      ? frame.path.at(-2) ?? ""
      : member?.isFree || form.handle && !declared.places[subject]
      ? ""
      : first?.child && form.members!.types[first.type!];
    return owner === undefined || declared.family.includes(owner) ? undefined : owner;
  }

  locationOf(subject: string): string | undefined {
    const { stacks: { at, freed }, build: { operations, declared: { places } } } = this;
    const { place } =
      Object.values(operations).find(({ member }) => member?.name === subject)?.member ?? {};
    return (this.frame ?? this.frameOf(subject, at, freed))?.line ??
      (Object.hasOwn(places, subject)
        ? places[subject]
        : place
        ? `${place.file}:${place.line}`
        : [...at, ...freed][0]?.line);
  }

  get uses(): string[] {
    const { build, faulty: { trace } } = this;
    const subjects = trace.map(({ name }) => build.operations[name]!).filter((each) =>
      !isRead(each)
    )
      .flatMap((
        each,
      ) => [
        subjectOf(build, each),
        ...(MADE_OF[each.name] ?? []).map((part) => toMend(build, part)),
      ]);
    // A pointer's assignment is mostly written with its constructor and a swap, and a move may be a copy.
    const inner = this.isModelled
      ? subjects.map((each) =>
        each.replace(/assignment from an owner/, "copy constructor").replace(
          "assignment",
          "constructor",
        )
      ).concat(subjects.map((each) => each.replace("move", "copy")))
      : [];
    return [...new Set(["constructor", this.ender, ...subjects, ...inner, ...situationsIn(trace)])];
  }
}

/** `options` are those with which the program has shown its fault. */
export function mistakeIn(driver: Driver, faulty: Faulty, options: RunOptions = {}): Mistake {
  const inquiry = new Inquiry(driver, faulty, options);
  const {
    subject,
    shows,
    resource,
    loss,
    call,
    operation,
    takesOwnElement,
    stacks: { at, freed, allocated },
  } = inquiry;
  const { places, family } = driver.build.declared;
  const isMissing = IS_COPY_OR_MOVE.test(subject) && driver.build.copying !== "none" &&
    !places[subject] && family.length > 0 &&
    !call.fails;
  const [released] = fromRelease(freed.length > 0 ? freed : at);
  const frees = !!inquiry.frameOf(subject, freed.length > 0 ? freed : at);
  return {
    kind: isMissing
      ? "missing"
      : isStale(shows) || takesOwnElement
      ? "dangling-pointer"
      : resource === "elements"
      ? "element-lifetime"
      : shows as Mistake["kind"],
    shows,
    happened: faulty.fault.happened,
    subject,
    owner: inquiry.ownerOf(subject),
    situation: isMissing ? undefined : situationsIn(faulty.trace)[0],
    location: isMissing ? undefined : inquiry.locationOf(subject),
    pointer: shows !== "leak" && released ? pointerFreedAt(released) : undefined,
    allocated: fromAllocating(allocated)[0],
    resource,
    loss: loss && { how: loss.how, offset: loss.offset },
    isAtEnd: operation.effect === "end" || operation.member?.lifetime === "ends",
    dangles: isOnItself(operation, call.operands)
      ? "on itself"
      : takesOwnElement
      ? "own element"
      : !frees
      ? "shared"
      : inquiry.frameOf(subject, at) && (call === faulty.trace.at(-1) || subject === inquiry.ender)
      ? inquiry.takesAnother || operation.parameters.slice(1).some(({ child }) => child)
        ? "own part"
        : "within"
      : "kept",
    crashesAt: at[0]?.line,
    uses: inquiry.uses,
    isSpecified: inquiry.isSpecified,
    isModelled: inquiry.isModelled,
  };
}

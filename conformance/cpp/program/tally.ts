/** Counts what the programs of members have tried, and gives up the operations that end most of theirs. */
import { isConstMember, type Operation } from "../api/operation.ts";
import type { Caller } from "./caller.ts";
import type { Call, Execution } from "./program.ts";

/** What a search has tried of a class's members. */
export interface Tried {
  programs: number;
  discarded: number;
  /** The overloads that returned, and for each other one why it did not. */
  returned: string[];
  reasons: Record<string, string>;
  isOutOfTime?: true;
  /** Whether a call was given up for taking too long. */
  hasHung?: true;
  /** The overloads around which no program was made, because the search ended first. */
  waiting: string[];
  /** Why no program could start, if none could. */
  unable?: string;
}

/** An operation is given up once it has ended this many more programs than it has survived. */
const MOST_ENDED = 5;

export class Tally {
  readonly tried: Tried = { programs: 0, discarded: 0, returned: [], reasons: {}, waiting: [] };
  readonly #hangs = new Map<Operation, number>();
  readonly #scores = new Map<Operation, number>();

  /** Counts a program of members. */
  note(caller: Caller, { trace, fault, discarded, diagnosis, isAtLimit }: Execution): void {
    const { tried } = this;
    const { operations } = caller.driver.build;
    const last = trace.at(-1);
    const endedIn = diagnosis || discarded ? last : undefined;
    for (const call of trace) {
      for (const overload of operations[call.name]!.member?.overloads ?? []) {
        if (call === endedIn) tried.reasons[overload] = fault?.happened ?? discarded!.why;
        else if (!call.threw) tried.returned.includes(overload) || tried.returned.push(overload);
        else if (!call.threw.isInjected) tried.reasons[overload] ??= call.threw.message;
      }
    }
    // A member that is too slow only for a very large size is still worth calling.
    if (isAtLimit && caller.values.avoidLarge(trace)) return;
    if (isAtLimit) tried.hasHung = true;
    if (discarded?.kind === "on purpose") return;
    tried.programs++;
    if (discarded) tried.discarded++;
    // If a destructor or a read ended it, any call that made or changed that object may be the cause.
    const involved = !discarded
      ? trace
      : last && operations[last.name]!.member
      ? [last]
      : trace.filter((
        { name, result, operands },
      ) =>
        result === last?.operands[0] ||
        operands[0] === last?.operands[0] && !isConstMember(operations[name]!)
      );
    this.score(caller, involved, isAtLimit ? "hung" : discarded ? "ended" : "survived");
  }

  /** Retires the operations that hang, or that end most programs that they are in. */
  score(caller: Caller, calls: readonly Call[], outcome: "survived" | "ended" | "hung"): void {
    for (
      const operation of new Set(calls.map(({ name }) => caller.driver.build.operations[name]!))
    ) {
      // A parser may hang on one input, and still be worth calling with others.
      const isParser = operation.parameters.some(({ sort }) => sort === "input");
      const hangs = this.#hangs.getOrInsert(operation, 0) + Number(outcome === "hung");
      this.#hangs.set(operation, hangs);
      const score = (this.#scores.get(operation) ?? 0) + (outcome === "survived" ? -1 : 1);
      this.#scores.set(operation, Math.max(-MOST_ENDED, score));
      if (hangs > (isParser ? 3 : 0) || score >= MOST_ENDED) caller.retired.add(operation);
    }
  }
}
